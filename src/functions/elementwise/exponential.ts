import type { Node } from "../../../ir/node.js";
import { scale } from "../complex/arithmetic.js";
import * as complex from "../complex/exponential.js";
import { inFloat64 } from "../complex/pairs.js";
import { isNan, op } from "../formula.js";
import { binary, unary } from "./define.js";

/**
 * `e ** x`.
 *
 * @example
 * lz.exp([0, -Infinity]).toArray(); // [1, 0]
 */
export const exp = unary("exp", "floating", { float: op.exp, complex: inFloat64(complex.exp) });

/**
 * `exp(x) - 1`, accurate near 0.
 *
 * @example
 * lz.expm1(1e-20).item(); // 1e-20
 */
export const expm1 = unary("expm1", "floating", {
  float: op.expm1,
  complex: inFloat64(complex.expm1),
});

/**
 * The natural logarithm.
 *
 * @example
 * lz.log([1, 0]).toArray(); // [0, -Infinity]
 */
export const log = unary("log", "floating", { float: op.log, complex: inFloat64(complex.log) });

/**
 * `log(1 + x)`, accurate near 0.
 *
 * @example
 * lz.log1p(1e-20).item(); // 1e-20
 */
export const log1p = unary("log1p", "floating", {
  float: op.log1p,
  complex: inFloat64(complex.log1p),
});

/**
 * The logarithm to base 2.
 *
 * @example
 * lz.log2([1, 8]).toArray(); // [0, 3]
 */
export const log2 = unary("log2", "floating", {
  float: op.log2,
  complex: inFloat64((z) => scale(complex.log(z), Math.LOG2E)),
});

/**
 * The logarithm to base 10.
 *
 * @example
 * lz.round(lz.log10([1, 1000])).toArray(); // [0, 3]
 */
export const log10 = unary("log10", "floating", {
  float: op.log10,
  complex: inFloat64((z) => scale(complex.log(z), Math.LOG10E)),
});

/**
 * `log(exp(x1) + exp(x2))`, without overflow.
 *
 * @example
 * lz.logaddexp(1000, -Infinity).item(); // 1000
 */
export const logaddexp = binary("logaddexp", "floating", { float: logSum });

/** Either order of the operands gives the whole function, so derivatives are right at a tie too. */
function logSum(a: Node, b: Node): Node {
  const ascending = op.less(a, b);
  const [low, high] = [op.where(ascending, a, b), op.where(ascending, b, a)];
  const gap = op.subtract(low, high);
  const sameInfinity = op.and(op.equal(a, b), isNan(gap));
  return op.add(high, op.log1p(op.exp(op.where(sameInfinity, 0, gap))));
}

/**
 * The principal square root. A negative real number gives NaN.
 *
 * @example
 * lz.sqrt([4, -1]).toArray(); // [2, NaN]
 */
export const sqrt = unary("sqrt", "floating", { float: op.sqrt, complex: inFloat64(complex.sqrt) });

/**
 * `sqrt(x1 ** 2 + x2 ** 2)`, without overflow or underflow.
 *
 * @example
 * lz.hypot(3, 4).item(); // 5
 */
export const hypot = binary("hypot", "floating", { float: op.hypot });
