/** Writing and accumulating in every dtype. The primitives accumulate only real numbers. */
import {
  argsort,
  flatten,
  gather,
  iota,
  map,
  reshape,
  scatter,
  sizeValue,
} from "../../ir/build.js";
import { type DType, isComplex } from "../../ir/dtype.js";
import type { Node } from "../../ir/node.js";
import type { Combiner } from "../../ir/scalar-ops.js";
import { productOf, upperBound } from "../../ir/size.js";
import { nonEmpty } from "./padding.js";
import { allInRange, spread } from "./read.js";

export type Write = Combiner | "set";

/** On bools, adding is "or" and multiplying is "and". */
function combinerFor(fn: Combiner, dtype: DType): Combiner {
  if (dtype !== "bool") return fn;
  return fn === "add" || fn === "maximum" ? "maximum" : "minimum";
}

/** Applies a function that is linear over the reals to real arrays, or to each complex part. */
export function byParts(operands: readonly Node[], apply: (...parts: Node[]) => Node): Node {
  if (!isComplex(operands[0].dtype)) return apply(...operands);
  const onPart = (part: "real" | "imag"): Node => apply(...operands.map((x) => map(part, x)));
  return map("complex", onPart("real"), onPart("imag"));
}

export const negate = (x: Node): Node => byParts([x], (part) => map("negative", part));

/** What `x` holds once `value` has been written to each of its elements. */
export function combine(fn: Write, x: Node, value: Node): Node {
  if (fn === "set") return value;
  if (fn === "multiply" && isComplex(x.dtype)) return multiplyComplex(x, value);
  return byParts([x, value], (a, b) => map(combinerFor(fn, x.dtype), a, b));
}

/** `scatter`, for bools and complex numbers too. */
export function scatterAny(fn: Write, x: Node, positions: readonly Node[], updates: Node): Node {
  if (fn === "set") return scatter(fn, x, positions, updates);
  if (fn === "multiply" && isComplex(x.dtype)) return scatterProducts(x, positions, updates);
  return byParts([x, updates], (a, b) => scatter(combinerFor(fn, x.dtype), a, positions, b));
}

function multiplyComplex(x: Node, y: Node): Node {
  const [a, b, c, d] = [x, y].flatMap((z) => [map("real", z), map("imag", z)]);
  const re = map("subtract", map("multiply", a, c), map("multiply", b, d));
  return map("complex", re, map("add", map("multiply", a, d), map("multiply", b, c)));
}

/**
 * A complex product does not split into parts. So the updates are sorted by target and turned into
 * running products, of which the last for each target is complete, and is the one that `set` keeps.
 */
function scatterProducts(x: Node, positions: readonly Node[], updates: Node): Node {
  const rest = x.shape.slice(positions.length);
  const rows = reshape(x, [productOf(x.shape.slice(0, positions.length)), ...rest]);
  const offsets = positions.reduce((offset, position, axis) =>
    map("add", map("multiply", offset, sizeValue(x.shape[axis])), position),
  );
  const unsorted = flatten(map("where", allInRange(positions), offsets, -1));
  const order = argsort(unsorted);
  const targets = gather(unsorted, [order]);
  const factors = gather(reshape(updates, [...order.shape, ...rest]), [order]);
  const current = gather(nonEmpty(rows, 0), [targets]);
  const products = multiplyComplex(current, runningProducts(targets, factors));
  return reshape(scatter("set", rows, [targets], products), x.shape);
}

/** Hillis and Steele's scan, restarted wherever the sorted `keys` change. */
function runningProducts(keys: Node, factors: Node): Node {
  const [length] = keys.shape;
  let products = factors;
  for (let stride = 1; stride < Math.min(upperBound(length), 2 ** 31); stride *= 2) {
    const before = map("subtract", iota(length), stride);
    const inRun = map("and", allInRange([before]), map("equal", gather(keys, [before]), keys));
    const extended = multiplyComplex(gather(products, [before]), products);
    products = map("where", spread(inRun, 0, factors.shape), extended, products);
  }
  return products;
}
