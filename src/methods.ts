/** The chaining methods. They join `NDArray` from here, as the functions behind them import it. */
import { axesOf, transpose } from "../ir/build.js";
import type { DType } from "../ir/types/dtype.js";
import { NDArray } from "./array/ndarray.js";
import { type ArrayLike, toNode, wrap } from "./array/operands.js";
import type { DTypeOf, Quotient, Total } from "./array/types.js";
import { checkDevice, DEVICE, type Device } from "./functions/device.js";
import { type AstypeOptions, astype } from "./functions/dtypes.js";
import * as arithmetic from "./functions/elementwise/arithmetic.js";
import * as comparison from "./functions/elementwise/comparison.js";
import type { BinaryResult, ResultRule } from "./functions/elementwise/define.js";
import { logicalAnd, logicalNot, logicalOr } from "./functions/elementwise/logic.js";
import { matmul, matrixTranspose } from "./functions/linear-algebra.js";
import { type Reshaped, reshape } from "./functions/manipulation/reshaping.js";
import type { ShapeLike } from "./functions/parameters.js";
import { max, min } from "./functions/reductions/extrema.js";
import type { ReductionOptions } from "./functions/reductions/reduction.js";
import { mean } from "./functions/reductions/statistics.js";
import { all, any, sum, type TotalOptions } from "./functions/reductions/totals.js";
import type { Derived, Like } from "./functions/result.js";

// The methods are typed by `this`, not by `D`, so `NDArray<"int8">` stays a subtype of `NDArray`.
type Operator<R extends ResultRule> = <A extends NDArray, B extends ArrayLike>(
  this: A,
  other: B,
) => BinaryResult<R, A, B>;

declare module "./array/ndarray.js" {
  interface NDArray<D, S> {
    /** `lz.add`: `this + other`. */
    readonly add: Operator<"same">;
    /** `lz.subtract`: `this - other`. */
    readonly sub: Operator<"same">;
    /** `lz.multiply`: `this * other`. */
    readonly mul: Operator<"same">;
    /** `lz.divide`: `this / other`. */
    readonly div: Operator<"quotient">;
    /** `lz.pow`: `this ** other`. */
    readonly pow: Operator<"numeric">;
    /** `lz.negative`: `-this`. */
    neg<X extends NDArray>(this: X): Like<X>;
    /** `lz.equal`: `this == other`. */
    readonly eq: Operator<"bool">;
    /** `lz.notEqual`: `this != other`. */
    readonly ne: Operator<"bool">;
    /** `lz.less`: `this < other`. */
    readonly lt: Operator<"bool">;
    /** `lz.lessEqual`: `this <= other`. */
    readonly le: Operator<"bool">;
    /** `lz.greater`: `this > other`. */
    readonly gt: Operator<"bool">;
    /** `lz.greaterEqual`: `this >= other`. */
    readonly ge: Operator<"bool">;
    /** `lz.logicalAnd`. */
    readonly and: Operator<"bool">;
    /** `lz.logicalOr`. */
    readonly or: Operator<"bool">;
    /** `lz.logicalNot`. */
    not<X extends NDArray>(this: X): Derived<"bool", X>;
    sum<X extends NDArray, T extends DType = Total<DTypeOf<X>>>(
      this: X,
      options?: TotalOptions<T>,
    ): Derived<NoInfer<T>, X>;
    mean<X extends NDArray>(this: X, options?: ReductionOptions): Derived<Quotient<DTypeOf<X>>, X>;
    min<X extends NDArray>(this: X, options?: ReductionOptions): Like<X>;
    max<X extends NDArray>(this: X, options?: ReductionOptions): Like<X>;
    any<X extends NDArray>(this: X, options?: ReductionOptions): Derived<"bool", X>;
    all<X extends NDArray>(this: X, options?: ReductionOptions): Derived<"bool", X>;
    reshape<X extends NDArray, T extends ShapeLike>(this: X, shape: T): Reshaped<X, T>;
    astype<X extends NDArray, T extends DType>(
      this: X,
      dtype: T,
      options?: AstypeOptions,
    ): Derived<T, X>;
    readonly matmul: Operator<"same">;
    /** The array with its axes reversed. */
    readonly T: NDArray<D, S>;
    /** `lz.matrixTranspose`: the array with its last two axes exchanged. */
    readonly mT: NDArray<D, S>;
    /** Always `"cpu"`. */
    readonly device: Device;
    toDevice(device: Device): NDArray<D, S>;
  }
}

const METHODS = {
  add: arithmetic.add,
  sub: arithmetic.subtract,
  mul: arithmetic.multiply,
  div: arithmetic.divide,
  pow: arithmetic.pow,
  neg: arithmetic.negative,
  eq: comparison.equal,
  ne: comparison.notEqual,
  lt: comparison.less,
  le: comparison.lessEqual,
  gt: comparison.greater,
  ge: comparison.greaterEqual,
  and: logicalAnd,
  or: logicalOr,
  not: logicalNot,
  sum,
  mean,
  min,
  max,
  any,
  all,
  reshape,
  astype,
  matmul,
  toDevice(x: NDArray, device: Device): NDArray {
    checkDevice("toDevice", device);
    return wrap(toNode("toDevice", x));
  },
} satisfies Partial<Record<keyof NDArray, unknown>>;

const GETTERS = {
  T(x: NDArray): NDArray {
    return wrap(transpose(toNode("T", x), axesOf(x).reverse()));
  },
  mT: matrixTranspose,
  device: () => DEVICE,
} satisfies Partial<Record<keyof NDArray, unknown>>;

/** A function of an array as a method of that array. */
const onThis = (fn: (...args: never[]) => unknown) =>
  function (this: NDArray, ...args: unknown[]): unknown {
    return Reflect.apply(fn, undefined, [this, ...args]);
  };

for (const [name, fn] of Object.entries(METHODS)) {
  Object.defineProperty(NDArray.prototype, name, {
    value: onThis(fn),
    writable: true,
    configurable: true,
  });
}
for (const [name, fn] of Object.entries(GETTERS)) {
  Object.defineProperty(NDArray.prototype, name, { get: onThis(fn), configurable: true });
}
