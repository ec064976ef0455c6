/** Writes an angle that is not negative as a whole number of quarter turns and a small rest. */
import { table } from "../language/memory.js";
import { constant, type Value } from "../language/value.js";
import { QUARTER_TURN, TURNS_PER_RADIAN } from "./coefficients.js";
import { exactSum, formatOf, leadingBits, like, rounderOf } from "./float.js";

export interface ReducedAngle {
  /** An integer as wide as `rest`. Only its last two bits have a meaning. */
  readonly quarters: Value;
  /** Within π/4 of 0. */
  readonly rest: Value;
}

/** Below this, the number of quarter turns times a 29-bit part of π/2 is exact. */
export const HUGE_ANGLE = 2 ** 24;

/** Cody and Waite's method, for angles that are not huge. It works in float64 for both types. */
export function reduceAngle(angle: Value): ReducedAngle {
  const wide = angle.to("float64");
  const rounder = rounderOf(formatOf(wide));
  const rounded = wide.mul(2 / Math.PI).add(rounder);
  const count = rounded.sub(rounder);
  const quarters = rounded.bits("int64").to(formatOf(angle).signed);
  if (angle.type === "float32") {
    const [first, second] = QUARTER_TURN.widened.map((part) => count.mul(part));
    return { quarters, rest: wide.sub(first).sub(second).to("float32") };
  }
  const [first, second, third, fourth] = QUARTER_TURN.float64.map((part) => count.mul(-part));
  const [sum, error] = exactSum(wide.add(first), second);
  return { quarters, rest: sum.add(error.add(third)).add(fourth) };
}

const DIGITS = table("int32", Int32Array.from(TURNS_PER_RADIAN));
const DIGIT_BITS = 28;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;
/** A float64 comes within 2^-64 turns of a quarter. This leaves 53 good bits after those. */
const WINDOW_DIGITS = 7;

/** The first digits of the fraction of `2^exponent / 2π`, for an exponent from -28 on. */
function turnsInPowerOfTwo(exponent: Value): Value[] {
  const position = exponent.add(DIGIT_BITS);
  const first = position.div(DIGIT_BITS);
  const unused = first.add(1).mul(DIGIT_BITS).sub(position);
  const digit = (at: number): Value => DIGITS.load(first.add(at)).to("int64");
  return Array.from({ length: WINDOW_DIGITS }, (_, at) =>
    digit(at)
      .shl(DIGIT_BITS)
      .or(digit(at + 1))
      .shr(unused)
      .and(DIGIT_MASK),
  );
}

/** The digits of the fraction of `angle / 2π`. Whole turns are never computed. */
function turnsIn(angle: Value): Value[] {
  const { fractionBits, bias } = formatOf(angle);
  const bits = angle.bits("int64");
  const significand = bits.and(2 ** fractionBits - 1).or(2 ** fractionBits);
  const [high, low] = [significand.shr(DIGIT_BITS), significand.and(DIGIT_MASK)];
  const window = turnsInPowerOfTwo(
    bits
      .shr(fractionBits)
      .to("int32")
      .sub(bias + fractionBits),
  );
  const digits: Value[] = [];
  let carry = constant("int64", 0);
  for (let at = WINDOW_DIGITS - 1; at >= 0; at--) {
    const column = carry.add(low.mul(window[at])).add(high.mul(window[at + 1] ?? 0));
    digits.unshift(column.and(DIGIT_MASK));
    carry = column.shr(DIGIT_BITS);
  }
  return digits;
}

/** Payne and Hanek's method, for a scalar float64 that is huge and finite. */
export function reduceHugeAngle(angle: Value): ReducedAngle {
  const [first, ...others] = turnsIn(angle);
  const quarterBits = DIGIT_BITS - 2;
  const quarters = first.add(2 ** (quarterBits - 1)).shr(quarterBits);
  // What is left, in quarter turns, as a sum and its rounding error.
  let [sum, error] = [like(angle, 0), like(angle, 0)];
  for (const [at, digit] of [first.sub(quarters.shl(quarterBits)), ...others].entries()) {
    const term = digit.to("float64").mul(2 ** -(quarterBits + at * DIGIT_BITS));
    const [next, lost] = exactSum(sum, term);
    [sum, error] = [next, error.add(lost)];
  }
  const head = leadingBits(sum, 24);
  const tail = sum.sub(head).add(error);
  const [high, low] = QUARTER_TURN.widened;
  return { quarters, rest: head.mul(high).add(head.mul(low).add(tail.mul(Math.PI / 2))) };
}
