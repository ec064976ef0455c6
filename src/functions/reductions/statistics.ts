import { broadcast, cast, reshape } from "../../../ir/build.js";
import { ValueError } from "../../../ir/errors.js";
import type { Node } from "../../../ir/node.js";
import { isComplex } from "../../../ir/types/dtype.js";
import { checkOptions, describe } from "../../array/arguments.js";
import { type ArrayLike, convert } from "../../array/operands.js";
import type { DTypeOf, Part, Quotient } from "../../array/types.js";
import { byParts, split } from "../complex/pairs.js";
import { quotientDType } from "../elementwise/define.js";
import { isInfinite, op, squared } from "../formula.js";
import { toNumeric } from "../parameters.js";
import { type Derived, result } from "../result.js";
import { elementCount } from "../size-values.js";
import { type Reduction, type ReductionOptions, reductionOver, total } from "./reduction.js";

function toInexact(call: string, x: unknown): Node {
  const node = toNumeric(call, x);
  return convert(call, node, quotientDType(node.dtype));
}

const average = (x: Node, { axes, sizes }: Reduction): Node =>
  op.divide(total(x, axes), elementCount(sizes, x.dtype));

/**
 * The arithmetic mean over some axes, or all. Integers give float64, and no elements give NaN.
 *
 * @example
 * lz.mean([[1, 2], [3, 5]], { axis: 1 }).toArray(); // [1.5, 4]
 */
export function mean<X extends ArrayLike>(
  x: X,
  options?: ReductionOptions,
): Derived<Quotient<DTypeOf<X>>, X> {
  const call = "mean";
  const node = toInexact(call, x);
  const reduction = reductionOver(call, node, checkOptions(call, options, ["axis", "keepdims"]));
  return result(reduction.finish(byParts(node, (part) => average(part, reduction))));
}

export interface SpreadOptions extends ReductionOptions {
  /** What to take from the count before dividing: 0, the default, or 1 for a sample. */
  correction?: number;
}

export type Spread<X> = Derived<Part<Quotient<DTypeOf<X>>>, X>;

/**
 * The sum of squared deviations, by the corrected two-pass algorithm (Chan, Golub and LeVeque,
 * 1983). The deviations' own sum measures the rounding of the mean, which is large far from zero.
 */
function squaredDeviations(x: Node, reduction: Reduction): Node {
  const centre = broadcast(reshape(average(x, reduction), reduction.kept), x.shape);
  const deviations = op.subtract(x, centre);
  const squares = total(squared(deviations), reduction.axes);
  const drift = total(deviations, reduction.axes);
  const excess = op.multiply(drift, op.divide(drift, elementCount(reduction.sizes, x.dtype)));
  const corrected = op.where(op.less(squares, excess), 0, op.subtract(squares, excess));
  return op.where(isInfinite(squares), squares, corrected);
}

function varianceOf(call: string, x: unknown, options: SpreadOptions | undefined): Node {
  const node = toInexact(call, x);
  const given = checkOptions(call, options, ["axis", "correction", "keepdims"]);
  const { correction = 0 } = given;
  if (!Number.isFinite(correction)) {
    throw new ValueError(`${call}: correction must be a number, but got ${describe(correction)}`);
  }
  const reduction = reductionOver(call, node, given);
  const squares = (isComplex(node.dtype) ? Object.values(split(node)) : [node])
    .map((part) => squaredDeviations(part, reduction))
    .reduce((a, b) => op.add(a, b));
  const freedom = op.subtract(elementCount(reduction.sizes, "float64"), correction);
  const divisor = cast(op.where(op.less(0, freedom), freedom, Number.NaN), squares.dtype);
  return reduction.finish(op.divide(squares, divisor));
}

/**
 * The variance over some axes, or all. It is NaN unless the count exceeds the correction.
 *
 * @example
 * lz.var([1, 2, 3], { correction: 1 }).item(); // 1
 */
const variance = <X extends ArrayLike>(x: X, options?: SpreadOptions): Spread<X> =>
  result(varianceOf("var", x, options));

export { variance as var };

/**
 * The standard deviation: the square root of `var`.
 *
 * @example
 * lz.std([1e9 + 1, 1e9 + 5]).item(); // 2
 */
export const std = <X extends ArrayLike>(x: X, options?: SpreadOptions): Spread<X> =>
  result(op.sqrt(varianceOf("std", x, options)));
