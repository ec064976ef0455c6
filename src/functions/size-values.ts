import { cast, literal, sizeValue } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { DType } from "../../ir/types/dtype.js";
import type { Shape } from "../../ir/types/size.js";
import { op } from "./formula.js";

/** The number of elements in a shape. It is multiplied out in `dtype`, as int32 may not hold it. */
export function elementCount(shape: Shape, dtype: DType): Node {
  const sizes = shape.map((size) => cast(sizeValue(size), dtype));
  return sizes.length === 0 ? literal(1, dtype) : sizes.reduce((a, b) => op.multiply(a, b));
}
