import type { Node } from "../../ir/node.js";
import type { DType } from "../../ir/types/dtype.js";
import { NDArray, type Weak } from "../array/ndarray.js";
import type { DTypeOf, ShapeOf } from "../array/types.js";

/** An array of dtype `D`, whose shape is plain numbers if those of the arguments `From` are. */
export type Derived<D extends DType, From> = NDArray<D, ShapeOf<From>>;

/** An array with the dtype of the argument `X`. */
export type Like<X> = Derived<DTypeOf<X>, X>;

/** A handle on a node, of the type that the calling function's signature promises. */
export const result = <T>(node: Node, weak?: Weak): T => NDArray.wrap(node, weak) as T;
