/** One pass of a nest over one row, or over a vector of rows. */
import type { Code, RowPass } from "../../../ir/plan/kernel.js";
import type { TermId } from "../../../ir/plan/terms.js";
import { times } from "../../language/times.js";
import { select, type Value, type Variable, variable } from "../../language/value.js";
import { type Accumulator, accumulatorFor } from "./accumulators.js";
import { SCALARS } from "./needs.js";
import { forEachOverlapping } from "./overlap.js";
import { type Position, rootsOf } from "./position.js";
import {
  enter,
  forEachRun,
  forEachStretch,
  type Range,
  steps,
  toValue,
  vectorsFor,
} from "./walk.js";

/** The state of each of a pass's reductions. */
export type States = readonly (readonly Variable[])[];

export class PassCode {
  readonly accumulators: readonly Accumulator[];
  readonly roots: readonly TermId[];

  constructor(
    readonly code: Code<"nest">,
    readonly pass: RowPass,
  ) {
    const { reductions, stores } = pass;
    this.accumulators = reductions.map((each) =>
      accumulatorFor(each, code.terms[each.value].dtype),
    );
    this.roots = [...reductions.map(({ value }) => value), ...rootsOf(code, stores)];
  }

  start(row: Position): States {
    return this.accumulators.map((each) => each.start(row.lanes).map(variable));
  }

  /** The row with this pass's totals. */
  finish(row: Position, states: States): Position {
    return row.withTotals(this.accumulators.map((each, at) => each.result(states[at])));
  }

  /** By default it takes the whole row. */
  run(row: Position, states: States, range?: Range): void {
    const { pass, accumulators, roots } = this;
    const { outer, vectors: side } = this.code.form;
    const mayBeShort = outer.length > 0 || pass.axes.length > 1;
    const vectors = side === "passes" ? vectorsFor(row, pass.axes, mayBeShort) : SCALARS;
    const batchLength = Math.min(...accumulators.map((each) => each.batchLength));

    forEachRun(row, { axes: pass.axes, range, roots }, (run) =>
      forEachStretch(run.range, vectors.widths, (stretch, lanes) =>
        forEachBatch(stretch, batchLength * lanes, accumulators.length > 0, (batch) => {
          this.#addBatch(states, Math.max(lanes, row.lanes), (add) =>
            steps(batch, lanes, (step) => add(...enter(run, step, lanes, vectors))),
          );
        }),
      ),
    );
  }

  /** Takes `count` steps of a pass that has one loop, as one batch with code for each. */
  runUnrolled(row: Position, states: States, first: Value, count: number): void {
    const outside = row.within().hoist(this.roots, true);
    this.#addBatch(states, row.lanes, (add) => {
      for (const step of times(count, (at) => first.add(at)))
        add(outside.at(this.pass.axes[0], step), step);
    });
  }

  /** Takes a short pass that has one loop, as one batch. */
  runOverlapping(row: Position, states: States, lanes: number): void {
    const outside = row.within().hoist(this.roots, true);
    this.#addBatch(
      states,
      lanes,
      (add) =>
        forEachOverlapping(outside, this.pass.axes[0], lanes, (position, step, isNew) => {
          position.hoist(this.roots, true);
          return () => add(position, step, isNew);
        }),
      true,
    );
  }

  #addBatch(
    states: States,
    lanes: number,
    visit: (add: (position: Position, place: Value, isNew?: Value) => void) => void,
    isShort = false,
  ): void {
    const { reductions, stores } = this.pass;
    const open = this.accumulators.map((each, at) => each.open(states[at], lanes, isShort));
    visit((position, place, isNew) => {
      const elements = reductions.map(({ value }, at) => {
        const [vector, { dtype }] = [position.vector(value), this.code.terms[value]];
        return isNew ? select(isNew, vector, this.accumulators[at].neutral(dtype)) : vector;
      });
      position.store(stores);
      for (const [at, each] of open.entries()) each.add(elements[at], place);
    });
    for (const each of open) each.close();
  }
}

/** A loop may look this far past its end without leaving int32. */
const LONGEST_BATCH = 2 ** 20;

function forEachBatch(
  range: Range,
  length: number,
  isNeeded: boolean,
  body: (batch: Range) => void,
) {
  const [start, end] = range;
  const isOne = typeof start === "number" && typeof end === "number" && end - start <= length;
  const each = Math.min(length, LONGEST_BATCH);
  if (isOne || !isNeeded) body(range);
  else steps(range, each, (first) => body([first, first.add(each).min(toValue(end))]));
}
