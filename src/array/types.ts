/** The types that describe arguments and results. */
import type {
  Complex,
  ComplexDType,
  DType,
  FloatDType,
  IntegerDType,
  Scalar,
  SignedDType,
  UnsignedDType,
} from "../../ir/types/dtype.js";
import type { Dim, Shape } from "../../ir/types/size.js";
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
                : T extends Dim
                  ? "int32"
                  : DType;

/** The type of a shape derived from these arguments: plain numbers, unless one may be symbolic. */
export type ShapeOf<T> = [T extends { readonly shape: infer S } ? S : never] extends [
  readonly number[],
]
  ? readonly number[]
  : Shape;

type Inexact = FloatDType | ComplexDType;

/** The dtypes whose every value, or part of a value, float32 holds. */
type Narrow = "bool" | "int8" | "int16" | "uint8" | "uint16" | "float32" | "complex64";

/** The dtype of an operation on two operands, as far as their types decide it. */
export type Promoted<A, B> = [A | B] extends [number]
  ? "float64"
  : [A, B] extends [number, bigint]
    ? WithScalar<"int64", A>
    : [B] extends [number | bigint | Complex]
      ? WithScalar<DTypeOf<A>, B>
      : [A] extends [number | bigint | Complex]
        ? WithScalar<DTypeOf<B>, A>
        : Common<DTypeOf<A>, DTypeOf<B>>;

/** A fraction makes an integer array float64, and only a literal's type shows that there is none. */
type WithScalar<D extends DType, T> = D extends ComplexDType
  ? D
  : T extends number | bigint
    ? D extends FloatDType
      ? D
      : (D extends "bool" ? "int64" : D) | (`${T}` extends `${bigint}` ? never : "float64")
    : D extends "float32"
      ? "complex64"
      : "complex128";

type Common<A extends DType, B extends DType> = A extends "bool"
  ? B
  : B extends A | "bool"
    ? A
    : [A | B] extends [IntegerDType]
      ? CommonInteger<A | B>
      : Extract<
          [A | B] extends [Narrow] ? "float32" | "complex64" : "float64" | "complex128",
          [Extract<A | B, ComplexDType>] extends [never] ? FloatDType : ComplexDType
        >;

type CommonInteger<Both extends DType> = [Both] extends [SignedDType] | [UnsignedDType]
  ? "int64" extends Both
    ? "int64"
    : Both
  : SignedDType | ("uint64" extends Both ? "float64" : never);

/** The dtype of a function such as `exp`, which gives the narrowest float that holds an integer. */
export type Floating<D extends DType> = D extends Inexact
  ? D
  : D extends Narrow
    ? "float32"
    : "float64";

/** The dtype of a quotient or a mean. */
export type Quotient<D extends DType> = D extends Inexact ? D : "float64";

/** The dtype of a sum or a product. */
export type Total<D extends DType> = D extends Inexact
  ? D
  : D extends UnsignedDType
    ? "uint64"
    : "int64";

/** The dtype of a real part or a magnitude. */
export type Part<D extends DType> = D extends "complex64"
  ? "float32"
  : D extends "complex128"
    ? "float64"
    : D;
