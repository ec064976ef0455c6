import { DTypeError, ValueError } from "../../ir/errors.js";
import {
  bitsOf,
  type ComplexDType,
  type DType,
  type FloatDType,
  type IntegerDType,
  integerRange,
  isBigInt,
  isComplex,
  isFloat,
  isInteger,
  partOf,
  promoteTypes,
} from "../../ir/types/dtype.js";
import { checkDType, checkFlag, checkOptions } from "../array/arguments.js";
import type { NDArray } from "../array/ndarray.js";
import { type ArrayLike, convert, toNode } from "../array/operands.js";
import { isWeak, resultDType } from "../array/promotion.js";
import type { Part } from "../array/types.js";
import { checkDevice, type Device } from "./device.js";
import { type DTypeKind, isOfKind } from "./kinds.js";
import { type Derived, result } from "./result.js";

export interface AstypeOptions {
  /** Arrays never change, so a copy cannot be told from the original. */
  copy?: boolean;
  device?: Device;
}

/**
 * Converts to another dtype. Integers wrap. Floats truncate and saturate, NaN giving 0.
 *
 * @example
 * lz.astype([1.9, -1.9, 300], "int8").toArray(); // [1, -1, 127]
 */
export function astype<X extends ArrayLike, D extends DType>(
  x: X,
  dtype: D,
  options?: AstypeOptions,
): Derived<D, X> {
  const call = "astype";
  const { copy, device } = checkOptions(call, options, ["copy", "device"]);
  checkFlag(call, "copy", copy);
  checkDevice(call, device);
  return result(convert(call, toNode(call, x), checkDType(call, dtype)));
}

/** A dtype given by name or by an array. */
const dtypeOf = (call: string, type: unknown): DType =>
  typeof type === "string" ? checkDType(call, type) : toNode(call, type).dtype;

/**
 * Whether promotion allows a conversion: whether `to` is the common dtype of the two.
 *
 * @example
 * lz.canCast("int16", "float32"); // true
 * lz.canCast("int32", "float32"); // false
 */
export const canCast = (from: DType | NDArray, to: DType): boolean =>
  promoteTypes(dtypeOf("canCast", from), checkDType("canCast", to)) === to;

/**
 * The dtype that promotion gives for some dtypes, arrays and JS scalars.
 *
 * @example
 * lz.resultType("int8", "uint8", 1); // "int16"
 */
export function resultType(...operands: readonly (DType | ArrayLike)[]): DType {
  const call = "resultType";
  if (operands.length === 0) throw new ValueError(`${call}: needs at least one array or dtype`);
  const dtypes = operands.filter((x) => !isWeak(x)).map((x) => dtypeOf(call, x));
  return resultDType(call, dtypes, operands.filter(isWeak));
}

/**
 * Whether a dtype is another, or is of a kind, or matches any of a list of those.
 *
 * @example
 * lz.isdtype("uint8", ["integral", "bool"]); // true
 */
export const isdtype = (dtype: DType, kind: DTypeKind | readonly DTypeKind[]): boolean =>
  isOfKind("isdtype", checkDType("isdtype", dtype), kind);

export interface FloatInfo<D extends DType = FloatDType> {
  readonly bits: number;
  /** The distance from 1 to the next float. */
  readonly eps: number;
  readonly max: number;
  readonly min: number;
  readonly smallestNormal: number;
  readonly dtype: D;
}

/**
 * The limits of a float dtype, or of the parts of a complex one.
 *
 * @example
 * lz.finfo("float32").eps; // 1.1920928955078125e-7
 */
export function finfo<D extends DType>(
  type: D | NDArray<D>,
): FloatInfo<Part<D & (FloatDType | ComplexDType)>>;
export function finfo(type: DType | NDArray): FloatInfo {
  const given = dtypeOf("finfo", type);
  const dtype = isComplex(given) ? partOf(given) : given;
  if (!isFloat(dtype)) {
    throw new DTypeError(`finfo: needs a float or complex dtype, but got ${dtype}. See iinfo.`);
  }
  const [fractionBits, maxExponent] = dtype === "float32" ? [23, 127] : [52, 1023];
  const eps = 2 ** -fractionBits;
  const max = (2 - eps) * 2 ** maxExponent;
  return {
    bits: bitsOf(dtype),
    eps,
    max,
    min: -max,
    smallestNormal: 2 ** (1 - maxExponent),
    dtype,
  };
}

export interface IntegerInfo<D extends DType = IntegerDType> {
  readonly bits: number;
  readonly max: D extends "int64" | "uint64" ? bigint : number;
  readonly min: D extends "int64" | "uint64" ? bigint : number;
  readonly dtype: D;
}

/**
 * The limits of an integer dtype. Those of the 64-bit ones are bigints.
 *
 * @example
 * lz.iinfo("int8").min; // -128
 */
export function iinfo<D extends DType>(type: D | NDArray<D>): IntegerInfo<D>;
export function iinfo(type: DType | NDArray): IntegerInfo {
  const dtype = dtypeOf("iinfo", type);
  if (!isInteger(dtype)) {
    throw new DTypeError(`iinfo: needs an integer dtype, but got ${dtype}. See finfo.`);
  }
  const [min, max] = integerRange(dtype).map((end) => (isBigInt(dtype) ? end : Number(end)));
  return { bits: bitsOf(dtype), max, min, dtype };
}
