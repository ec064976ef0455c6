/** Integer ops that take more than one operator. Narrow integers are held extended, in int32. */
import { bitsOf, isBigInt, isInteger, isSigned, type RealDType } from "../../ir/types/dtype.js";
import { repeatWhile } from "../language/control.js";
import { isWideType } from "../language/syntax.js";
import { constant, lanesOf, select, type Value, variable } from "../language/value.js";
import { formatOf, rounderOf } from "./float.js";

export const isNarrow = (dtype: RealDType): boolean => isInteger(dtype) && bitsOf(dtype) < 32;

/** Brings a register back into the range of a narrow dtype. Others wrap by themselves. */
export function wrap(value: Value, dtype: RealDType): Value {
  if (!isNarrow(dtype)) return value;
  const spare = 32 - bitsOf(dtype);
  return isSigned(dtype) ? value.shl(spare).shr(spare) : value.and(2 ** bitsOf(dtype) - 1);
}

/** Seen as unsigned, a negative count is one more that is past the width. */
const unsigned = (count: Value): Value => count.bits(isWideType(count.type) ? "uint64" : "uint32");

export function shiftLeft(value: Value, count: Value, dtype: RealDType): Value {
  const shifted = wrap(value.shl(count.to("int32")), dtype);
  return shifted.and(maskWithinWidth(count, dtype));
}

export function shiftRight(value: Value, count: Value, dtype: RealDType): Value {
  if (!isSigned(dtype)) return value.shr(count.to("int32")).and(maskWithinWidth(count, dtype));
  const limited = unsigned(count).min(bitsOf(dtype) - 1);
  return value.shr(limited.to("int32"));
}

const maskWithinWidth = (count: Value, dtype: RealDType): Value =>
  select(unsigned(count).lt(bitsOf(dtype)), constant(count.type, -1), 0);

/** Rounds down. Dividing by 0 gives 0, and the least value by -1 wraps. */
export function floorDivide(a: Value, b: Value, dtype: RealDType): Value {
  return select(b.eq(0), 0, wrap(flooredQuotient(a, b, dtype), dtype));
}

/** Takes the divisor's sign. Dividing by 0 gives 0. */
export function remainder(a: Value, b: Value, dtype: RealDType): Value {
  return select(b.eq(0), 0, a.sub(flooredQuotient(a, b, dtype).mul(b)));
}

/** Anything where `b` is 0. */
function flooredQuotient(a: Value, b: Value, dtype: RealDType): Value {
  if (!isBigInt(dtype)) {
    // SIMD divides only floats. Adding the rounder leaves the quotient, wrapped, in the low bits.
    const quotient = a.to("float64").div(b.to("float64")).floor();
    const shifted = quotient.add(rounderOf(formatOf(quotient)));
    return shifted.bits("int64").to(a.type);
  }
  if (!isSigned(dtype)) return a.div(b.max(1));
  const negates = b.eq(-1);
  const divisor = select(negates.or(b.eq(0)), 1, b);
  const truncated = select(negates, a.neg(), a.div(divisor));
  const roundedUp = truncated.mul(b).ne(a).and(a.xor(b).lt(0));
  return truncated.sub(roundedUp.to(a.type));
}

/** By repeated squaring. A negative exponent truncates to 0, unless the base is 1 or -1. */
export function power(base: Value, exponent: Value, dtype: RealDType): Value {
  const lanes = lanesOf([base, exponent]);
  const inverts = isSigned(dtype) ? exponent.lt(0) : undefined;
  const bitsLeft = variable(inverts ? select(inverts, exponent.and(1), exponent) : exponent);
  const square = variable(base);
  const result = variable(constant(base.type, 1, lanes));
  repeatWhile(
    () => bitsLeft.ne(0).any(),
    () => {
      result.set(result.mul(select(bitsLeft.and(1).ne(0), square, 1)));
      square.set(square.mul(square));
      bitsLeft.set(bitsLeft.shr(1));
    },
  );
  const wrapped = wrap(result, dtype);
  return inverts ? select(inverts.and(base.abs().ne(1)), 0, wrapped) : wrapped;
}
