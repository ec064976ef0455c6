/** Adds the host's steps: each size is read, and each check made, as soon as it can be. */
import { sourcesOf } from "../ir/build.js";
import { symbolsOf } from "../ir/graph.js";
import type { Graph, Node } from "../ir/node.js";
import { conditionsOf } from "../ir/ops/conditions.js";
import type { BufferId } from "../ir/plan/kernel.js";
import type { Step } from "../ir/plan/plan.js";
import { type Shape, sizeKey } from "../ir/types/size.js";
import { BLANK } from "./fusion/steps.js";

export function withChecks(
  graph: Graph,
  steps: readonly Step[],
  bufferOf: (node: Node) => BufferId,
): Step[] {
  const lastWrite = new Map<BufferId, number>();
  for (const [at, step] of steps.entries())
    for (const buffer of step.writes) lastWrite.set(buffer, at);
  /** The host's steps before the first step, and after each. */
  const gaps: Step[][] = Array.from({ length: steps.length + 1 }, () => []);
  const add = (step: Step, sizes: Shape, ...filled: Node[]): void => {
    const awaited = [...sourcesOf(sizes), ...filled].map(
      (node) => lastWrite.get(bufferOf(node)) ?? -1,
    );
    gaps[Math.max(-1, ...awaited) + 1].push(step);
  };

  for (const symbol of symbolsOf(graph)) {
    add({ ...BLANK, kind: "size", symbol, reads: [bufferOf(symbol.source)] }, [], symbol.source);
  }
  const made = new Set<string>();
  for (const node of graph.nodes) {
    const { op } = node;
    if (op.kind === "parameter" || op.kind === "result") {
      const of = op.kind === "parameter" ? op.name : node.inputs[0].op.kind;
      const view = { buffer: bufferOf(node), shape: node.shape };
      const step: Step = { ...BLANK, kind: "shape", ...view, of, nodes: [node] };
      if (node.shape.length > 0) add(step, node.shape, node);
    }
    for (const condition of conditionsOf(node)) {
      const { left, relation, right } = condition;
      const key = sizeKey(left) + relation + sizeKey(right);
      if (!made.has(key)) add({ ...BLANK, kind: "check", condition, nodes: [node] }, [left, right]);
      made.add(key);
    }
  }
  return gaps.flatMap((gap, at) => [...gap, ...steps.slice(at, at + 1)]);
}
