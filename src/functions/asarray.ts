import type { DType } from "../../ir/dtype.js";
import { ValueError } from "../../ir/errors.js";
import { Dim, type Shape } from "../../ir/size.js";
import { checkFlag } from "../array/arguments.js";
import { tensorFromJs } from "../array/from-js.js";
import { type Computed, NDArray } from "../array/ndarray.js";
import { type ArrayLike, convert, toNode, wrap } from "../array/operands.js";
import type { Data, DTypeOf } from "../array/types.js";
import { refill } from "./manipulation/refill.js";
import { type CreationOptions, creationOptions } from "./parameters.js";

export interface AsarrayOptions<D extends DType = DType> extends CreationOptions<D> {
  /** A shape for the elements, taken in row-major order. One size may be -1. */
  shape?: Shape;
  /** `false` throws where a copy is needed: for JS data, and for another dtype. */
  copy?: boolean | null;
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
  const { dtype, shape, copy } = creationOptions(call, options, ["shape", "copy"]);
  const isShared = data instanceof NDArray && (dtype ?? data.dtype) === data.dtype;
  if (!checkFlag(call, "copy", copy ?? undefined, true) && !isShared) {
    throw new ValueError(
      `${call}: JS data and a change of dtype need a copy. Drop { copy: false }.`,
    );
  }
  const isLazy = data instanceof NDArray || data instanceof Dim;
  const x = isLazy ? data : NDArray.wrapValue(tensorFromJs(call, data, dtype));
  if (!isLazy && x instanceof NDArray && (dtype ?? x.dtype) === x.dtype && shape === undefined)
    return x;

  const node = toNode(call, x);
  const converted = convert(call, node, dtype ?? node.dtype);
  return wrap(shape === undefined ? converted : refill(call, converted, shape));
}
