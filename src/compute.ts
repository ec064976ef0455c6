/** The whole trip: call -> node -> (a read) -> graph -> cache -> passes -> plan -> kernels -> value. */
import { settle } from "../ir/build.js";
import { BoundedCache } from "../ir/cache.js";
import { MemoryError } from "../ir/errors.js";
import { close } from "../ir/graph.js";
import type { Graph, Node } from "../ir/node.js";
import type { Plan } from "../ir/plan/plan.js";
import { plan } from "../passes/pipeline.js";
import { environments } from "../runtime/execution/backends.js";
import { runPlan } from "../runtime/execution/run.js";
import type { Tensor } from "../runtime/memory/tensor.js";
import { interpret } from "../runtime/reference/interpreter.js";
import { settings } from "../runtime/settings.js";
import { isLeaf, knownValue, type Survey, survey, valueOfLeaf } from "./engine/survey.js";

/** A graph, ready to run on values. It is planned the first time that it does. */
export type Program = (call: string, inputs: readonly Tensor[]) => Tensor[];

export function compile(graph: Graph): Program {
  const dtypes = graph.outputs.map(({ dtype }) => dtype);
  let planned: Plan | undefined;
  return (call, inputs) => {
    const environment = environments[settings.backend];
    try {
      if (!environment) return interpret(graph, inputs);
      planned ??= plan(graph);
      return runPlan({ plan: planned, dtypes, environment }, inputs);
    } catch (error) {
      // A fused step belongs to no one function, so the error names the call that ran it.
      throw error instanceof MemoryError ? new MemoryError(`${call}: ${error.message}`) : error;
    }
  };
}

const programs = new BoundedCache<Program>(512);

/** Computes nodes as one graph, keeps the values in their cells, and returns them. */
export function read(call: string, nodes: readonly Node[]): Tensor[] {
  const pending = nodes.filter((node) => !knownValue(node));
  if (pending.length > 0) {
    const work = survey(call, pending, true);
    try {
      run(call, work);
    } catch (error) {
      // Keeping intermediate values only saves time, so it must not be what exhausts memory.
      if (!(error instanceof MemoryError && work.keepsIntermediates)) throw error;
      run(call, survey(call, pending, false));
    }
  }
  return nodes.map(valueOfLeaf);
}

function run(call: string, { key, order, outputs }: Survey): void {
  const program = programs.get(key, () => compile(close([], outputs, isLeaf).graph));
  const values = program(call, order.filter(isLeaf).map(valueOfLeaf));
  for (const node of order) node.cell.passed = true;
  for (const [at, node] of outputs.entries()) settle(node, values[at].retain());
}
