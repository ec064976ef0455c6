import { close } from "../ir/graph.js";
import type { Plan } from "../ir/plan.js";
import { formatGraph } from "../ir/print.js";
import { toNode } from "./array/operands.js";
import { type GraphView, type NodeView, viewGraph } from "./explanation/graph-view.js";
import { planLast, runPasses } from "./explanation/history.js";
import type { TracedFunction } from "./transforms/signature.js";
import { flatten } from "./transforms/tree.js";
import type { Returned } from "./transforms/types.js";

export interface Explanation {
  readonly graph: GraphView;
  readonly stages: readonly { name: string; graph: GraphView; rules: readonly string[] }[];
  readonly kernels: readonly { kind: string; nodes: readonly NodeView[] }[];
  toString(): string;
}

/**
 * Says how the arrays of a tree would be computed. It computes nothing.
 *
 * @example
 * const x = lz.asarray([1, -2, 3]);
 * lz.explain(lz.exp(x.get(x.gt(0))).sum()).kernels.length; // 1
 */
export function explain(tree: Returned): Explanation {
  const { structure, leaves } = flatten("explain", "the argument", tree);
  const outputs = leaves.map((leaf) => toNode("explain", leaf));
  const signature = { names: [], arguments: [], sizes: [], inputs: [], result: structure };
  return explainGraph({ ...close([], outputs), signature });
}

export function explainGraph({ graph }: TracedFunction): Explanation {
  const versions = [{ name: "traced", graph, rules: [] }, ...runPasses(graph)];
  const last = versions[versions.length - 1].graph;
  const kernelsOf = (plan: Plan): Explanation["kernels"] =>
    plan.steps.flatMap((step) => {
      if (step.kind === "cond") return [step.onTrue, step.onFalse].flatMap(kernelsOf);
      if (step.kind === "while") return [step.test, step.body].flatMap(kernelsOf);
      if (step.kind === "scan") return kernelsOf(step.body);
      if (step.kind !== "kernel") return [];
      return {
        kind: step.kernel.form.kind,
        nodes: step.nodes.map(viewGraph(plan.graph).viewOfNode),
      };
    });
  return {
    graph: viewGraph(graph).view,
    stages: versions.map((each) => ({ ...each, graph: viewGraph(each.graph).view })),
    kernels: kernelsOf(planLast(last)),
    toString: () => formatGraph(last),
  };
}
