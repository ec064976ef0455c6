/** What each term of a kernel depends on, and how wide the vectors of each loop should be. */
import type { Code } from "../../../ir/plan/kernel.js";
import type { AxisId, Term } from "../../../ir/plan/terms.js";
import { bytesOf } from "../../../ir/types/dtype.js";
import { type Machine, PACKED_LANES } from "../../language/syntax.js";

export interface Needs {
  readonly axes: readonly AxisId[];
  /** How many totals must have been found. */
  readonly totals: number;
  /** Whether it reads memory or may raise, so that it must not run for an element that is not there. */
  readonly mayFail: boolean;
}

const FALLIBLE: ReadonlySet<Term["op"]["kind"]> = new Set([
  "load",
  "stream",
  "search",
  "index",
  "assert",
]);

/** Whether any of these terms checks its elements, and so can stop the kernel with a fault. */
export const mayRaise = (terms: readonly Term[]): boolean => terms.some(({ op }) => "fault" in op);

const known = new WeakMap<Code, Needs[]>();

export function needsOf(code: Code): readonly Needs[] {
  const needs = known.get(code) ?? [];
  known.set(code, needs);
  for (const { op, operands } of code.terms.slice(needs.length)) {
    let axes: readonly AxisId[] = "axis" in op ? [op.axis] : [];
    let totals = op.kind === "total" ? op.reduction + 1 : 0;
    let mayFail = FALLIBLE.has(op.kind);
    for (const operand of operands) {
      const others = needs[operand];
      if (others.axes.some((axis) => !axes.includes(axis)))
        axes = [...new Set([...axes, ...others.axes])];
      totals = Math.max(totals, others.totals);
      mayFail ||= others.mayFail;
    }
    needs.push({ axes, totals, mayFail });
  }
  return needs;
}

/** How a loop takes its elements. */
export interface Vectors {
  /** Descending, and ending in 1. Each takes what the one before it has left. */
  readonly widths: readonly number[];
  /** Whether narrow elements stay packed in the widest. */
  readonly packs: boolean;
}

export const SCALARS: Vectors = { widths: [1], packs: false };

/** Work on 32-bit lanes above this cost has enough independent steps of its own to hide latency. */
const LONG_BODY = 100;
const MAX_LANES = 32;

/**
 * Several hardware vectors at once hide latency, as long as the registers hold out. A loop that
 * `mayBeShort` takes what is left in narrower vectors before it turns to scalars.
 */
export function vectorsAlong(
  code: Code,
  axis: AxisId,
  machine: Machine,
  mayBeShort: boolean,
): Vectors {
  const needs = needsOf(code);
  const { terms } = code;
  const varying = terms.filter((_, id) => needs[id].axes.includes(axis) || needs[id].totals > 0);
  const steps = varying.flatMap(({ op, operands }) => {
    const step = op.kind === "stream" && op.axis === axis ? terms[operands[1]].op : undefined;
    return step ? [step.kind === "constant" ? step.value : Number.NaN] : [];
  });
  const isLaneByLane =
    steps.some(Number.isNaN) ||
    varying.some(({ op }) => ["load", "search", "quotient", "remainder"].includes(op.kind));
  const sizes = varying.map(({ dtype }) => bytesOf(dtype));
  const widest = Math.max(1, ...sizes);
  const perVector = Math.max(machine.vectorBytes / Math.max(widest, 4), 4);

  const hasNarrow = varying.some(({ op, dtype }) => op.kind === "stream" && bytesOf(dtype) < 4);
  const packs = hasNarrow && widest <= 4 && !isLaneByLane && steps.every((step) => step === 1);
  const isLong = code.cost > LONG_BODY && widest <= 4;
  const hasManyTotals = terms.filter(({ op }) => op.kind === "total").length > 2;
  const count = steps.some((step) => step > 1)
    ? 1
    : isLaneByLane || isLong || hasManyTotals
      ? 2
      : 4;
  const plain = Math.max((count * machine.vectorBytes) / Math.max(widest, 4), 4);
  const lanes = packs ? Math.max(plain, widest < 4 ? MAX_LANES : PACKED_LANES) : plain;
  const rest = mayBeShort ? [packs && widest < 4 ? PACKED_LANES : perVector, 4] : [];
  const first = Math.min(lanes, MAX_LANES);
  return { widths: [...new Set([first, ...rest.filter((width) => width < first), 1])], packs };
}
