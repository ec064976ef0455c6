/**
 * Short loops in vectors of one width. What is left over is taken as one more whole vector, which
 * overlaps the one before it. On a row of 30, a tail of scalars would cost more than all the rest.
 */
import type { Code, Dimension } from "../../../ir/plan/kernel.js";
import { loop } from "../../language/control.js";
import { ramp, type Value } from "../../language/value.js";
import type { Launch } from "../entry.js";
import { mayRaise, vectorsAlong } from "./needs.js";
import type { Position } from "./position.js";
import { lengthOf, measure, toValue } from "./walk.js";

/** Beyond this length the tail no longer shows. */
const LONGEST = 256;
/** In additions. Less work does not repay the code for another width. */
const LEAST_WORK = 2 ** 15;

/** The lanes in which to take a dimension's last loop with an overlap, if that suits it. */
export function overlappingLanes(launch: Launch, code: Code, axes: Dimension): number | undefined {
  if (launch.work < LEAST_WORK || axes.length === 0) return undefined;
  const length = measure(launch, code, axes.slice(-1));
  if (length < 4 || length > LONGEST) return undefined;
  // The last vector goes first, and so would raise its fault ahead of an earlier one.
  if (mayRaise(code.terms)) return undefined;
  const { widths, packs } = vectorsAlong(code, axes[axes.length - 1], launch.target.machine, true);
  let lanes = widths[0];
  // A narrower vector is as slow as a whole register, and a wider one must not waste much.
  while (lanes > length || (lanes > Math.max(widths[1], 4) && (-length & (lanes - 1)) > length / 4))
    lanes /= 2;
  return packs ? undefined : lanes;
}

/**
 * `read` does the loads for a vector, and gives the function that does the rest. The last vector is
 * read before anything is stored, since an output may overwrite an input. `isNew` marks its lanes
 * that no other vector has.
 */
export function forEachOverlapping(
  outside: Position,
  axis: number,
  lanes: number,
  read: (position: Position, step: Value, isNew?: Value) => () => void,
): void {
  const last = toValue(lengthOf(outside, [axis])).sub(lanes);
  const isNew = ramp(lanes).ge(last.neg().and(lanes - 1));
  const finishLast = read(outside.at(axis, last, lanes), last, isNew);
  loop(0, last, (step) => read(outside.at(axis, step, lanes), step)(), lanes);
  finishLast();
}
