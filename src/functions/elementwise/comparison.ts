import { checkNoMore } from "../parameters.js";
import { result } from "../result.js";
import type { Binary } from "./define.js";
import { compare, type Relation } from "./relations.js";

const comparison =
  (call: string, relation: Relation, reversed = false): Binary<"bool"> =>
  (x1, x2, ...extra: unknown[]) => {
    checkNoMore(call, extra);
    return result(compare(call, relation, x1, x2, reversed));
  };

/**
 * `x1 == x2`. NaN equals nothing, and integers of any two dtypes compare exactly.
 *
 * @example
 * lz.equal([1, 2, 3], 2).toArray(); // [false, true, false]
 */
export const equal = comparison("equal", "equal");

/**
 * `x1 != x2`.
 *
 * @example
 * lz.notEqual([1, 2, 3], 2).toArray(); // [true, false, true]
 */
export const notEqual = comparison("notEqual", "notEqual");

/**
 * `x1 < x2`. Strings order by code point.
 *
 * @example
 * lz.less([1, 2, 3], 2).toArray(); // [true, false, false]
 */
export const less = comparison("less", "less");

/**
 * `x1 <= x2`.
 *
 * @example
 * lz.lessEqual([1, 2, 3], 2).toArray(); // [true, true, false]
 */
export const lessEqual = comparison("lessEqual", "lessEqual");

/**
 * `x1 > x2`.
 *
 * @example
 * lz.greater([1, 2, 3], 2).toArray(); // [false, false, true]
 */
export const greater = comparison("greater", "less", true);

/**
 * `x1 >= x2`.
 *
 * @example
 * lz.greaterEqual([1, 2, 3], 2).toArray(); // [false, true, true]
 */
export const greaterEqual = comparison("greaterEqual", "lessEqual", true);
