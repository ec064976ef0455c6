/** `x[index] = value` and its accumulating kin, as one scatter or, where that will do, no scatter. */
import { assume, iota, map, reshape, sizeValue } from "../../ir/build.js";
import { isReal } from "../../ir/dtype.js";
import type { Node } from "../../ir/node.js";
import type { Shape } from "../../ir/size.js";
import { checkOptions } from "../array/arguments.js";
import { stretch } from "../array/broadcasting.js";
import { needDType, toNodeOf } from "../array/operands.js";
import { byParts } from "../functions/complex/pairs.js";
import { op } from "../functions/formula.js";
import { combine, scatterAny, type Write } from "./combine.js";
import type { Item } from "./items.js";
import { zeroFill } from "./padding.js";
import { checkMode, type IndexMode } from "./positions.js";
import { spread } from "./read.js";
import { isPicks, isRange, type Picks, type Region, regionOf } from "./region.js";
import { coversAll, type Range } from "./slice.js";

export interface UpdateOptions {
  mode?: IndexMode;
}

const WRITES = {
  set: "set",
  add: "add",
  subtract: "add",
  multiply: "multiply",
  min: "minimum",
  max: "maximum",
} as const satisfies Record<string, Write>;

export type Update = keyof typeof WRITES;

export function update(
  kind: Update,
  x: Node,
  items: readonly Item[],
  value: unknown,
  options: UpdateOptions | undefined,
): Node {
  const call = `at().${kind}`;
  const mode = checkMode(call, checkOptions(call, options, ["mode"]).mode);
  checkUpdatable(call, kind, x);
  const region = regionOf(call, x, items, mode);
  const given = withRankAtMost(region.shape.length, toNodeOf(call, value, x.dtype));
  const operand = kind === "subtract" ? byParts(given, op.negative) : given;
  const written = write(call, WRITES[kind], region, operand);
  return assume(reshape(written, region.source.shape), x.shape, call);
}

function checkUpdatable(call: string, kind: Update, x: Node): void {
  if (kind === "min" || kind === "max") needDType(call, x, isReal, "real numbers or bools");
  else if (kind !== "set") needDType(call, x, (dtype) => dtype !== "string", "numbers");
  if (kind === "subtract") needDType(call, x, (dtype) => dtype !== "bool", "numbers");
}

/** As in NumPy, a value may have surplus leading axes of size 1. */
function withRankAtMost(rank: number, value: Node): Node {
  const surplus = value.shape.slice(0, Math.max(value.shape.length - rank, 0));
  const isDroppable = surplus.every((size) => size === 1);
  return isDroppable ? reshape(value, value.shape.slice(surplus.length)) : value;
}

function write(call: string, fn: Write, region: Region, value: Node): Node {
  const { base, axes, shape } = region;
  const updates = stretch(call, value, shape);
  const isPartial = (taken: Range | Picks, axis: number): boolean =>
    isPicks(taken) || !coversAll(taken, base.shape[axis]);
  const last = axes.findLastIndex(isPartial);
  if (last < 0) return combine(fn, base, updates);

  const trailing = axes.length - 1 - last;
  const taken = axes[last];
  const isOneMask = isPicks(taken) && axes.findIndex(isPartial) === last;
  if (isOneMask && taken.mask && value.shape.length <= trailing) {
    const mask = spread(reshape(taken.mask, [base.shape[last]]), last, base.shape);
    return writeWhere(fn, mask, base, stretch(call, value, base.shape));
  }
  // Whole trailing axes ride along. Every other axis gets positions, so `base` needs no transpose.
  const leading = shape.slice(0, shape.length - trailing);
  return scatterAny(fn, base, positionsIn(region, last + 1, leading), updates);
}

function writeWhere(fn: Write, mask: Node, x: Node, value: Node): Node {
  // An infinity or NaN outside the mask must not reach the gradient of a factor.
  const operand = fn === "multiply" ? map("where", mask, x, zeroFill(x)) : x;
  return map("where", mask, combine(fn, operand, value), x);
}

/** The positions on the first `count` axes, each laid out in `shape` as `get` lays out its axes. */
function positionsIn({ axes, pickedShape, pickedAt }: Region, count: number, shape: Shape): Node[] {
  return axes.slice(0, count).map((taken, axis) => {
    if (isPicks(taken)) return spread(taken.positions, pickedAt, shape);
    const rangesBefore = axes.slice(0, axis).filter(isRange).length;
    const at = rangesBefore < pickedAt ? rangesBefore : rangesBefore + pickedShape.length;
    return spread(positionsOfRange(taken), at, shape);
  });
}

function positionsOfRange({ start, step, size }: Range): Node {
  const offsets = step === 1 ? iota(size) : map("multiply", iota(size), step);
  return start === 0 ? offsets : map("add", offsets, sizeValue(start));
}
