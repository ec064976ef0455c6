import { inFloat64 } from "../complex/pairs.js";
import * as complex from "../complex/trigonometric.js";
import { op } from "../formula.js";
import { binary, unary } from "./define.js";

/**
 * The sine of an angle in radians.
 *
 * @example
 * lz.sin(0).item(); // 0
 */
export const sin = unary("sin", "floating", { float: op.sin, complex: inFloat64(complex.sin) });

/**
 * The cosine of an angle in radians.
 *
 * @example
 * lz.cos(0).item(); // 1
 */
export const cos = unary("cos", "floating", { float: op.cos, complex: inFloat64(complex.cos) });

/**
 * The tangent of an angle in radians.
 *
 * @example
 * lz.tan(0).item(); // 0
 */
export const tan = unary("tan", "floating", { float: op.tan, complex: inFloat64(complex.tan) });

/**
 * The inverse sine, from -π/2 to π/2.
 *
 * @example
 * lz.asin([0, 2]).toArray(); // [0, NaN]
 */
export const asin = unary("asin", "floating", { float: op.asin, complex: inFloat64(complex.asin) });

/**
 * The inverse cosine, from 0 to π.
 *
 * @example
 * lz.acos([1, 2]).toArray(); // [0, NaN]
 */
export const acos = unary("acos", "floating", { float: op.acos, complex: inFloat64(complex.acos) });

/**
 * The inverse tangent, from -π/2 to π/2.
 *
 * @example
 * lz.atan(0).item(); // 0
 */
export const atan = unary("atan", "floating", { float: op.atan, complex: inFloat64(complex.atan) });

/**
 * The angle of the point with `y = x1` and `x = x2`, from -π to π.
 *
 * @example
 * lz.atan2(0, -1).item(); // 3.141592653589793
 */
export const atan2 = binary("atan2", "floating", { float: op.atan2 });

/**
 * The hyperbolic sine.
 *
 * @example
 * lz.sinh(0).item(); // 0
 */
export const sinh = unary("sinh", "floating", { float: op.sinh, complex: inFloat64(complex.sinh) });

/**
 * The hyperbolic cosine.
 *
 * @example
 * lz.cosh(0).item(); // 1
 */
export const cosh = unary("cosh", "floating", { float: op.cosh, complex: inFloat64(complex.cosh) });

/**
 * The hyperbolic tangent.
 *
 * @example
 * lz.tanh([0, Infinity]).toArray(); // [0, 1]
 */
export const tanh = unary("tanh", "floating", { float: op.tanh, complex: inFloat64(complex.tanh) });

/**
 * The inverse hyperbolic sine.
 *
 * @example
 * lz.asinh(0).item(); // 0
 */
export const asinh = unary("asinh", "floating", {
  float: op.asinh,
  complex: inFloat64(complex.asinh),
});

/**
 * The inverse hyperbolic cosine.
 *
 * @example
 * lz.acosh([1, 0]).toArray(); // [0, NaN]
 */
export const acosh = unary("acosh", "floating", {
  float: op.acosh,
  complex: inFloat64(complex.acosh),
});

/**
 * The inverse hyperbolic tangent.
 *
 * @example
 * lz.atanh([0, 1]).toArray(); // [0, Infinity]
 */
export const atanh = unary("atanh", "floating", {
  float: op.atanh,
  complex: inFloat64(complex.atanh),
});
