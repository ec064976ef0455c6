/** Orders units for low peak memory. */

import { postOrder } from "../ir/graph.js";
import type { BufferId } from "../ir/plan/kernel.js";
import type { Buffer } from "../ir/plan/plan.js";
import { bytesOf } from "../ir/types/dtype.js";
import { evaluateSize, productOf } from "../ir/types/size.js";
import type { Unit } from "./fusion/fuse.js";

/** What a size that is not known yet counts as. */
const TYPICAL_SIZE = 2 ** 16;

const estimatedBytes = ({ dtype, shape }: Buffer): number =>
  bytesOf(dtype) * evaluateSize(productOf(shape), ({ max }) => Math.min(max, TYPICAL_SIZE));

interface Demand {
  readonly unit: Unit;
  /** In the order in which to run them. */
  readonly inputs: readonly Demand[];
  /** The bytes of its results, and the most that are held on the way to them. */
  readonly bytes: number;
  readonly peak: number;
}

/**
 * Runs each unit right after its inputs, and of those first the one that needs the most room beyond
 * its result: Sethi and Ullman's order, which is the best there is for a tree. The units must come
 * in some order in which they can run.
 */
export function schedule(units: readonly Unit[], buffers: readonly Buffer[]): Unit[] {
  const makers = new Map<BufferId, Demand>();
  const ends = new Set<Demand>();
  for (const unit of units) {
    const writes = new Set(unit.steps.flatMap((step) => step.writes));
    const bytes = [...writes].reduce((sum, buffer) => sum + estimatedBytes(buffers[buffer]), 0);
    const inputs = [...new Set(unit.needs.flatMap((buffer) => makers.get(buffer) ?? []))];
    inputs.sort((a, b) => b.peak - b.bytes - (a.peak - a.bytes));
    let [held, peak] = [0, 0];
    for (const input of inputs) {
      peak = Math.max(peak, held + input.peak);
      held += input.bytes;
      ends.delete(input);
    }
    const demand = { unit, inputs, bytes, peak: Math.max(peak, held + bytes) };
    ends.add(demand);
    for (const buffer of writes) makers.set(buffer, demand);
  }
  return postOrder([...ends], ({ inputs }) => inputs).map(({ unit }) => unit);
}
