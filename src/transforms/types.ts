/**
 * How the transforms change the types of trees. Each asks first for `ArrayLike`, which a transformed
 * function takes: it is recursive, so descending into it would not end.
 */
import type { Complex, DType } from "../../ir/types/dtype.js";
import type { Dim } from "../../ir/types/size.js";
import type { TypedArray } from "../../runtime/memory/elements.js";
import type { Computed, NDArray } from "../array/ndarray.js";
import type { ArrayLike } from "../array/operands.js";
import type { DTypeOf, Nested } from "../array/types.js";

type AnyFunction = (...args: never[]) => unknown;

/** JS data that is one leaf of a tree. */
export type DataLeaf =
  | number
  | bigint
  | Complex
  | TypedArray
  | readonly Nested<number | bigint | boolean | string | Complex>[];

/** What a caller may pass where a traced function takes `T`: JS data in place of any array. */
export type Given<T> = ArrayLike extends T
  ? T
  : T extends NDArray
    ? ArrayLike
    : T extends AnyFunction | TypedArray | Dim
      ? T
      : T extends object
        ? { [K in keyof T]: Given<T[K]> }
        : T;

export type GivenArguments<A extends readonly unknown[]> = { [K in keyof A]: Given<A[K]> };

/** A tree with a lazy array at each leaf. `Extra` is what else counts as a leaf. */
export type Arrays<T, Extra = never> = ArrayLike extends T
  ? NDArray
  : T extends NDArray<infer D>
    ? NDArray<D>
    : T extends DataLeaf | Dim | Extra
      ? NDArray<DType>
      : T extends object
        ? { -readonly [K in keyof T]: Arrays<T[K], Extra> }
        : T;

/** `Arrays` for a list of arguments, which is not one leaf even if they are all numbers. */
export type EachAsArrays<A extends readonly unknown[]> = { [K in keyof A]: Arrays<A[K]> };

/** A tree with a computed array at each leaf. */
export type Evaluated<T> = ArrayLike extends T
  ? Computed
  : T extends NDArray<infer D>
    ? Computed<D>
    : T extends Dim
      ? Computed<"int32">
      : T extends DataLeaf
        ? Computed<DTypeOf<T>>
        : T extends object
          ? { -readonly [K in keyof T]: Evaluated<T[K]> }
          : T;

/** Makes TypeScript infer a tuple, not a list, for a function that returns `[a, b]`. */
export type Returned = NonNullable<unknown> | null | undefined | readonly [unknown, ...unknown[]];
