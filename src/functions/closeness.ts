/** NumPy's tests of whether arrays agree. */
import { literal, reduce, sizeValue, slice } from "../../ir/build.js";
import { ValueError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { minSize, sameSize } from "../../ir/types/size.js";
import { checkFlag, checkOptions, describe } from "../array/arguments.js";
import { aligned } from "../array/broadcasting.js";
import type { Computed } from "../array/ndarray.js";
import { type ArrayLike, toNode, wrap } from "../array/operands.js";
import { promote } from "../array/promotion.js";
import { magnitude } from "./complex/arithmetic.js";
import { applyFormulas, quotientDType } from "./elementwise/define.js";
import { DIFFERENCE } from "./elementwise/formulas.js";
import { compare } from "./elementwise/relations.js";
import { op } from "./formula.js";
import { type Derived, result } from "./result.js";

export interface ClosenessOptions {
  /** The tolerance relative to `x2`. Default: 1e-5. */
  rtol?: number;
  /** The absolute tolerance. Default: 1e-8. */
  atol?: number;
  /** Whether NaN counts as equal to NaN. */
  equalNan?: boolean;
}

/** Where two arguments are equal, or with `equalNan` are both NaN. */
function equality(call: string, x1: unknown, x2: unknown, equalNan: unknown): Node {
  const equal = compare(call, "equal", x1, x2);
  if (!checkFlag(call, "equalNan", equalNan)) return equal;
  const nans = [x1, x2].map((x) => compare(call, "notEqual", x, x));
  return op.or(...aligned(call, [equal, op.and(...aligned(call, nans))]));
}

function closeness(call: string, x1: unknown, x2: unknown, options?: ClosenessOptions): Node {
  const {
    rtol = 1e-5,
    atol = 1e-8,
    equalNan,
  } = checkOptions(call, options, ["rtol", "atol", "equalNan"]);
  for (const [name, value] of Object.entries({ rtol, atol })) {
    if (typeof value === "number" && value >= 0) continue;
    throw new ValueError(`${call}: ${name} must be a number from 0 up, but got ${describe(value)}`);
  }
  const [a, b] = aligned(call, promote(call, [x1, x2], quotientDType));
  const size = (x: Node): Node => applyFormulas(call, { float: op.abs, complex: magnitude }, [x]);
  const [distance, scale] = [size(applyFormulas(call, DIFFERENCE, [a, b])), size(b)];
  const within = op.lessEqual(distance, op.add(atol, op.multiply(rtol, scale)));
  return op.or(
    op.and(within, op.less(scale, Infinity)),
    equality(call, wrap(a), wrap(b), equalNan),
  );
}

/**
 * Where `abs(x1 - x2) <= atol + rtol * abs(x2)`. An infinity is close only to itself.
 *
 * @example
 * lz.isclose([0.1 + 0.2, 0.31], 0.3).toArray(); // [true, false]
 */
export const isclose = <A extends ArrayLike, B extends ArrayLike>(
  x1: A,
  x2: B,
  options?: ClosenessOptions,
): Derived<"bool", A | B> => result(closeness("isclose", x1, x2, options));

/**
 * Whether `isclose` holds everywhere, as a lazy 0-d array. Call `item()` for a JS boolean.
 *
 * @example
 * lz.allclose([1, 2], [1, 2.000001]).item(); // true
 */
export const allclose = (
  x1: ArrayLike,
  x2: ArrayLike,
  options?: ClosenessOptions,
): Computed<"bool"> => result(reduce("minimum", closeness("allclose", x1, x2, options)));

/**
 * Whether two arrays have one shape and equal elements, as a lazy 0-d array. Symbolic sizes that
 * turn out to differ give false.
 *
 * @example
 * lz.arrayEqual(lz.uniqueValues([2, 1, 2]), [1, 2]).item(); // true
 */
export function arrayEqual(
  x1: ArrayLike,
  x2: ArrayLike,
  options?: { equalNan?: boolean },
): Computed<"bool"> {
  const call = "arrayEqual";
  const equalNan = checkFlag(call, "equalNan", checkOptions(call, options, ["equalNan"]).equalNan);
  const [a, b] = [x1, x2].map((x) => toNode(call, x));
  const comparable =
    a.shape.length === b.shape.length && (a.dtype === "string") === (b.dtype === "string");
  if (!comparable) return result(literal(false, "bool"));
  // Elements are compared where both arrays have them, and the sizes apart.
  const overlap = a.shape.map((size, axis) => minSize(size, b.shape[axis]));
  const [left, right] = [a, b].map((x) =>
    wrap(overlap.reduce<Node>((cut, size, axis) => slice(cut, axis, 0, size), x)),
  );
  const sizesAgree = a.shape.flatMap((size, axis) =>
    sameSize(size, b.shape[axis]) ? [] : op.equal(sizeValue(size), sizeValue(b.shape[axis])),
  );
  const elementsAgree = reduce("minimum", equality(call, left, right, equalNan));
  return result(sizesAgree.reduce((x, y) => op.and(x, y), elementsAgree));
}
