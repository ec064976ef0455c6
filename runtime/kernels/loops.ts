/** Fused maps and reductions: by rows, or as one row that the threads share. */
import type { KernelCode, Phase, Term } from "../../ir/plan/kernel.js";
import {
  endOfVectors,
  loop,
  repeatWhile,
  taperedLoop,
  vectorLoop,
  when,
} from "../language/control.js";
import type { Pointer } from "../language/memory.js";
import { constant, type Value, type Variable, variable } from "../language/value.js";
import { ceilDivide, entry, type Launch, type Runner, type Task } from "./entry.js";
import { checkExtent } from "./limits.js";
import { chunkFor, lanesFor, readsAcross, Scope } from "./terms.js";
import { SHORT_RUN, Totaller } from "./totals.js";

export const compileLoops = (code: KernelCode<"loops">): Runner =>
  code.form.rows === undefined ? sharedRow(code) : byRows(code, code.form.rows);

/** Each task takes whole rows, so a row is still in cache when the next phase reads it. */
function byRows({ form, terms }: KernelCode<"loops">, rows: number): Runner {
  const run = entry("rows", { rowsPerTask: "count" }, (task, { rowsPerTask }) => {
    const whole = Scope.of(task, terms);
    for (const phase of form.phases) hoist(whole, phase);
    const [start, end] = task.share(task.size(rows), rowsPerTask);
    loop(start, end, (row) => {
      let scope = whole.at({ row, totals: [] });
      for (const phase of form.phases) {
        const totals = runPhase(scope, phase, constant("int32", 0), lengthOf(task, phase));
        const rounded = totallersOf(phase, terms).map((each, at) => each.round(totals[at]));
        scope = scope.at({ totals: [...(scope.position.totals ?? []), ...rounded] });
      }
      scope.store(form.results);
    });
  });
  const chunk = chunkFor(terms);
  return (launch) => {
    const width = form.phases.reduce((sum, phase) => sum + elementsIn(launch, phase), 0);
    checkExtent(launch.value(rows), width);
    const rowsPerTask = ceilDivide(chunk, width + ROW_OVERHEAD);
    run(launch, ceilDivide(launch.value(rows), rowsPerTask), { rowsPerTask });
  };
}

const STRIP = 32;

/** What starting a row costs, in elements. */
const ROW_OVERHEAD = 16;

/** Each task takes a chunk and leaves its totals. The last step joins those, in order. */
function sharedRow({ form, terms }: KernelCode<"loops">): Runner {
  const [phase] = form.phases;
  const totallers = phase ? totallersOf(phase, terms) : [];
  const chunk = chunkFor(terms);
  const fields = { partials: "uint64", chunks: "count", stage: "count" } as const;
  const [CHUNKS, FINISH] = [1, 2];

  const run = entry("loop", fields, (task, { partials, chunks, stage }) => {
    const scope = Scope.of(task, terms);
    const partialOf = (index: Value, at: number): Pointer =>
      partials.plus(index.mul(totallers.length).add(at)).as(totallers[at].wide);
    when(stage.and(CHUNKS).ne(0), () => {
      if (!phase) return;
      const totals = runPhase(scope.at({}), phase, ...task.share(lengthOf(task, phase), chunk));
      for (const [at, total] of totals.entries()) partialOf(task.index, at).store(0, total);
    });
    when(stage.and(FINISH).ne(0), () => {
      const totals = totallers.map((totaller, at) => {
        const total = variable(totaller.identity(totaller.wide));
        loop(0, chunks, (index) =>
          total.set(totaller.combine(total, partialOf(index, at).load(0))),
        );
        return totaller.round(total);
      });
      scope.at({ totals }).store(form.results);
    });
  });

  return (launch) => {
    const length = phase ? elementsIn(launch, phase) : 0;
    const chunks = Math.max(ceilDivide(length, chunk), 1);
    const partials = totallers.length > 0 ? launch.scratch(8 * chunks * totallers.length) : 0;
    run(launch, chunks, { partials, chunks, stage: chunks === 1 ? CHUNKS | FINISH : CHUNKS });
    if (chunks > 1 && form.results.length > 0) run(launch, 1, { partials, chunks, stage: FINISH });
  };
}

const totallersOf = ({ reductions }: Phase, terms: readonly Term[]): Totaller[] =>
  reductions.map(({ fn, value }) => new Totaller(fn, terms[value].dtype));

const lengthOf = (task: Task, { middle, inner }: Phase): Value =>
  middle === undefined ? task.size(inner) : task.size(middle).mul(task.size(inner));

const elementsIn = (launch: Launch, { middle, inner }: Phase): number =>
  checkExtent(1, launch.value(inner) * (middle === undefined ? 1 : launch.value(middle)));

const hoist = (scope: Scope, { reductions, stores }: Phase): Scope =>
  scope.hoist(
    reductions.map(({ value }) => value),
    stores,
  );

/** Runs a phase over a range of a row's elements, and returns its long totals. */
function runPhase(scope: Scope, phase: Phase, start: Value, end: Value): Variable[] {
  const totallers = totallersOf(phase, scope.terms);
  const totals = totallers.map((totaller) => variable(totaller.identity(totaller.wide)));
  const lanes = lanesFor(scope.terms, scope.task.machine);

  const mayBeShort = phase.middle !== undefined || scope.position.row !== undefined;

  const runInner = (outer: Scope, from: Value, to: Value): void => {
    const step = (inner: Value, width: number): Value[] => {
      const element = outer.at({ inner, lanes: width });
      const reduced = phase.reductions.map(({ value }) => element.vector(value));
      element.store(phase.stores);
      return reduced;
    };
    const extend = (values: readonly Value[]): void => {
      for (const [at, total] of totals.entries())
        total.set(totallers[at].extend(total, values[at]));
    };
    if (totals.length === 0) {
      (mayBeShort ? taperedLoop : vectorLoop)(from, to, lanes, step);
      return;
    }
    const reduceVectors = (first: Value, last: Value, width: number): void => {
      const inLanes = totallers.map((totaller) => totaller.inLanes(width));
      const addVector = (inner: Value): void => {
        for (const [at, elements] of step(inner, width).entries()) inLanes[at].add(elements);
      };
      loop(first, last, addVector, width);
      extend(inLanes.map((short) => short.finish()));
    };
    let tail = from;
    for (const width of mayBeShort && lanes > 4 ? [lanes, 4] : [lanes]) {
      const range = [tail, endOfVectors(tail, to, width)] as const;
      scope.task.inBatches(range, SHORT_RUN * width, (first, last) =>
        reduceVectors(first, last, width),
      );
      tail = range[1];
    }
    loop(tail, to, (inner) => extend(step(inner, 1)));
  };

  when(start.lt(end), () => {
    const hoisted = hoist(scope.at({}), phase);
    if (phase.middle === undefined) return runInner(hoisted, start, end);
    const width = scope.task.size(phase.inner);
    const runStrip = (left: Value, right: Value): void =>
      forEachRun(start, end, width, (middle, from, to) => {
        const first = from.max(left);
        runInner(hoist(hoisted.at({ middle }), phase), first, to.min(right).max(first));
      });
    const whole = [constant("int32", 0), width] as const;
    // In strips, the cache lines that one run of a transpose touches are still there for the next.
    return readsAcross(scope.terms)
      ? scope.task.inBatches(whole, STRIP, runStrip)
      : runStrip(...whole);
  });
  return totals;
}

/** Cuts a range of row-major positions in a matrix of `width` columns at the ends of its rows. */
function forEachRun(
  start: Value,
  end: Value,
  width: Value,
  body: (row: Value, from: Value, to: Value) => void,
): void {
  const row = variable(start.div(width.max(1)));
  const from = variable(start.sub(row.mul(width)));
  const left = variable(end.sub(start));
  repeatWhile(
    () => left.gt(0),
    () => {
      const length = width.sub(from).min(left);
      body(row.get(), from.get(), from.add(length));
      left.set(left.sub(length));
      from.set(0);
      row.increase(1);
    },
  );
}
