/** Python's `%` and `//` on floats. Both rest on C's `fmod`, which is exact, and work in float64. */
import { breakIf, exit, forever, repeatWhile, routine, when } from "../language/control.js";
import { select, type Value, variable } from "../language/value.js";
import { copysign, exceptWhere, flipSign, leadingBits, like, signOf } from "./float.js";

/** Below this, a whole quotient times either half of a float64 is exact. */
const SHORT_QUOTIENT = 2 ** 26;

/** `a mod b` for `a >= 0` and a finite `b > 0`, given their quotient, which is short. */
function shortModulo(a: Value, b: Value, quotient: Value): Value {
  const whole = quotient.floor();
  const high = leadingBits(b, 26);
  const rest = a.sub(whole.mul(high)).sub(whole.mul(b.sub(high)));
  // The division may have rounded up to a whole number.
  return select(rest.lt(0), rest.add(b), rest);
}

/** Long division, 25 bits at a time. */
const longModulo = routine("longModulo", ["float64", "float64"], "float64", (a, b) => {
  const isDefined = a.lt(Infinity).and(b.gt(0));
  when(isDefined.not(), () => exit(like(a, NaN)));
  when(a.lt(b), () => exit(a));
  const radix = SHORT_QUOTIENT / 2;
  const [rest, divisor] = [variable(a), variable(b)];
  repeatWhile(
    () => divisor.mul(radix).le(a),
    () => divisor.set(divisor.mul(radix)),
  );
  forever(() => {
    rest.set(shortModulo(rest, divisor, rest.div(divisor)));
    breakIf(divisor.eq(b));
    divisor.set(divisor.mul(1 / radix));
  });
  return rest;
});

/** The remainder with the dividend's sign, and whether flooring steps one past that. */
function truncatedRemainder(a: Value, b: Value): { rest: Value; steps: Value } {
  const [dividend, divisor] = [a.abs(), b.abs()];
  const quotient = dividend.div(divisor);
  const isShort = quotient.lt(SHORT_QUOTIENT).and(divisor.lt(Infinity));
  const short = shortModulo(dividend, divisor, quotient);
  const magnitude = exceptWhere(isShort.not(), longModulo, [dividend, divisor], short);
  return { rest: flipSign(magnitude, signOf(a)), steps: magnitude.ne(0).and(a.lt(0).xor(b.lt(0))) };
}

export function remainder(dividend: Value, divisor: Value): Value {
  const [a, b] = [dividend.to("float64"), divisor.to("float64")];
  const { rest, steps } = truncatedRemainder(a, b);
  return copysign(select(steps, rest.add(b), rest), b).to(dividend.type);
}

export function floorDivide(dividend: Value, divisor: Value): Value {
  const [a, b] = [dividend.to("float64"), divisor.to("float64")];
  const { rest, steps } = truncatedRemainder(a, b);
  const nearlyWhole = a.sub(rest).div(b).sub(steps.to("float64"));
  const below = nearlyWhole.floor();
  const whole = below.add(nearlyWhole.sub(below).ge(0.5).to("float64"));
  const ratio = a.div(b);
  const isOrdinary = rest.eq(rest).and(b.abs().lt(Infinity));
  return select(isOrdinary, copysign(whole, ratio), ratio).to(dividend.type);
}
