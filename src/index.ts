export {
  DTypeError,
  FormatError,
  IndexError,
  LazuliError,
  MemoryError,
  ShapeError,
  TraceError,
  ValueError,
} from "../ir/errors.js";
export type { Complex, DType } from "../ir/types/dtype.js";
export { Dim, type Shape, type Size } from "../ir/types/size.js";
export { type Computed, NDArray } from "./array/ndarray.js";
export type { ArrayLike } from "./array/operands.js";
export { configure, stats } from "./configure.js";
export * from "./data-dependent/index.js";
export { type Explanation, explain } from "./explain.js";
export * from "./functions/index.js";
export * from "./indexing/index.js";
export * from "./transforms/index.js";
