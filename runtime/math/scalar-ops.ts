/** Each scalar op of the IR in the kernel language. It works on scalars and vectors alike. */

import type { RealScalarOp } from "../../ir/ops/scalar-ops.js";
import {
  integerRange,
  isFloat,
  isInteger,
  isSigned,
  type RealDType,
} from "../../ir/types/dtype.js";
import { typeFor } from "../language/syntax.js";
import { select, type Value } from "../language/value.js";
import { exp, expm1 } from "./exponential.js";
import { copysign } from "./float.js";
import * as floatDivision from "./float-division.js";
import { acosh, asinh, atanh, cosh, sinh, tanh } from "./hyperbolic.js";
import * as integer from "./integer.js";
import { acos, asin, atan, atan2 } from "./inverse-trigonometric.js";
import { log, log1p, log2, log10 } from "./logarithm.js";
import { hypot, power } from "./power.js";
import { cos, sin, tan } from "./trigonometric.js";

type Lowering = (operands: readonly Value[], dtype: RealDType) => Value;

/** An op whose operands say all that it needs to know. */
const plain =
  (lower: (...operands: Value[]) => Value): Lowering =>
  (operands) =>
    lower(...operands);

/** An op whose result may leave the range of a narrow integer. */
const wrapping =
  (lower: (...operands: Value[]) => Value): Lowering =>
  (operands, dtype) =>
    integer.wrap(lower(...operands), dtype);

const byKind =
  (
    onFloats: (a: Value, b: Value) => Value,
    onIntegers: (a: Value, b: Value, dtype: RealDType) => Value,
  ): Lowering =>
  ([a, b], dtype) =>
    isFloat(dtype) ? onFloats(a, b) : onIntegers(a, b, dtype);

const LOWERINGS: Record<RealScalarOp, Lowering> = {
  add: wrapping((a, b) => a.add(b)),
  subtract: wrapping((a, b) => a.sub(b)),
  multiply: wrapping((a, b) => a.mul(b)),
  divide: ([a, b]) => a.div(b),
  floorDivide: byKind(floatDivision.floorDivide, integer.floorDivide),
  remainder: byKind(floatDivision.remainder, integer.remainder),
  minimum: ([a, b], dtype) => (dtype === "bool" ? a.and(b) : a.min(b)),
  maximum: ([a, b], dtype) => (dtype === "bool" ? a.or(b) : a.max(b)),
  negative: wrapping((a) => a.neg()),
  abs: ([a], dtype) => (isFloat(dtype) || isSigned(dtype) ? integer.wrap(a.abs(), dtype) : a),
  copysign: plain(copysign),
  sqrt: ([a]) => a.sqrt(),
  floor: ([a]) => a.floor(),
  ceil: ([a]) => a.ceil(),
  trunc: ([a]) => a.trunc(),
  round: ([a]) => a.nearest(),

  and: ([a, b]) => a.and(b),
  or: ([a, b]) => a.or(b),
  xor: ([a, b]) => a.xor(b),
  not: wrapping((a) => a.not()),
  shiftLeft: ([a, b], dtype) => integer.shiftLeft(a, b, dtype),
  shiftRight: ([a, b], dtype) => integer.shiftRight(a, b, dtype),

  equal: ([a, b]) => a.eq(b),
  notEqual: ([a, b]) => a.ne(b),
  less: ([a, b], dtype) => (dtype === "bool" ? a.not().and(b) : a.lt(b)),
  lessEqual: ([a, b], dtype) => (dtype === "bool" ? a.not().or(b) : a.le(b)),
  where: plain(select),

  pow: byKind(power, integer.power),
  exp: ([x]) => exp(x),
  expm1: ([x]) => expm1(x),
  log: ([x]) => log(x),
  log1p: ([x]) => log1p(x),
  log2: ([x]) => log2(x),
  log10: ([x]) => log10(x),
  sin: ([x]) => sin(x),
  cos: ([x]) => cos(x),
  tan: ([x]) => tan(x),
  asin: ([x]) => asin(x),
  acos: ([x]) => acos(x),
  atan: ([x]) => atan(x),
  atan2: plain(atan2),
  sinh: ([x]) => sinh(x),
  cosh: ([x]) => cosh(x),
  tanh: ([x]) => tanh(x),
  asinh: ([x]) => asinh(x),
  acosh: ([x]) => acosh(x),
  atanh: ([x]) => atanh(x),
  hypot: plain(hypot),
};

/** `dtype` is the operands' (for `where`, that of the two choices). Operands may mix scalars and vectors. */
export function lowerScalarOp(
  op: RealScalarOp,
  dtype: RealDType,
  operands: readonly Value[],
): Value {
  return LOWERINGS[op](operands, dtype);
}

/** Integers wrap. Floats truncate and saturate, and NaN gives 0. */
export function lowerCast(value: Value, from: RealDType, to: RealDType): Value {
  const converted = value.to(typeFor(to));
  if (!isInteger(to) || !integer.isNarrow(to) || from === "bool" || from === to) return converted;
  if (!isFloat(from)) return integer.wrap(converted, to);
  const [least, greatest] = integerRange(to);
  return converted.max(least).min(greatest);
}
