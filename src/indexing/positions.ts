/** From what users write in an index position to checked int32 positions, counts and sizes. */
import { assert, cast, index, map, sizeFrom } from "../../ir/build.js";
import { indexError } from "../../ir/conditions.js";
import { isFloat, isInteger, type Scalar } from "../../ir/dtype.js";
import { type Failure, failureError, IndexError, ValueError } from "../../ir/errors.js";
import type { Node, Op } from "../../ir/node.js";
import { Dim, formatShape, type Size, upperBound } from "../../ir/size.js";
import { checkChoice, checkSize } from "../array/arguments.js";
import { NDArray } from "../array/ndarray.js";
import { toNode } from "../array/operands.js";
import { knownValue } from "../engine/survey.js";

/**
 * What an index out of range does. `"raise"` throws an `IndexError` and `"clip"` takes the nearest
 * position. `"drop"` and `"fill"` are one mode: an update is skipped, and a read gives `fillValue`.
 */
export type IndexMode = "raise" | "clip" | "drop" | "fill";

export type Bounds = Op<"index">["mode"];

export function checkMode(call: string, mode: unknown = "raise"): Bounds {
  const choice = checkChoice(call, "mode", mode, ["raise", "clip", "drop", "fill"]);
  return choice === "drop" || choice === "fill" ? "mark" : choice;
}

export interface Indices {
  readonly node: Node;
  /** JS data is checked at the call. An array is checked by the kernel that uses it. */
  readonly isJsData: boolean;
}

export const toIndices = (call: string, x: unknown): Indices => ({
  node: toNode(call, x),
  isJsData: !(x instanceof NDArray || x instanceof Dim),
});

function knownElements({ node, isJsData }: Indices): ArrayLike<Scalar> {
  if (!isJsData) return [];
  return node.op.kind === "literal" ? [node.op.value] : (knownValue(node)?.view() ?? []);
}

/** Positions on an axis of `size`. With `wrap`, negative indices count from its end. */
export function toPositions(
  call: string,
  indices: Indices,
  size: Size,
  { mode, wrap }: { mode: Bounds; wrap: boolean },
): Node {
  needNumbers(call, "indices", indices.node);
  const limit = mode === "raise" && typeof size === "number" ? size : Infinity;
  const least = wrap || mode !== "raise" ? -limit : 0;
  const elements = knownElements(indices);
  for (let at = 0; at < elements.length; at++) {
    const element = elements[at];
    const given = Number(element);
    if (Number.isInteger(given) && given >= least && given < limit) continue;
    throw indexError(call, typeof element === "bigint" ? element : given, upperBound(size));
  }
  return index(indices.node, { size, mode, wrap, call });
}

/** Whole numbers that must not be negative, as int32. Larger ones saturate. */
export function toCounts(call: string, name: string, x: unknown): Node {
  const given = toIndices(call, x);
  if (given.node.dtype === "bool") return cast(given.node, "int32");
  needNumbers(call, name, given.node);
  const negative: Failure = {
    error: "ValueError",
    message: `${call}: ${name} must not be negative, but got {value}`,
  };
  const elements = knownElements(given);
  for (let at = 0; at < elements.length; at++) {
    const value = elements[at];
    if (!Number.isInteger(Number(value))) throw failureError(fractional(call, name), { value });
    if (Number(value) < 0) throw failureError(negative, { value });
  }
  const whole = assertWhole(call, name, given.node);
  return saturate(assert(whole, map("lessEqual", 0, whole), negative));
}

export function needNumbers(call: string, name: string, { dtype }: Node): void {
  if (isInteger(dtype) || isFloat(dtype)) return;
  throw new IndexError(`${call}: needs whole numbers as ${name}, but got ${dtype}`);
}

const fractional = (call: string, name: string): Failure => ({
  error: "IndexError",
  message: `${call}: ${name} must be whole, but got {value}. Round first.`,
});

export function assertWhole(call: string, name: string, x: Node): Node {
  if (!isFloat(x.dtype)) return x;
  const fraction = map("subtract", x, map("trunc", x));
  return assert(x, map("equal", fraction, 0), fractional(call, name));
}

/** As int32, clamped to its range. Only the conversion from floats saturates. */
export const saturate = (x: Node): Node =>
  x.dtype === "int32" ? x : cast(cast(x, "float64"), "int32");

/** A size, or a 0-d array that holds one, such as `ids.max().add(1)` or an argument of `jit`. */
export type SizeLike = Size | NDArray;

export function toSize(call: string, name: string, size: unknown): Size {
  if (!(size instanceof NDArray)) return checkSize(call, name, size);
  const { op } = toScalarNode(call, name, size);
  if (op.kind === "sizeValue") return op.size;
  return sizeFrom(toCounts(call, name, size), { origin: call });
}

export function toScalarNode(call: string, name: string, x: NDArray): Node {
  if (x.ndim === 0 && (isInteger(x.dtype) || isFloat(x.dtype))) return toNode(call, x);
  throw new ValueError(
    `${call}: ${name} must be one whole number, but got ${x.dtype}${formatShape(x.shape)}`,
  );
}
