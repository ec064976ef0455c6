import type { Combiner } from "../../ir/ops/scalar-ops.js";
import type { BufferId } from "../../ir/plan/kernel.js";
import { divideExactly, type Size, sameSize } from "../../ir/types/size.js";
import { type Expression, type Expressions, subexpressions } from "./expression.js";

/** The loop of one stored node. A map is over `inner` alone, and a reduction over `row` and `inner`. */
export interface Stage {
  readonly buffer: BufferId;
  readonly fn?: Combiner;
  readonly rows: Size;
  readonly inner: Size;
  readonly value: Expression;
  /** Where in the buffer the result goes. */
  readonly index: Expression;
}

export interface Placed extends Stage {
  /** The pass over the row that computes it. A map with one element per row has none. */
  readonly phase: number | undefined;
  /** The first phase that can use it. */
  readonly ready: number;
}

export interface Layout {
  readonly rows: Size;
  readonly stages: readonly Placed[];
  /** The length of each phase. */
  readonly phases: readonly Size[];
}

/** Adds a stage to a layout, or gives `undefined` if it cannot share that kernel. */
export function place(
  layout: Layout | undefined,
  stage: Stage,
  pool: Expressions,
): Layout | undefined {
  if (!layout) return append({ rows: stage.rows, stages: [], phases: [] }, stage, pool);
  if (!stage.fn || sameSize(stage.rows, layout.rows)) return append(layout, stage, pool);
  // A kernel of maps alone can still be cut into the rows that a reduction asks for.
  if (layout.stages.some(({ fn }) => fn)) return undefined;
  return [...layout.stages, stage].reduce<Layout | undefined>(
    (cut, each) => cut && append(cut, each, pool),
    { rows: stage.rows, stages: [], phases: [] },
  );
}

function append(layout: Layout, given: Stage, pool: Expressions): Layout | undefined {
  const stage = inRows(given, layout.rows, pool);
  if (!stage) return undefined;
  const needsNoLoop = !stage.fn && stage.inner === 1;
  let earliest = 0;
  for (const { op, operands } of subexpressions([stage.value])) {
    const source = "buffer" in op && layout.stages.find(({ buffer }) => buffer === op.buffer);
    if (!source) continue;
    if (operands[0] !== source.index) return undefined;
    const isPerElement = !source.fn && source.phase !== undefined;
    if (isPerElement && (needsNoLoop || !sameSize(source.inner, stage.inner))) return undefined;
    earliest = Math.max(earliest, source.ready);
  }
  if (needsNoLoop) {
    return {
      ...layout,
      stages: [...layout.stages, { ...stage, phase: undefined, ready: earliest }],
    };
  }
  const found = layout.phases.findIndex(
    (size, at) => at >= earliest && sameSize(size, stage.inner),
  );
  const phases = found < 0 ? [...layout.phases, stage.inner] : layout.phases;
  // One row is split between threads, which cannot wait for each other between phases.
  if (layout.rows === 1 && phases.length > 1) return undefined;
  const phase = found < 0 ? phases.length - 1 : found;
  const placed = { ...stage, phase, ready: phase + (stage.fn ? 1 : 0) };
  return { rows: layout.rows, stages: [...layout.stages, placed], phases };
}

function inRows(stage: Stage, rows: Size, pool: Expressions): Stage | undefined {
  if (sameSize(stage.rows, rows)) return stage;
  const inner = divideExactly(stage.inner, rows);
  if (inner === undefined || inner === 0) return undefined;
  const cut = splitInner(pool, pool.axis("row", rows), inner);
  return { ...stage, rows, inner, value: cut(stage.value), index: cut(stage.index) };
}

/** Rewrites expressions for an inner loop that has become `outer` runs of `length`. */
export function splitInner(pool: Expressions, outer: Expression, length: Size) {
  const position = pool.linear([
    [outer, length],
    [pool.axis("inner", length), 1],
  ]);
  return pool.replacer(({ op, varies }) => (op.kind === "axis" && varies ? position : undefined));
}
