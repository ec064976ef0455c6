/** Copies JS data into a tensor: scalars, typed arrays and nested lists of them. */

import { DTypeError, ShapeError } from "../../ir/errors.js";
import { castScalar } from "../../ir/ops/scalar-semantics.js";
import {
  type Complex,
  type DType,
  type IntegerDType,
  integerRange,
  isBigInt,
  isComplex,
  isDType,
  isFloat,
  isInteger,
  type Scalar,
} from "../../ir/types/dtype.js";
import type { TypedArray } from "../../runtime/memory/elements.js";
import { Tensor } from "../../runtime/memory/tensor.js";
import { describe, isHandle, MAX_RANK } from "./arguments.js";

export function isComplexScalar(value: unknown): value is Complex {
  if (typeof value !== "object" || value === null || !("re" in value && "im" in value))
    return false;
  return (
    typeof value.re === "number" && typeof value.im === "number" && Object.keys(value).length === 2
  );
}

/** The dtype of a JS scalar, or `undefined` if the value is not one. */
export function dtypeOfScalar(value: unknown): DType | undefined {
  switch (typeof value) {
    case "number":
      return "float64";
    case "bigint":
      return "int64";
    case "boolean":
      return "bool";
    case "string":
      return "string";
    default:
      return isComplexScalar(value) ? "complex128" : undefined;
  }
}

export const isScalar = (value: unknown): value is Scalar => dtypeOfScalar(value) !== undefined;

/** The dtype of a typed array from any realm, or `undefined` if the value is not one. */
export function dtypeOfTypedArray(value: unknown): DType | undefined {
  if (!ArrayBuffer.isView(value) || !(Symbol.toStringTag in value)) return undefined;
  const name = String(value[Symbol.toStringTag])
    .replace(/Big|Clamped|Array/g, "")
    .toLowerCase();
  return isDType(name) ? name : undefined;
}

export const isTypedArray = (value: unknown): value is TypedArray =>
  dtypeOfTypedArray(value) !== undefined;

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || isTypedArray(value);

export function fitsDType(value: number | bigint, dtype: IntegerDType): boolean {
  const [low, high] = integerRange(dtype);
  return value >= low && value <= high;
}

export const doesNotFit = (call: string, value: unknown, dtype: DType): DTypeError =>
  new DTypeError(`${call}: ${describe(value)} does not fit ${dtype}. Use a dtype that holds it.`);

/**
 * A function that converts JS scalars to a dtype. Fractions are truncated for an integer dtype;
 * what the dtype cannot hold at all is refused.
 */
export function converterTo(call: string, dtype: DType): (value: Scalar) => Scalar {
  const [low, high] = isInteger(dtype) ? integerRange(dtype) : [0n, 0n];
  const [least, greatest] = isBigInt(dtype) ? [low, high] : [Number(low), Number(high)];
  const [floats, integers] = [isFloat(dtype), isInteger(dtype)];
  return (value) => {
    if (typeof value === "number" && floats) return value;
    const refused =
      (typeof value === "string") !== (dtype === "string") ||
      (typeof value === "object" && !isComplex(dtype));
    if (refused) throw doesNotFit(call, value, dtype);
    if (!integers) return castScalar(value, dtype);
    const whole = typeof value === "bigint" ? value : Math.trunc(Number(value)) + 0;
    if (!(whole >= least && whole <= greatest)) throw doesNotFit(call, value, dtype);
    return typeof least === "bigint" ? BigInt(whole) : Number(whole);
  };
}

/** `dtype` applies to scalars and lists. A typed array keeps its own, for the caller to cast. */
export function tensorFromJs(call: string, data: unknown, dtype?: DType): Tensor {
  const own = dtypeOfTypedArray(data);
  if (own && isTypedArray(data)) return Tensor.copyOf(own, [data.length], data);
  const shape = leadingShape(call, data);
  const { scalars, found } = flattenChecked(call, data, shape, dtype === undefined);
  const target = dtype ?? found ?? "float64";
  const isReady = dtype === undefined && target !== "int64";
  return Tensor.of(target, shape, isReady ? scalars : scalars.map(converterTo(call, target)));
}

function leadingShape(call: string, data: unknown): number[] {
  const shape: number[] = [];
  for (let item = data; isList(item); item = item[0]) {
    if (shape.push(item.length) > MAX_RANK) {
      throw new ShapeError(
        `${call}: the lists nest deeper than ${MAX_RANK} axes, or hold themselves`,
      );
    }
  }
  return shape;
}

function flattenChecked(
  call: string,
  data: unknown,
  shape: readonly number[],
  mustAgree: boolean,
): { scalars: Scalar[]; found: DType | undefined } {
  const scalars: Scalar[] = [];
  const path: number[] = [];
  const place = (): string => (path.length > 0 ? `at [${path.join("][")}]` : "as data");
  let found: DType | undefined;

  const ragged = (item: unknown): ShapeError => {
    const expected = path.length < shape.length ? `a list of ${shape[path.length]}` : "a scalar";
    const got = isList(item) ? `a list of ${item.length}` : describe(item);
    return new ShapeError(`${call}: ragged input: expected ${expected} ${place()}, but got ${got}`);
  };
  const visitScalar = (item: unknown, declared: DType | undefined): void => {
    if (!isScalar(item)) throw isList(item) ? ragged(item) : notAScalar(call, item, place());
    const dtype = declared ?? dtypeOfScalar(item);
    found ??= dtype;
    if (mustAgree && dtype !== found) {
      throw new DTypeError(
        `${call}: mixed input: ${describe(item)} ${place()} is ${dtype}, but the first element is ` +
          `${found}. Give elements of one type, or pass { dtype } to asarray.`,
      );
    }
    scalars.push(item);
  };
  const visitList = (list: unknown): void => {
    const depth = path.length;
    if (!isList(list) || list.length !== shape[depth]) throw ragged(list);
    const declared = dtypeOfTypedArray(list);
    found ??= declared;
    for (let at = 0; at < list.length; at++) {
      path[depth] = at;
      if (depth + 1 < shape.length) visitList(list[at]);
      else visitScalar(list[at], declared);
    }
    path.length = depth;
  };

  if (shape.length > 0) visitList(data);
  else visitScalar(data, undefined);
  return { scalars, found };
}

function notAScalar(call: string, item: unknown, place: string): DTypeError {
  const hint = isHandle(item)
    ? "Join arrays with lz.stack."
    : "Elements are numbers, bigints, booleans, strings or { re, im }.";
  return new DTypeError(`${call}: cannot take ${describe(item)} ${place}. ${hint}`);
}
