/** Orders units for low peak memory. */
import { DirectedGraph } from "graphology";
import { topologicalSort } from "graphology-dag";
import { bytesOf } from "../ir/dtype.js";
import { postOrder } from "../ir/graph.js";
import type { BufferId } from "../ir/kernel.js";
import type { Buffer } from "../ir/plan.js";
import { evaluateSize, productOf } from "../ir/size.js";
import type { Unit } from "./fusion/fuse.js";

/** What a size that is not known yet counts as. */
const TYPICAL_SIZE = 2 ** 16;

const estimatedBytes = ({ dtype, shape }: Buffer): number =>
  bytesOf(dtype) * evaluateSize(productOf(shape), ({ max }) => Math.min(max, TYPICAL_SIZE));

/**
 * Runs each unit right after its inputs, and of those first the one that needs the most room beyond
 * its result: Sethi and Ullman's order, which is the best there is for a tree.
 */
export function schedule(units: readonly Unit[], buffers: readonly Buffer[]): readonly Unit[] {
  if (units.length <= 2) return units;
  const graph = new DirectedGraph<{ unit: Unit; bytes: number; peak: number }>();
  const makers = new Map<BufferId, string>();
  for (const [at, unit] of units.entries()) {
    const writes = new Set(unit.steps.flatMap((step) => step.writes));
    const bytes = [...writes].reduce((sum, buffer) => sum + estimatedBytes(buffers[buffer]), 0);
    const key = graph.addNode(at, { unit, bytes, peak: bytes });
    for (const maker of unit.needs.flatMap((buffer) => makers.get(buffer) ?? [])) {
      graph.mergeEdge(maker, key);
    }
    for (const buffer of writes) makers.set(buffer, key);
  }

  const headroom = (key: string): number =>
    graph.getNodeAttribute(key, "peak") - graph.getNodeAttribute(key, "bytes");
  const inputsOf = (key: string): string[] =>
    graph.inNeighbors(key).sort((a, b) => headroom(b) - headroom(a));
  for (const key of topologicalSort(graph)) {
    let [held, peak] = [0, 0];
    for (const input of inputsOf(key)) {
      peak = Math.max(peak, held + graph.getNodeAttribute(input, "peak"));
      held += graph.getNodeAttribute(input, "bytes");
    }
    graph.setNodeAttribute(
      key,
      "peak",
      Math.max(peak, held + graph.getNodeAttribute(key, "bytes")),
    );
  }

  const ends = graph.filterNodes((key) => graph.outDegree(key) === 0);
  return postOrder(ends, inputsOf).map((key) => graph.getNodeAttribute(key, "unit"));
}
