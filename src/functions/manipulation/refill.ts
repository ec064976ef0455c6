import { assume, check, flatten, reshape } from "../../../ir/build.js";
import { type Failure, ShapeError } from "../../../ir/errors.js";
import type { Node } from "../../../ir/node.js";
import {
  floorDivSizes,
  formatShape,
  isStatic,
  productOf,
  type Shape,
  type Size,
  sameSize,
} from "../../../ir/types/size.js";
import { checkShape } from "../../array/arguments.js";
import { toShape } from "../parameters.js";

/** The elements of `x` in a shape that the user gave, in which one size may be -1. */
export function refill(call: string, x: Node, given: unknown): Node {
  const sizes: unknown[] = Array.isArray(given) ? given : [given];
  const open = sizes.indexOf(-1);
  if (open !== sizes.lastIndexOf(-1)) throw new ShapeError(`${call}: only one size may be -1`);
  const stated = toShape(call, open < 0 ? sizes : sizes.with(open, 1));
  const held = productOf(x.shape);
  const text = formatShape(open < 0 ? stated : stated.with(open, -1));
  if (open >= 0 && productOf(stated) === 0) {
    throw new ShapeError(`${call}: the -1 in ${text} could be any size, as another size is 0`);
  }
  const shape = open < 0 ? stated : stated.with(open, openSize(x.shape, stated));
  const needed = productOf(shape);
  if (sameSize(held, needed)) return reshape(x, checkShape(call, shape));

  const message = (count: Size | string): string =>
    `${call}: the ${count} elements of ${formatShape(x.shape)} do not fill the shape ${text}`;
  if (isStatic([held, needed])) throw new ShapeError(message(held));
  const failure = (side: string): Failure => ({ error: "ShapeError", message: message(side) });
  const notMore = check(flatten(x), held, needed, failure("{left}"));
  const checked = check(notMore, needed, held, failure("{right}"));
  return reshape(assume(checked, [needed], call), shape);
}

/** Sizes on both sides cancel, so `[n, 6]` as `[n, -1, 2]` has the size 3 even if `n` is 0. */
function openSize(from: Shape, others: Shape): Size {
  const dividend = [...from];
  const divisor: Size[] = [];
  for (const size of others) {
    const at = dividend.findIndex((candidate) => sameSize(candidate, size));
    if (at < 0) divisor.push(size);
    else dividend.splice(at, 1);
  }
  return floorDivSizes(productOf(dividend), productOf(divisor));
}
