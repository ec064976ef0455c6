/**
 * Hyperbolic and circular functions and their inverses in float64, with the standard's special
 * cases. `tanh`, `asin` and `acos` use the formulas of W. Kahan, "Branch Cuts for Complex
 * Elementary Functions" (1987), which keep the sign of zero on the cuts.
 */
import type { Node } from "../../../ir/node.js";
import { isBounded, isInfinite, isNan, isZero, op, squared } from "../formula.js";
import { magnitude, scale } from "./arithmetic.js";
import { logMagnitude, NEAR_OVERFLOW, phase, sqrt, timesKeepingZero } from "./exponential.js";
import { choose, mapParts, type Pair } from "./pairs.js";

const { abs, add, and, atan2, copysign, divide, less, multiply, negative, subtract, where } = op;

/** Past this magnitude, 1 is lost beside `z`, and `z * z` is about to overflow. */
const HUGE = 1e150;

/** Past this, `tanh` of a real number rounds to 1. */
const SATURATED = 22;

const timesI = ({ re, im }: Pair): Pair => ({ re: negative(im), im: re });
const overI = ({ re, im }: Pair): Pair => ({ re: im, im: negative(re) });

/** `f(iz) / i`, which takes an odd hyperbolic function to the circular one, and back. */
const rotated =
  (f: (z: Pair) => Pair) =>
  (z: Pair): Pair =>
    overI(f(timesI(z)));

/** Functions that multiply by `sinh(x)` and by `cosh(x)` without overflowing early. */
function hyperbolicFactors(x: Node): Record<"bySinh" | "byCosh", (factor: Node) => Node> {
  // Far out, both are 2 cosh(x / 2) times their value at x / 2.
  const large = less(NEAR_OVERFLOW, abs(x));
  const reduced = where(large, multiply(x, 0.5), x);
  const cosh = op.cosh(reduced);
  const rest = where(large, multiply(cosh, 2), 1);
  const by = (first: Node, factor: Node): Node =>
    timesKeepingZero(timesKeepingZero(factor, first), rest);
  return {
    bySinh: (factor) => by(op.sinh(reduced), where(and(isZero(x), isNan(factor)), 1, factor)),
    byCosh: (factor) => by(cosh, factor),
  };
}

export function sinh(z: Pair): Pair {
  const [{ bySinh, byCosh }, angle] = [hyperbolicFactors(z.re), phase(z)];
  return { re: bySinh(angle.re), im: byCosh(angle.im) };
}

export function cosh(z: Pair): Pair {
  const [{ bySinh, byCosh }, angle] = [hyperbolicFactors(z.re), phase(z)];
  return { re: byCosh(angle.re), im: bySinh(angle.im) };
}

export function tanh({ re: x, im: y }: Pair): Pair {
  const saturated = and(less(SATURATED, abs(x)), isBounded(y));
  const [tan, sinh] = [op.tan(y), op.sinh(where(saturated, 0, x))];
  const secant2 = add(squared(tan), 1);
  const divisor = add(multiply(secant2, squared(sinh)), 1);
  const cosh = op.sqrt(add(squared(sinh), 1));
  const near = {
    re: timesKeepingZero(sinh, divide(multiply(secant2, cosh), divisor)),
    im: timesKeepingZero(tan, divide(1, divisor)),
  };
  const decay = multiply(op.exp(multiply(abs(x), -2)), 4);
  const far = { re: copysign(1, x), im: multiply(divide(tan, secant2), decay) };
  return choose(isInfinite(x), { re: far.re, im: copysign(0, y) }, choose(saturated, far, near));
}

export const sin = rotated(sinh);
export const cos = (z: Pair): Pair => cosh(timesI(z));
export const tan = rotated(tanh);

/** `asin(z)`, and the real part of `acos(z)`, whose imaginary part is the negative of `asin`'s. */
function arcs(z: Pair): Pair & { readonly complement: Node } {
  const { re: x, im: y } = z;
  const below = sqrt({ re: subtract(1, x), im: negative(y) });
  const above = sqrt({ re: add(1, x), im: y });
  const cosine = subtract(multiply(below.re, above.re), multiply(below.im, above.im));
  const height = op.asinh(subtract(multiply(below.re, above.im), multiply(below.im, above.re)));
  const huge = less(HUGE, magnitude(z));
  const upright = and(isZero(x), isNan(y));
  const angle = atan2(x, where(huge, abs(y), cosine));
  const complement = where(huge, atan2(abs(y), x), multiply(atan2(below.re, above.re), 2));
  return {
    re: where(upright, x, angle),
    im: where(huge, copysign(add(logMagnitude(z), Math.LN2), y), height),
    complement: where(upright, Math.PI / 2, complement),
  };
}

export function asin(z: Pair): Pair {
  const { re, im } = arcs(z);
  return { re, im };
}

export function acos(z: Pair): Pair {
  const { complement, im } = arcs(z);
  return { re: complement, im: negative(im) };
}

export const asinh = rotated(asin);

export function acosh(z: Pair): Pair {
  const { complement, im } = arcs(z);
  return { re: abs(im), im: copysign(complement, z.im) };
}

export function atanh(z: Pair): Pair {
  // The function is odd, and the formulas below do not cancel in the right half-plane.
  const side = copysign(1, z.re);
  const { re: x, im: y } = scale(z, side);
  const gap = subtract(1, x);
  const distance = op.hypot(gap, y);
  const general = multiply(op.log1p(divide(multiply(x, 4), add(squared(gap), squared(y)))), 0.25);
  const atPole = multiply(subtract(Math.LN2, op.log(distance)), 0.5);
  const near = {
    re: where(less(distance, 1 / HUGE), atPole, where(and(isZero(x), isNan(y)), x, general)),
    im: multiply(atan2(multiply(y, 2), subtract(multiply(gap, add(1, x)), squared(y))), 0.5),
  };
  const half = magnitude(mapParts(z, (part) => multiply(part, 0.5)));
  const far = {
    re: where(isInfinite(half), 0, divide(divide(multiply(x, 0.25), half), half)),
    im: where(isNan(y), y, copysign(Math.PI / 2, y)),
  };
  return scale(choose(less(HUGE, half), far, near), side);
}

export const atan = rotated(atanh);
