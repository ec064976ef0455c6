import { reshape } from "../../ir/build.js";
import type { DType } from "../../ir/dtype.js";
import { ShapeError } from "../../ir/errors.js";
import { Dim, formatShape, isStatic, productOf, type Shape } from "../../ir/size.js";
import { checkDType, checkOptions, checkShape } from "../array/arguments.js";
import { conform } from "../array/broadcasting.js";
import { tensorFromJs } from "../array/from-js.js";
import { type Computed, NDArray } from "../array/ndarray.js";
import { type ArrayLike, convert, toNode, wrap } from "../array/operands.js";
import type { Data, DTypeOf } from "../array/types.js";

export interface AsarrayOptions<D extends DType = DType> {
  dtype?: D;
  /** A shape for the elements, taken in row-major order. */
  shape?: Shape;
}

/**
 * An array with a copy of the data: a scalar, a typed array, or nested lists.
 *
 * @example
 * lz.asarray([1, 2, 3, 4], { dtype: "int32", shape: [2, 2] }).toArray(); // [[1, 2], [3, 4]]
 */
export function asarray<T extends Data, D extends DType = DTypeOf<T>>(
  data: T,
  options?: AsarrayOptions<D>,
): Computed<NoInfer<D>>;
export function asarray<T extends ArrayLike, D extends DType = DTypeOf<T>>(
  data: T,
  options?: AsarrayOptions<D>,
): NDArray<NoInfer<D>>;
export function asarray(data: ArrayLike, options?: AsarrayOptions): NDArray {
  const call = "asarray";
  const given = checkOptions(call, options, ["dtype", "shape"]);
  const dtype = given.dtype === undefined ? undefined : checkDType(call, given.dtype);
  const isLazy = data instanceof NDArray || data instanceof Dim;
  const x = isLazy ? data : NDArray.wrapValue(tensorFromJs(call, data, dtype));
  if (!isLazy && x instanceof NDArray && (dtype ?? x.dtype) === x.dtype && !given.shape) return x;

  const node = toNode(call, x);
  const converted = convert(call, node, dtype ?? node.dtype);
  if (given.shape === undefined) return wrap(converted);
  const shape = checkShape(call, given.shape);
  const [held, needed] = [productOf(node.shape), productOf(shape)];
  if (isStatic([held, needed]) && held !== needed) {
    throw new ShapeError(`${call}: ${held} elements do not fill the shape ${formatShape(shape)}`);
  }
  return wrap(reshape(conform(call, reshape(converted, [held]), [needed]), shape));
}
