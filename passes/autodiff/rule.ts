/** The form of a differentiation rule, and the arithmetic of tangents. */
import { broadcast, map, reduce, reshape, zeros } from "../../ir/build.js";
import type { ArrayType, Node, Op, OpKind } from "../../ir/node.js";
import { isComplex } from "../../ir/types/dtype.js";
import type { Shape } from "../../ir/types/size.js";

/** A tangent or cotangent, of the type of the value that it belongs to. `undefined` is zero. */
export type Tangent = Node | undefined;

/** One use of an op. */
export interface Site<K extends OpKind> {
  readonly op: Op<K>;
  readonly inputs: readonly Node[];
  readonly output: Node;
}

/** Both directions are built from ordinary ops, so they can be differentiated in turn. */
export interface Rule<K extends OpKind> {
  /** The output's tangent. At least one of the inputs' tangents is not zero. */
  forward(site: Site<K>, tangents: readonly Tangent[]): Tangent;
  /** The cotangent of the input at position `at`. */
  reverse(site: Site<K>, cotangent: Node, at: number): Tangent;
}

export const orZeros = (tangent: Tangent, type: ArrayType): Node => tangent ?? zeros(type);

/** Applies a real linear function. A complex array is differentiated as a pair of real ones. */
export function byParts(apply: (...parts: Node[]) => Node, ...operands: Node[]): Node {
  if (!isComplex(operands[0].dtype)) return apply(...operands);
  const onPart = (part: "real" | "imag"): Node => apply(...operands.map((x) => map(part, x)));
  return map("complex", onPart("real"), onPart("imag"));
}

export const addTangents = (a: Tangent, b: Tangent): Tangent =>
  a && b ? byParts((x, y) => map("add", x, y), a, b) : (a ?? b);

/** The transpose of broadcasting from `shape`. */
export function sumTo(x: Node, shape: Shape): Node {
  const added = x.shape.length - shape.length;
  const axes = x.shape.flatMap((size, axis) =>
    size !== 1 && (axis < added || shape[axis - added] === 1) ? axis : [],
  );
  return reshape(axes.length > 0 ? byParts((part) => reduce("add", part, axes), x) : x, shape);
}

/** A reduction's result, stretched back over the axes that it removed from `shape`. */
export function unreduce(x: Node, axes: readonly number[], shape: Shape): Node {
  if (x.shape.length === 0) return broadcast(x, shape);
  const kept = shape.map((size, axis) => (axes.includes(axis) ? 1 : size));
  return broadcast(reshape(x, kept), shape);
}
