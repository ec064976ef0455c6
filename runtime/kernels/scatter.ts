/**
 * Updates at positions that may repeat. One thread applies them in order, so the last `set` wins.
 * Many accumulating updates to few elements are cut into parts, each with its own table of totals.
 */

import type { KernelCode } from "../../ir/plan/kernel.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { loop, vectorLoop, when } from "../language/control.js";
import type { Pointer } from "../language/memory.js";
import { constant, type Value, variable } from "../language/value.js";
import { ceilDivide, clamp, entry, type Launch, type Runner, type Task } from "./entry.js";
import { checkExtent } from "./limits.js";
import { lanesFor, Scope } from "./terms.js";
import { Totaller } from "./totals.js";

/** The parts depend on the sizes alone, so float sums are the same on any number of threads. */
const MAX_PARTS = 8;
/** A table pays for itself when it gets this many updates for each of its elements. */
const UPDATES_PER_ELEMENT = 2;
const MIN_PART = 32768;
/** Updates are applied in calls of this many, because the engine optimises code between calls. */
const BATCH = 4096;

type Merge = (target: Pointer, at: Value, update: Value) => void;

export function compileScatter(code: KernelCode<"scatter">): Runner {
  const { form, terms } = code;
  const { dtype } = terms[form.value];
  const totaller = form.fn === "set" ? undefined : new Totaller(form.fn, dtype);
  const positions = form.middle ?? form.inner;

  const direct = entry("scatter", {}, (task) => {
    const merge: Merge = (target, at, update) =>
      target.store(at, totaller?.combine(target.load(at, update.lanes), update) ?? update);
    const range = [constant("int32", 0), task.size(positions)] as const;
    applyUpdates(task, code, task.pointer(form.output, dtype), range, merge);
  });
  const inParts = totaller && compileParts(code, totaller);

  return (launch) => {
    const [size, count] = [launch.value(form.size), launch.value(positions)];
    const updates = checkExtent(count, form.middle === undefined ? 1 : launch.value(form.inner));
    const tables = updates / Math.max(UPDATES_PER_ELEMENT * size, 1);
    const parts =
      2 ** Math.floor(Math.log2(clamp(Math.min(tables, updates / MIN_PART), 1, MAX_PARTS)));
    const isWorthWidening = tables >= 1 && totaller?.wide !== dtype;
    if (inParts && (parts > 1 || isWorthWidening)) inParts(launch, parts);
    else direct(launch, Math.min(updates, 1), {});
  };
}

function compileParts(code: KernelCode<"scatter">, totaller: Totaller) {
  const { form } = code;
  const { dtype, wide } = totaller;
  const positions = form.middle ?? form.inner;
  const fields = { tables: wide, stride: "count", each: "count" } as const;

  const accumulate = entry("scatter-part", fields, (task, { tables, stride, each }) => {
    const table = tables.plus(task.index.mul(stride));
    vectorLoop(0, task.size(form.size), 4, (at, lanes) => table.store(at, totaller.neutral(lanes)));
    applyUpdates(task, code, table, task.share(task.size(positions), each), (target, at, update) =>
      target.store(at, totaller.extend(target.load(at, update.lanes), update)),
    );
  });
  const join = entry(
    "join-parts",
    { ...fields, parts: "count" },
    (task, { tables, stride, each, parts }) => {
      const output = task.pointer(form.output, dtype);
      vectorLoop(...task.share(task.size(form.size), each), 4, (at, lanes) => {
        const total = variable(totaller.extend(totaller.neutral(lanes), output.load(at, lanes)));
        loop(0, parts, (part) =>
          total.set(totaller.combine(total, tables.load(part.mul(stride).add(at), lanes))),
        );
        output.store(at, totaller.round(total));
      });
    },
  );

  return (launch: Launch, parts: number): void => {
    const size = launch.value(form.size);
    // The gap keeps two threads' tables off one cache line, and off its neighbour.
    const stride = size + 256 / bytesOf(wide);
    const tables = launch.scratch(parts * stride * bytesOf(wide));
    accumulate(launch, parts, { tables, stride, each: ceilDivide(launch.value(positions), parts) });
    join(launch, ceilDivide(size, MIN_PART), { tables, stride, each: MIN_PART, parts });
  };
}

function applyUpdates(
  task: Task,
  { form, terms }: KernelCode<"scatter">,
  target: Pointer,
  range: readonly [Value, Value],
  merge: Merge,
): void {
  const { position, value } = form;
  const lanes = lanesFor(terms, task.machine);
  const unlessDropped = (at: Value, apply: () => void): void =>
    form.drops ? when(at.ge(0), apply) : apply();

  const updateElements = (scope: Scope, array: Pointer, start: Value, end: Value): void =>
    vectorLoop(start, end, Math.min(lanes, 8), (inner, width) => {
      const element = scope.at({ inner, lanes: width });
      const [places, updates] = [element.value(position), element.value(value)];
      for (let lane = 0; lane < width; lane++) {
        const at = places.lane(lane);
        unlessDropped(at, () => merge(array, at, updates.lane(lane)));
      }
    });
  const updateRuns = (scope: Scope, array: Pointer, start: Value, end: Value): void =>
    loop(start, end, (middle) => {
      const row = scope.at({ middle }).hoist([position, value]);
      unlessDropped(row.value(position), () => {
        const run = array.plus(row.value(position));
        vectorLoop(0, scope.task.size(form.inner), lanes, (inner, width) =>
          merge(run, inner, row.at({ inner, lanes: width }).vector(value)),
        );
      });
    });

  const update = form.middle === undefined ? updateElements : updateRuns;
  task.inBatches(range, BATCH, (start, end) =>
    task.apart("updates", { target, start, end }, (own, inner) =>
      update(Scope.of(inner, terms).hoist([position, value]), own.target, own.start, own.end),
    ),
  );
}
