/** The types that describe arguments and results. */
import type { Complex, ComplexDType, DType, FloatDType, Scalar } from "../../ir/dtype.js";
import type { TypedArray } from "../../runtime/memory/elements.js";

export type Nested<T> = T | readonly Nested<T>[];
export type NestedArray<T> = T | NestedArray<T>[];

/** Data that `asarray` takes. */
export type Data = Nested<Scalar | TypedArray | Uint8ClampedArray>;

/** What `item()` gives for a dtype. */
export type Item<D extends DType, Big extends boolean = false> = D extends "bool"
  ? boolean
  : D extends "string"
    ? string
    : D extends ComplexDType
      ? Complex
      : D extends "int64" | "uint64"
        ? Big extends true
          ? bigint
          : number
        : number;

interface TypedArrays {
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float32: Float32Array;
  float64: Float64Array;
}

/** What `data()` gives for each dtype. Complex elements are interleaved pairs. */
export interface Elements extends TypedArrays {
  bool: Uint8Array;
  complex64: Float32Array;
  complex128: Float64Array;
  string: string[];
}

/** The dtype that `asarray` gives a value. */
export type DTypeOf<T, Depth extends 0[] = []> = T extends { readonly dtype: infer D extends DType }
  ? D
  : T extends number
    ? "float64"
    : T extends bigint
      ? "int64"
      : T extends boolean
        ? "bool"
        : T extends string
          ? "string"
          : T extends Complex
            ? "complex128"
            : T extends TypedArray
              ? {
                  [D in keyof TypedArrays]: T extends TypedArrays[D] ? D : never;
                }[keyof TypedArrays]
              : T extends readonly (infer Element)[]
                ? [Element] extends [never]
                  ? "float64"
                  : Depth["length"] extends 6
                    ? DType
                    : DTypeOf<Element, [...Depth, 0]>
                : DType;

type Inexact = FloatDType | ComplexDType;

/** The dtype of an operation on two operands, where their types decide it. */
export type Promoted<A, B> = [B] extends [number]
  ? WithNumber<DTypeOf<A>>
  : [A] extends [number]
    ? WithNumber<DTypeOf<B>>
    : [DTypeOf<A>, DTypeOf<B>] extends [DTypeOf<B>, DTypeOf<A>]
      ? DTypeOf<A>
      : DType;

/** A fraction makes an integer array float64, and the type of a JS number does not show one. */
type WithNumber<D extends DType> = D extends Inexact
  ? D
  : D extends "bool"
    ? "int64" | "float64"
    : D | "float64";

/** The dtype of a function such as `exp` or `mean`, which gives floats for integers. */
export type Floating<D extends DType> = D extends Inexact ? D : FloatDType;
