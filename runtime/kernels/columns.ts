/** Reductions and running totals down the columns of matrices. Rows are read in order, in strips. */

import type { KernelCode } from "../../ir/plan/kernel.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { loop, vectorLoop, when } from "../language/control.js";
import type { Pointer } from "../language/memory.js";
import { constant, type Value, variable } from "../language/value.js";
import { threadCount } from "../threads/pool.js";
import { ceilDivide, clamp, entry, type Launch, type Runner, type Task } from "./entry.js";
import { checkExtent } from "./limits.js";
import { chunkFor, lanesFor, Scope } from "./terms.js";
import { SHORT_RUN, Totaller } from "./totals.js";

/**
 * The columns that are totalled together. Wide strips read memory fastest, but a running total cannot
 * be cut across, so it has only its strips to share between threads.
 */
const STRIPS = { columns: 4096, cumulative: 512 };
/** Too few strips to keep the threads busy are also cut across, into this many parts at most. */
const MAX_PARTS = 16;

type Code = KernelCode<"columns" | "cumulative">;

/** A strip of one matrix. Positions within it count from its first column. */
class Strip {
  readonly lanes: number;

  constructor(
    readonly code: Code,
    readonly scope: Scope,
    readonly first: Value,
    readonly width: Value,
  ) {
    this.lanes = lanesFor(code.terms, scope.task.machine);
  }

  across(body: (column: Value, lanes: number) => void): void {
    vectorLoop(0, this.width, this.lanes, body);
  }

  readRow(middle: Value, body: (column: Value, elements: Value) => void): void {
    const { value } = this.code.form;
    const scope = this.scope.at({ middle }).hoist([value]);
    this.across((column, lanes) =>
      body(column, scope.at({ inner: this.first.add(column), lanes }).vector(value)),
    );
  }
}

/** Visits this task's strips. Each is visited once for each of `parts`. */
function forEachStrip(
  task: Task,
  code: Code,
  [perTask, parts]: readonly [Value, Value],
  body: (strip: Strip, row: Value, part: Value) => void,
): void {
  const { form, terms } = code;
  const inner = task.size(form.inner);
  const strips = inner.add(STRIPS[form.kind] - 1).div(STRIPS[form.kind]);
  const scope = Scope.of(task, terms).hoist([form.value]);
  loop(...task.share(task.size(form.rows).mul(strips).mul(parts), perTask), (unit) => {
    const strip = unit.div(parts);
    const [row, first] = [strip.div(strips), strip.rem(strips).mul(STRIPS[form.kind])];
    body(
      new Strip(code, scope.at({ row }), first, inner.sub(first).min(STRIPS[form.kind])),
      row,
      unit.rem(parts),
    );
  });
}

function measure(launch: Launch, { form, terms }: Code) {
  const [rows, middle, inner] = [form.rows, form.middle, form.inner].map((slot) =>
    launch.value(slot),
  );
  checkExtent(rows * inner, middle);
  const strips = rows * ceilDivide(inner, STRIPS[form.kind]);
  // A narrow strip costs about as much per row as one of 16 columns.
  const chunksPerStrip =
    (Math.max(middle, 1) * clamp(inner, 16, STRIPS[form.kind])) / chunkFor(terms);
  return { results: rows * inner, middle, strips, chunksPerStrip };
}

export function compileColumns(code: KernelCode<"columns">): Runner {
  const { form, terms } = code;
  const totaller = new Totaller(form.fn, terms[form.value].dtype);
  const { dtype, wide } = totaller;
  const fields = { perTask: "count", parts: "count", scratch: "uint64", partials: wide } as const;

  const reduce = entry("columns", fields, (task, { perTask, parts, scratch, partials }) => {
    const own = scratch.plus(task.thread.mul(2 * STRIPS.columns));
    const [short, long] = [own.as(dtype), own.plus(STRIPS.columns).as(wide)];
    const [middle, inner] = [task.size(form.middle), task.size(form.inner)];
    const rowsPerPart = middle.add(parts.sub(1)).div(parts);
    forEachStrip(task, code, [perTask, parts], (strip, row, part) => {
      const fill = (totals: Pointer): void =>
        strip.across((column, lanes) =>
          totals.store(column, totaller.identity(totals.dtype, lanes)),
        );
      const end = part.add(1).mul(rowsPerPart).min(middle);
      const addRun = (first: Value): void => {
        fill(short);
        loop(first, first.add(SHORT_RUN).min(end), (at) =>
          strip.readRow(at, (column, elements) =>
            short.store(column, totaller.combine(short.load(column, elements.lanes), elements)),
          ),
        );
        strip.across((column, lanes) =>
          long.store(column, totaller.extend(long.load(column, lanes), short.load(column, lanes))),
        );
      };
      fill(long);
      loop(part.mul(rowsPerPart), end, addRun, SHORT_RUN);

      const start = row.mul(inner).add(strip.first);
      const output = task.pointer(form.output, dtype).plus(start);
      when(
        parts.eq(1),
        () =>
          strip.across((column, lanes) =>
            output.store(column, totaller.round(long.load(column, lanes))),
          ),
        () =>
          partials
            .plus(part.mul(task.size(form.rows)).mul(inner).add(start))
            .copyFrom(long, strip.width),
      );
    });
  });

  const join = entry(
    "join-columns",
    { parts: "count", partials: wide },
    (task, { parts, partials }) => {
      const results = task.size(form.rows).mul(task.size(form.inner));
      vectorLoop(0, results, 4, (at, lanes) => {
        const total = variable(totaller.identity(wide, lanes));
        loop(0, parts, (part) =>
          total.set(totaller.combine(total, partials.load(part.mul(results).add(at), lanes))),
        );
        task.pointer(form.output, dtype).store(at, totaller.round(total));
      });
    },
  );

  return (launch) => {
    const { results, strips, chunksPerStrip } = measure(launch, code);
    if (results === 0) return;
    const parts = clamp(Math.floor(Math.min(chunksPerStrip, MAX_PARTS / strips)), 1, MAX_PARTS);
    const perTask = Math.ceil(parts / chunksPerStrip);
    const scratch = launch.scratch(threadCount() * 16 * STRIPS.columns);
    const partials = parts > 1 ? launch.scratch(parts * results * bytesOf(wide)) : 0;
    reduce(launch, ceilDivide(strips * parts, perTask), { perTask, parts, scratch, partials });
    if (parts > 1) join(launch, 1, { parts, partials });
  };
}

export function compileCumulative(code: KernelCode<"cumulative">): Runner {
  const { form, terms } = code;
  const totaller = new Totaller(form.fn, terms[form.value].dtype);
  const { dtype, wide } = totaller;

  const run = entry(
    "cumulative",
    { perTask: "count", scratch: wide },
    (task, { perTask, scratch }) => {
      const totals = scratch.plus(task.thread.mul(STRIPS.cumulative));
      const [middle, inner] = [task.size(form.middle), task.size(form.inner)];
      forEachStrip(task, code, [perTask, constant("int32", 1)], (strip, row) => {
        const output = task
          .pointer(form.output, dtype)
          .plus(row.mul(middle).mul(inner).add(strip.first));
        const downOneColumn = (): void => {
          const total = variable(totaller.neutral());
          const scope = strip.scope.at({ inner: strip.first }).hoist([form.value]);
          loop(0, middle, (at) => {
            total.set(totaller.extend(total, scope.at({ middle: at }).value(form.value)));
            output.store(at, totaller.round(total));
          });
        };
        const downMany = (): void => {
          strip.across((column, lanes) => totals.store(column, totaller.neutral(lanes)));
          loop(0, middle, (at) => {
            const line = output.plus(at.mul(inner));
            strip.readRow(at, (column, elements) => {
              const total = totaller.extend(totals.load(column, elements.lanes), elements);
              totals.store(column, total);
              line.store(column, totaller.round(total));
            });
          });
        };
        when(inner.eq(1), downOneColumn, downMany);
      });
    },
  );

  return (launch) => {
    const { middle, strips, chunksPerStrip } = measure(launch, code);
    if (middle === 0) return;
    const perTask = Math.ceil(1 / chunksPerStrip);
    run(launch, ceilDivide(strips, perTask), {
      perTask,
      scratch: launch.scratch(threadCount() * 8 * STRIPS.cumulative),
    });
  };
}
