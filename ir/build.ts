/** Node constructors. They promote nothing and stretch only 0-d operands, and skip what is a no-op. */

import { type Failure, ShapeError } from "./errors.js";
import {
  type ArrayType,
  asNodeSymbol,
  type Definition,
  Node,
  NodeSymbol,
  type Op,
  UNIQUE_RESULTS,
  type UniqueResult,
  type Value,
} from "./node.js";
import { dimsOf } from "./ops/attributes.js";
import type { Combiner, ScalarOp } from "./ops/scalar-ops.js";
import { castScalar, zeroOf } from "./ops/scalar-semantics.js";
import { typeOf } from "./ops/table.js";
import { currentSite } from "./site.js";
import type { DType, Scalar } from "./types/dtype.js";
import {
  fromSymbol,
  lowerBound,
  productOf,
  provablyAtMost,
  type Shape,
  type Size,
  sameShape,
  sameSize,
  symbolsIn,
  upperBound,
} from "./types/size.js";

/** The greatest size of an axis, and the greatest number of elements in a stored array. */
export const MAX_SIZE = 2 ** 31 - 1;

/** The nodes whose values the symbols in some sizes are. */
export const sourcesOf = (sizes: Shape): Node[] =>
  symbolsIn(sizes).map((symbol) => asNodeSymbol(symbol).source);

function define(op: Op, inputs: readonly Node[]): Definition {
  const dims = dimsOf(op);
  const dependencies = dims.length === 0 ? inputs : [...inputs, ...sourcesOf(dims)];
  return { op: Object.freeze(op), inputs: Object.freeze(inputs), dependencies };
}

export const make = (op: Op, inputs: readonly Node[] = []): Node =>
  new Node(define(op, inputs), typeOf(op, inputs), currentSite());

/** Fills a node's cell with its value, which lets go of the history behind it. */
export function settle(node: Node, value: Value): void {
  node.cell.definition = define({ kind: "data", value, shape: node.shape }, []);
}

export const parameter = (name: string, { dtype, shape }: ArrayType): Node =>
  make({ kind: "parameter", name, dtype, shape });

export const data = (value: Value): Node => make({ kind: "data", value, shape: value.shape });

/** A 0-d constant. The value is converted to the dtype. */
export const literal = (value: Scalar, dtype: DType): Node =>
  make({ kind: "literal", dtype, value: castScalar(value, dtype) });

export const full = (shape: Shape, value: Scalar, dtype: DType): Node =>
  broadcast(literal(value, dtype), shape);

export const zeros = ({ dtype, shape }: ArrayType): Node => full(shape, zeroOf(dtype), dtype);

export const iota = (size: Size): Node => make({ kind: "iota", size });

/** Each element's position along one axis of `shape`. */
export const iotaAlong = (shape: Shape, axis: number): Node =>
  broadcast(
    reshape(
      iota(shape[axis]),
      shape.map((size, at) => (at === axis ? size : 1)),
    ),
    shape,
  );

export const sizeValue = (size: Size): Node => make({ kind: "sizeValue", size });

let symbolsNamed = 0;

/** The size that a 0-d int32 node holds. The bounds are checked when its value is known. */
export function sizeFrom(
  source: Node,
  facts: { origin: string; name?: string; min?: number; max?: number },
): Size {
  if (source.dtype !== "int32" || source.shape.length > 0) {
    throw new ShapeError(`${facts.origin}: a size must come from a 0-d int32`);
  }
  const { origin, name = `u${symbolsNamed++}`, min = 0, max = MAX_SIZE } = facts;
  const { op } = source;
  if (op.kind === "sizeValue") return op.size;
  const known = op.kind === "literal" ? Number(op.value) : Number.NaN;
  if (known >= min && known <= max) return known;
  return fromSymbol(new NodeSymbol(source, { name, origin, min, max: Math.min(max, MAX_SIZE) }));
}

/** A scalar op. A JS number stands for a literal of the other operands' dtype. */
export function map(fn: ScalarOp, ...operands: readonly (Node | number)[]): Node {
  const typed = operands.findLast((x, at) => x instanceof Node && (fn !== "where" || at > 0));
  const dtype = typed instanceof Node ? typed.dtype : "float64";
  const inputs = operands.map((x) => (typeof x === "number" ? literal(x, dtype) : x));
  return make({ kind: "map", fn }, inputs);
}

/** Between real dtypes. */
export const cast = (x: Node, dtype: DType): Node =>
  x.dtype === dtype ? x : make({ kind: "cast", dtype }, [x]);

export const bitcast = (x: Node, dtype: DType): Node =>
  x.dtype === dtype ? x : make({ kind: "bitcast", dtype }, [x]);

export const index = (x: Node, attributes: Omit<Op<"index">, "kind">): Node =>
  make({ kind: "index", ...attributes }, [x]);

export const assert = (x: Node, ok: Node, failure: Failure): Node =>
  make({ kind: "assert", failure }, [x, ok]);

export const reshape = (x: Node, shape: Shape): Node =>
  sameShape(x.shape, shape) ? x : make({ kind: "reshape", shape: [...shape] }, [x]);

export const flatten = (x: Node): Node => reshape(x, [productOf(x.shape)]);

export const transpose = (x: Node, axes: readonly number[]): Node =>
  axes.length === x.shape.length && axes.every((axis, at) => axis === at)
    ? x
    : make({ kind: "transpose", axes: Object.freeze([...axes]) }, [x]);

export const axesOf = (x: ArrayType): number[] => x.shape.map((_, axis) => axis);

export const moveAxis = (x: Node, from: number, to: number): Node =>
  transpose(x, axesOf(x).toSpliced(from, 1).toSpliced(to, 0, from));

export const broadcast = (x: Node, shape: Shape): Node =>
  sameShape(x.shape, shape) ? x : make({ kind: "broadcast", shape: [...shape] }, [x]);

export const slice = (x: Node, axis: number, start: Size, size: Size, step = 1): Node =>
  start === 0 && step === 1 && sameSize(size, x.shape[axis])
    ? x
    : make({ kind: "slice", axis, start, step, size }, [x]);

/** `x` with the given sizes. Those that differ from its own are compared when the graph runs. */
export const assume = (x: Node, shape: Shape, call: string): Node =>
  sameShape(x.shape, shape) ? x : make({ kind: "assume", shape: [...shape], call }, [x]);

/** `x`, once `left <= right` has been checked. The message may mention `{left}` and `{right}`. */
export const check = (x: Node, left: Size, right: Size, failure: Failure): Node =>
  provablyAtMost(left, right) ? x : make({ kind: "check", left, right, failure }, [x]);

export const stopGradient = (x: Node): Node => make({ kind: "stopGradient" }, [x]);

export const concat = (pieces: readonly Node[], axis: number): Node =>
  pieces.length === 1 ? pieces[0] : make({ kind: "concat", axis }, [...pieces]);

export const pad = (x: Node, axis: number, size: Size, fill: Node): Node =>
  sameSize(x.shape[axis], size) ? x : make({ kind: "pad", axis, size }, [x, fill]);

export const reduce = (fn: Combiner, x: Node, axes: readonly number[] = axesOf(x)): Node =>
  axes.length === 0 ? x : make({ kind: "reduce", fn, axes: axes.toSorted((a, b) => a - b) }, [x]);

export const cumulative = (fn: Combiner, x: Node, axis: number): Node =>
  make({ kind: "cumulative", fn, axis }, [x]);

export const matmul = (a: Node, b: Node): Node => make({ kind: "matmul" }, [a, b]);

export const gather = (x: Node, positions: readonly Node[]): Node =>
  make({ kind: "gather" }, [x, ...positions]);

export const scatter = (
  fn: Combiner | "set",
  x: Node,
  positions: readonly Node[],
  updates: Node,
): Node => make({ kind: "scatter", fn }, [x, updates, ...positions]);

export const count = (mask: Node): Node => make({ kind: "count" }, [flatten(mask)]);

/** How many elements a mask of any rank selects. The same mask always gives the same symbol. */
export function selectedSize(mask: Node, origin: string): Size {
  const max = upperBound(productOf(mask.shape));
  mask.cell.selected ??= sizeFrom(count(mask), { origin, max });
  return mask.cell.selected;
}

/** The elements of `x` where a mask of its shape is true, in row-major order. */
export function select(mask: Node, x: Node, size: Size): Node {
  const flat = flatten(mask);
  return make({ kind: "select", size }, [flat, flatten(x), count(flat)]);
}

export const sort = (x: Node, descending = false): Node => make({ kind: "sort", descending }, [x]);

export const argsort = (x: Node, descending = false): Node =>
  make({ kind: "argsort", descending }, [x]);

export const search = (sorted: Node, x: Node, side: "left" | "right"): Node =>
  make({ kind: "search", side }, [sorted, x]);

export const result = (source: Node, index: number, shape: Shape): Node =>
  make({ kind: "result", index, shape: [...shape] }, [source]);

export type Groups = Record<Exclude<UniqueResult, "count">, Node> & { readonly size: Size };

/** The distinct elements of a vector or rows of a matrix, sorted, with their symbolic number. */
export function unique(x: Node, equalNan: boolean, origin: string): Groups {
  const groups = make({ kind: "unique", equalNan }, [x]);
  const field = (name: UniqueResult, shape: Shape): Node =>
    result(groups, UNIQUE_RESULTS.indexOf(name), shape);
  const [length] = x.shape;
  const bounds = { min: Math.min(Math.max(lowerBound(length), 0), 1), max: upperBound(length) };
  const size = sizeFrom(field("count", []), { origin, ...bounds });
  const indices = field("indices", [size]);
  return {
    size,
    values: x.shape.length === 1 ? field("values", [size]) : gather(x, [indices]),
    indices,
    inverse: field("inverse", [length]),
    counts: field("counts", [size]),
  };
}
