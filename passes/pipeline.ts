/** The passes, in order: graph to graph, and then graph to plan. */
import type { Graph, Node } from "../ir/node.js";
import type { Plan } from "../ir/plan/plan.js";
import { assignBuffers } from "./buffers.js";
import { withChecks } from "./checks.js";
import { fuse } from "./fusion/fuse.js";
import { toRealStorage } from "./real-storage.js";
import { type Recorder, type Rule, rewrite } from "./rewrite.js";
import { LOWERING_RULES } from "./rules/lowering.js";
import { schedule } from "./schedule.js";
import { DATA_DEPENDENT_RULES, ORDINARY_RULES } from "./simplify.js";

/** A named pure function that keeps a graph's parameters and the values of its outputs. */
export interface Pass {
  readonly name: string;
  readonly run: (graph: Graph, record?: Recorder) => Graph;
}

/** A pass that adds rules to the ordinary ones. It skips a graph in which none of them applies. */
function rulePass(name: string, rules: readonly Rule[]): Pass {
  const all = [...ORDINARY_RULES, ...rules];
  const applies = (node: Node): boolean =>
    rules.some((each) => each.kind === node.op.kind && each.apply(node));
  return {
    name,
    run: (graph, record) => (graph.nodes.some(applies) ? rewrite(graph, all, record) : graph),
  };
}

export const PASSES: readonly Pass[] = [
  { name: "real-storage", run: toRealStorage },
  { name: "simplify", run: (graph, record) => rewrite(graph, ORDINARY_RULES, record) },
  rulePass("lower", LOWERING_RULES),
  rulePass("data-dependent", DATA_DEPENDENT_RULES),
];

/** Told of the graph after each pass, subgraphs' passes included. */
export type Observer = (pass: Pass, graph: Graph) => void;

/** The tests run the verifier from here. */
export const pipelineHooks: { afterPass: Observer | undefined } = { afterPass: undefined };

export function optimise(graph: Graph): Graph {
  return PASSES.reduce((current, pass) => {
    const next = pass.run(current);
    pipelineHooks.afterPass?.(pass, next);
    return next;
  }, graph);
}

/** Plans a graph that has been through the passes. `planSubgraph` plans its control flow. */
export function planOptimised(graph: Graph, planSubgraph: (graph: Graph) => Plan = plan): Plan {
  const { workspace, units } = fuse(graph, planSubgraph);
  const bufferOf = (node: Node) => workspace.bufferOf(node);
  const steps = schedule(units, workspace.buffers).flatMap((unit) => unit.steps);
  return assignBuffers({
    graph,
    buffers: workspace.buffers,
    parameters: graph.parameters.map(bufferOf),
    steps: withChecks(graph, steps, bufferOf),
    outputs: graph.outputs.map((node) => ({ buffer: bufferOf(node), shape: node.shape })),
  });
}

export const plan = (graph: Graph): Plan => planOptimised(optimise(graph));
