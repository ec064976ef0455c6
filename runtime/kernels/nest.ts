/** Fused maps and reductions. Threads share out the rows or, where those are few, the one pass over them. */
import type { Code } from "../../ir/plan/kernel.js";
import { when } from "../language/control.js";
import {
  type Compiled,
  ceilDivide,
  entry,
  roundUp,
  specialised,
  type Task,
  tasksFor,
} from "./entry.js";
import { checkExtent } from "./limits.js";
import { forEachOverlapping, overlappingLanes } from "./loops/overlap.js";
import { PassCode } from "./loops/passes.js";
import { Position, rootsOf } from "./loops/position.js";
import { forEachRow, TILE, WHOLE_VECTORS } from "./loops/rows.js";
import { forEachRun, granuleOf, measure, type Range, toValue } from "./loops/walk.js";
import { sharedPass } from "./shared-pass.js";

export function compileNest(code: Code<"nest">): Compiled {
  const { form } = code;
  const passes = form.passes.map((pass) => new PassCode(code, pass));
  const granule = granuleOf(code, form.outer);
  const isMap = passes.length === 0;
  const inParts = passes.length === 1 ? sharedPass(code, passes[0]) : undefined;

  /** Each row is still in cache when the next pass reads it. */
  const runRows = (task: Task, range?: Range, lanes: readonly number[] = []): void =>
    forEachRow(task, code, passes, range, (start) => {
      let row = start;
      for (const [at, pass] of passes.entries()) {
        const states = pass.start(row);
        if (lanes[at]) pass.runOverlapping(row, states, lanes[at]);
        else pass.run(row, states);
        row = pass.finish(row, states);
      }
      row.store(form.results);
    });
  /** The range must be of whole rows. Fixed loops are never cut, so those outside it come as empty runs. */
  const mapShortRows = (task: Task, range: Range, lanes: number): void => {
    const roots = rootsOf(code, form.results);
    forEachRun(Position.of(task, code), { axes: form.outer, range, roots }, (run) =>
      when(toValue(run.range[0]).lt(run.range[1]), () =>
        forEachOverlapping(run.position, form.outer[form.outer.length - 1], lanes, (vector) => {
          vector.hoist(roots, true);
          return () => vector.store(form.results);
        }),
      ),
    );
  };

  /** The loops that may end in an overlapping vector: a map's rows, or each pass. */
  const inner = isMap
    ? [form.outer.length > 1 && !form.tiled ? form.outer : []]
    : form.passes.map(({ axes }) => (form.vectors === "passes" && axes.length === 1 ? axes : []));
  /** The key lists the lanes of those that do. */
  const byRows = specialised((key: string) =>
    entry("rows", { rows: "count", each: "count" }, (task, { rows, each }) => {
      const [range, lanes] = [task.share(rows, each), key.split(",").map(Number)];
      if (isMap && lanes[0]) mapShortRows(task, range, lanes[0]);
      else runRows(task, range, lanes);
    }),
  );

  return {
    run(launch) {
      const rows = measure(launch, code, form.outer);
      if (rows === 0) return;
      for (const { axes } of form.passes) checkExtent(rows, measure(launch, code, axes));
      if (inParts?.(launch, rows)) return;
      const lanes = inner.map((axes) => overlappingLanes(launch, code, axes));
      const isShort = isMap && lanes[0];
      const width = form.tiled || isShort ? measure(launch, code, form.outer.slice(-1)) : 0;
      let unit = form.vectors === "outer" ? WHOLE_VECTORS : 1;
      if (isShort) unit = width;
      else if (form.tiled && rows >= 2 * TILE.rows * width) unit = TILE.rows * width;
      const each = Math.min(roundUp(ceilDivide(rows, tasksFor(launch.work)), unit * granule), rows);
      byRows(lanes.some(Boolean) ? lanes.join() : "")(launch, ceilDivide(rows, each), {
        rows,
        each,
      });
    },
    inline: { room: () => 0, build: (task) => runRows(task) },
  };
}
