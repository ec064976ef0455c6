/** The outer loops of a nest. */
import type { Code } from "../../../ir/plan/kernel.js";
import { loop } from "../../language/control.js";
import { select, type Value, variable } from "../../language/value.js";
import type { Task } from "../entry.js";
import { SCALARS } from "./needs.js";
import type { PassCode } from "./passes.js";
import { Position, rootsOf } from "./position.js";
import { forEachRun, forEachStep, lengthOf, type Range, toValue, vectorsFor } from "./walk.js";

/** A task's range is a multiple of this many steps, so that only the last has a scalar tail. */
export const WHOLE_VECTORS = 64;
/**
 * A transposing nest takes tiles of at least this size, whose cache lines it then uses whole. Lines
 * that lie a multiple of `crowded` elements apart share few sets of the cache, and fewer of them fit.
 */
export const TILE = { rows: 32, columns: 128, crowded: 256, crowdedColumns: 32 };

/** Visits a range of rows, with their places. `passes` are those that `body` runs. */
export function forEachRow(
  task: Task,
  code: Code<"nest">,
  passes: readonly PassCode[],
  range: Range | undefined,
  body: (row: Position, place: Value) => void,
  roots = rootsOf(code, code.form.results),
): void {
  const { outer: axes, vectors: side, tiled } = code.form;
  const start = Position.of(task, code);
  const isSure = ({ pass }: PassCode): boolean =>
    pass.axes.every((a) => "constant" in code.axes[a]);
  const walk = {
    axes,
    range,
    roots: [...roots, ...passes.filter(isSure).flatMap((pass) => pass.roots)],
    otherRoots: passes.flatMap((pass) => pass.roots),
  };
  const vectors = side === "outer" ? vectorsFor(start, axes) : SCALARS;
  const width = lengthOf(start, axes.slice(-1));
  if (!tiled || typeof width === "number") {
    forEachRun(start, walk, (run) => forEachStep(run, vectors, body));
    return;
  }
  const height = toValue(lengthOf(start, axes.slice(-2, -1)));
  const isCrowded = height.rem(TILE.crowded).eq(0);
  const columns = variable(select(isCrowded, toValue(TILE.crowdedColumns), TILE.columns));
  loop(0, width.add(columns).sub(1).div(columns), (tile) => {
    const left = tile.mul(columns);
    const right = left.add(columns);
    forEachRun(start, walk, (run) => {
      const from = left.max(run.range[0]);
      forEachStep({ ...run, range: [from, right.min(run.range[1]).max(from)] }, vectors, body);
    });
  });
}
