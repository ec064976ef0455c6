/** Writes to a region with one scatter or, where that will do, with none. */
import { cast, full, iota, map, reshape, sizeValue } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { Shape } from "../../ir/types/size.js";
import { stretch } from "../array/broadcasting.js";
import { op } from "../functions/formula.js";
import { combine, scatterAny, type Write } from "./combine.js";
import { zeroFill } from "./padding.js";
import type { Bounds } from "./positions.js";
import { readRegion, spread } from "./read.js";
import { isPicks, isRange, type Picks, type Region } from "./region.js";
import { coversAll, type Range } from "./slice.js";

/** The region's `base`, after the write. */
export function write(call: string, fn: Write, region: Region, value: Node): Node {
  const { base, axes, shape } = region;
  const updates = stretch(call, value, shape);
  const isPartial = (taken: Range | Picks, axis: number): boolean =>
    isPicks(taken) || !coversAll(taken, base.shape[axis]);
  const last = axes.findLastIndex(isPartial);
  if (last < 0) return combine(fn, base, updates);

  const trailing = axes.length - 1 - last;
  const taken = axes[last];
  const isOneMask = isPicks(taken) && axes.findIndex(isPartial) === last;
  if (isOneMask && taken.mask && value.shape.length <= trailing) {
    const mask = spread(reshape(taken.mask, [base.shape[last]]), last, base.shape);
    return writeWhere(fn, mask, base, stretch(call, value, base.shape));
  }
  // Whole trailing axes ride along. Every other axis gets positions, so `base` needs no transpose.
  const leading = shape.slice(0, shape.length - trailing);
  return scatterAny(fn, base, positionsIn(region, last + 1, leading), updates);
}

function writeWhere(fn: Write, mask: Node, x: Node, value: Node): Node {
  // An infinity or NaN outside the mask must not reach the gradient of a factor.
  const operand = fn === "multiply" ? map("where", mask, x, zeroFill(x)) : x;
  return map("where", mask, combine(fn, operand, value), x);
}

/** The positions on the first `count` axes, each laid out in `shape` as `get` lays out its axes. */
function positionsIn({ axes, pickedShape, pickedAt }: Region, count: number, shape: Shape): Node[] {
  return axes.slice(0, count).map((taken, axis) => {
    if (isPicks(taken)) return spread(taken.positions, pickedAt, shape);
    const rangesBefore = axes.slice(0, axis).filter(isRange).length;
    const at = rangesBefore < pickedAt ? rangesBefore : rangesBefore + pickedShape.length;
    return spread(positionsOfRange(taken), at, shape);
  });
}

function positionsOfRange({ start, step, size }: Range): Node {
  const offsets = step === 1 ? iota(size) : map("multiply", iota(size), step);
  return start === 0 ? offsets : map("add", offsets, sizeValue(start));
}

/**
 * Updates integers with floats. NumPy truncates the result and not the value, so that 10 * 0.5 is
 * 5 and 10 - 0.5 is 9. Elements that the update does not touch never pass through float64.
 */
export function writeFractions(
  call: string,
  fn: Write,
  region: Region,
  mode: Bounds,
  value: Node,
): Node {
  const { base } = region;
  if (fn === "multiply") {
    const factors = write(call, fn, { ...region, base: full(base.shape, 1, "float64") }, value);
    const products = cast(op.multiply(cast(base, "float64"), factors), base.dtype);
    return op.where(op.equal(factors, 1), base, products);
  }
  const terms = stretch(call, value, region.shape);
  const current = readRegion(region, { call, mode, fillValue: undefined });
  const isNegative = op.less(op.add(cast(current, "float64"), terms), 0);
  const steps = cast(op.where(isNegative, op.ceil(terms), op.floor(terms)), "int64");
  return write(call, fn, region, cast(steps, base.dtype));
}
