/** The public `nn` namespace: activations and their kin, with JAX's defaults. */
import { broadcast, cast, iotaAlong, reduce, reshape, stopGradient } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { DType } from "../../ir/types/dtype.js";
import { checkAxis, checkDType, checkFlag, checkOptions } from "../array/arguments.js";
import type { NDArray } from "../array/ndarray.js";
import { type ArrayLike, convert } from "../array/operands.js";
import type { DTypeOf, Quotient } from "../array/types.js";
import { type SizeLike, toIndices, toSize } from "../array/whole-numbers.js";
import { quotientDType } from "../functions/elementwise/define.js";
import { isBounded, op, squared } from "../functions/formula.js";
import { toReal } from "../functions/parameters.js";
import {
  type Reduction,
  type ReductionOptions,
  reductionOver,
} from "../functions/reductions/reduction.js";
import { type Derived, type Like, result } from "../functions/result.js";
import { toPositions } from "../indexing/positions.js";
import { normalCdf } from "./normal-cdf.js";

/** An array of floats. Integers give float64. */
type Smooth<X> = Derived<Quotient<DTypeOf<X>>, X>;

function toFloat(call: string, x: unknown): Node {
  const node = toReal(call, x);
  return cast(node, quotientDType(node.dtype));
}

/**
 * `max(x, 0)`, with the gradient 0 at 0.
 *
 * @example
 * lz.nn.relu([-1, 0, 2]).toArray(); // [0, 0, 2]
 */
export function relu<X extends ArrayLike>(x: X): Like<X> {
  const node = toReal("nn.relu", x);
  return result(op.where(op.lessEqual(node, 0), 0, node));
}

/**
 * `1 / (1 + exp(-x))`. Neither it nor its gradient overflows.
 *
 * @example
 * lz.nn.sigmoid([-1000, 0, 1000]).toArray(); // [0, 0.5, 1]
 */
export function sigmoid<X extends ArrayLike>(x: X): Smooth<X> {
  const node = toFloat("nn.sigmoid", x);
  const small = op.exp(op.negative(op.abs(node)));
  return result(op.divide(op.where(op.less(node, 0), small, 1), op.add(1, small)));
}

/**
 * `x` times the normal distribution function at `x`. By default that is approximated with `tanh`.
 *
 * @example
 * lz.nn.gelu([0, 20]).toArray(); // [0, 20]
 * lz.nn.gelu(1, { approximate: false }).item().toFixed(6); // "0.841345"
 */
export function gelu<X extends ArrayLike>(x: X, options?: { approximate?: boolean }): Smooth<X> {
  const call = "nn.gelu";
  const { approximate } = checkOptions(call, options, ["approximate"]);
  const node = toFloat(call, x);
  if (!checkFlag(call, "approximate", approximate, true)) {
    return result(op.multiply(node, normalCdf(node)));
  }
  const cubic = op.add(node, op.multiply(op.multiply(squared(node), node), 0.044715));
  const gate = op.add(1, op.tanh(op.multiply(cubic, Math.sqrt(2 / Math.PI))));
  return result(op.multiply(node, op.multiply(gate, 0.5)));
}

export interface SoftmaxOptions {
  /** The axes to normalise over. The default is the last, and `null` means all. */
  axis?: number | readonly number[] | null;
}

/** A reduced array, stretched back to the shape of `x`. */
const against = (x: Node, reduced: Node, { kept }: Reduction): Node =>
  broadcast(reshape(reduced, kept), x.shape);

/** The greatest elements. Subtracting them only prevents overflow, so they need no gradient. */
const peaks = (x: Node, { axes }: Reduction): Node => stopGradient(reduce("maximum", x, axes));

function shiftedToZero(call: string, x: unknown, options: SoftmaxOptions | undefined) {
  const { axis = -1 } = checkOptions(call, options, ["axis"]);
  const node = toFloat(call, x);
  const reduction = reductionOver(call, node, { axis });
  const shifted = op.subtract(node, against(node, peaks(node, reduction), reduction));
  const powers = op.exp(shifted);
  return { reduction, shifted, powers, totals: reduce("add", powers, reduction.axes) };
}

/**
 * `exp(x)`, scaled to sum to 1 along an axis.
 *
 * @example
 * lz.nn.softmax([1000, 1000, -Infinity]).toArray(); // [0.5, 0.5, 0]
 */
export function softmax<X extends ArrayLike>(x: X, options?: SoftmaxOptions): Smooth<X> {
  const { reduction, powers, totals } = shiftedToZero("nn.softmax", x, options);
  // One division for each row costs one more rounding, and far less time.
  return result(op.multiply(powers, against(powers, op.divide(1, totals), reduction)));
}

/**
 * The logarithm of `softmax`, which stays finite where that rounds to 0.
 *
 * @example
 * lz.nn.logSoftmax([0, -1000]).toArray(); // [0, -1000]
 */
export function logSoftmax<X extends ArrayLike>(x: X, options?: SoftmaxOptions): Smooth<X> {
  const { reduction, shifted, totals } = shiftedToZero("nn.logSoftmax", x, options);
  return result(op.subtract(shifted, against(shifted, op.log(totals), reduction)));
}

/**
 * `log(sum(exp(x)))` over some axes, or all, without overflow.
 *
 * @example
 * lz.nn.logsumexp([[1000, 0], [-Infinity, -Infinity]], { axis: 1 }).toArray(); // [1000, -Infinity]
 */
export function logsumexp<X extends ArrayLike>(x: X, options?: ReductionOptions): Smooth<X> {
  const call = "nn.logsumexp";
  const node = toFloat(call, x);
  const reduction = reductionOver(call, node, checkOptions(call, options, ["axis", "keepdims"]));
  const greatest = peaks(node, reduction);
  const shift = op.where(isBounded(greatest), greatest, 0);
  const powers = op.exp(op.subtract(node, against(node, shift, reduction)));
  return result(reduction.finish(op.add(op.log(reduce("add", powers, reduction.axes)), shift)));
}

export interface OneHotOptions<D extends DType = DType> {
  /** By default float64. */
  dtype?: D;
  /** Where the new axis goes. By default it is the last. */
  axis?: number;
}

/**
 * For each label, a vector with 1 at that position. A label out of range gives zeros.
 *
 * @example
 * lz.nn.oneHot([2, 0, -1], 3).toArray(); // [[0, 0, 1], [1, 0, 0], [0, 0, 0]]
 */
export function oneHot<D extends DType = "float64">(
  labels: ArrayLike,
  numClasses: SizeLike,
  options?: OneHotOptions<D>,
): NDArray<NoInfer<D>> {
  const call = "nn.oneHot";
  const { dtype = "float64", axis: given = -1 } = checkOptions(call, options, ["dtype", "axis"]);
  const size = toSize(call, "numClasses", numClasses);
  const positions = toPositions(call, toIndices(call, labels), size, { mode: "mark", wrap: false });
  const axis = checkAxis(call, given, positions.shape.length + 1);
  const shape = positions.shape.toSpliced(axis, 0, size);
  const hot = op.equal(
    broadcast(reshape(positions, shape.with(axis, 1)), shape),
    iotaAlong(shape, axis),
  );
  return result(convert(call, hot, checkDType(call, dtype)));
}
