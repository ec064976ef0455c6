/** Exponentials, logarithms and roots in float64, with the standard's special cases. */
import type { Node } from "../../../ir/node.js";
import { isBounded, isInfinite, isZero, op, squared } from "../formula.js";
import * as complex from "./arithmetic.js";
import { choose, type Pair } from "./pairs.js";

const { abs, add, and, divide, equal, less, multiply, not, subtract, where } = op;

/** Past this, `exp(x)` is about to overflow, although its product with a sine may not. */
export const NEAR_OVERFLOW = 700;

/** A product in which `a` being zero wins over `b` being infinite or NaN. */
export function timesKeepingZero(a: Node, b: Node): Node {
  const zero = where(less(b, 0), op.negative(a), a);
  return where(and(isZero(a), not(isBounded(b))), zero, multiply(a, b));
}

/** `cos(im)` and `sin(im)`. An infinite `re` keeps its size even at an undefined angle. */
export function phase({ re, im }: Pair): Pair {
  return { re: where(and(isInfinite(re), not(isBounded(im))), 1, op.cos(im)), im: op.sin(im) };
}

/** `exp(x)` as two factors, neither of which overflows early. */
function exponentialFactors(x: Node): [Node, Node] {
  const large = less(NEAR_OVERFLOW, x);
  const first = op.exp(where(large, multiply(x, 0.5), x));
  return [first, where(large, first, 1)];
}

export function exp(z: Pair): Pair {
  const { re: cos, im: sin } = phase(z);
  const [first, second] = exponentialFactors(z.re);
  const times = (x: Node): Node => timesKeepingZero(timesKeepingZero(x, first), second);
  const vanished = and(equal(z.re, -Infinity), not(isBounded(z.im)));
  return { re: times(cos), im: where(vanished, 0, times(sin)) };
}

export function expm1(z: Pair): Pair {
  const { re, im } = exp(z);
  // cos(y) - 1 = -2 sin(y / 2)^2, which does not cancel near 0.
  const versine = multiply(squared(op.sin(multiply(z.im, 0.5))), 2);
  const small = subtract(multiply(op.expm1(add(z.re, 0)), op.cos(z.im)), versine);
  return {
    re: where(less(abs(z.re), 1), small, subtract(re, 1)),
    im: where(equal(z.re, -Infinity), op.copysign(0, z.im), im),
  };
}

export function logMagnitude(z: Pair): Node {
  const { scaled, factor } = complex.rescaled(z);
  const far = subtract(op.log(complex.magnitude(scaled)), op.log(factor));
  const [x, y] = [abs(z.re), abs(z.im)];
  const [long, short] = [op.maximum(x, y), op.minimum(x, y)];
  const excess = add(multiply(subtract(long, 1), add(long, 1)), squared(short));
  const nearOne = less(abs(excess), 0.5);
  return where(nearOne, multiply(op.log1p(where(nearOne, excess, 0)), 0.5), far);
}

export const log = (z: Pair): Pair => ({ re: logMagnitude(z), im: op.atan2(z.im, z.re) });

export function log1p(z: Pair): Pair {
  const { re, im } = log({ re: add(z.re, 1), im: z.im });
  const excess = add(multiply(z.re, add(z.re, 2)), squared(z.im));
  const nearOne = less(abs(excess), 0.5);
  return { re: where(nearOne, multiply(op.log1p(where(nearOne, excess, 0)), 0.5), re), im };
}

export function sqrt(z: Pair): Pair {
  const { scaled, factor } = complex.rescaled(z);
  const mean = multiply(add(abs(scaled.re), complex.magnitude(scaled)), 0.5);
  const long = divide(op.sqrt(mean), op.sqrt(factor));
  const short = divide(z.im, where(isZero(long), 1, multiply(long, 2)));
  const left = { re: abs(short), im: op.copysign(long, z.im) };
  const root = choose(less(z.re, 0), left, { re: long, im: short });
  return choose(isInfinite(z.im), { re: Infinity, im: z.im }, root);
}

/** Whole exponents of up to this many bits multiply out, so that `i ** 2` is exactly -1. */
const EXPONENT_BITS = 7;

export function pow(base: Pair, exponent: Pair): Pair {
  const count = abs(exponent.re);
  const isWhole = and(isZero(exponent.im), equal(op.floor(count), count));
  const product = wholePower(base, count);
  const multiplied = choose(less(exponent.re, 0), complex.reciprocal(product), product);
  const general = exp(complex.multiply(exponent, log(base)));
  const power = choose(and(isWhole, less(count, 2 ** EXPONENT_BITS)), multiplied, general);
  return choose(and(complex.vanishes(base), less(0, exponent.re)), { re: 0, im: 0 }, power);
}

function wholePower(base: Pair, count: Node): Pair {
  let [product, square, rest] = [complex.oneLike(base), base, count];
  for (let bit = 0; bit < EXPONENT_BITS; bit++) {
    const half = op.floor(multiply(rest, 0.5));
    const isOdd = less(multiply(half, 2), rest);
    product = choose(isOdd, bit === 0 ? base : complex.multiply(product, square), product);
    // Squaring stops with the exponent's bits, or an unused overflow would reach the gradient.
    square = choose(less(0, half), complex.multiply(square, square), square);
    rest = half;
  }
  return product;
}
