import { LazuliError, ValueError } from "./errors.js";
import type { Graph, Node } from "./node.js";
import { subgraphsOf } from "./ops/attributes.js";
import { hasResults, typeOf } from "./ops/table.js";
import { sameShape } from "./types/size.js";

/** Throws a `ValueError` that names the node, unless the graph is closed, ordered and well typed. */
export function verify(graph: Graph, place = "graph"): void {
  const parameters = new Set(graph.parameters);
  const defined = new Set<Node>();
  for (const [at, node] of graph.nodes.entries()) {
    const here = `${place}, node ${at} (${node.op.kind})`;
    const fault = faultOf(node, parameters, defined);
    if (fault) throw new ValueError(`verify: ${here}: ${fault}`);
    for (const subgraph of subgraphsOf(node.op)) verify(subgraph, here);
    defined.add(node);
  }
  const isParameter = (node: Node): boolean => defined.has(node) && node.op.kind === "parameter";
  if (parameters.size < graph.parameters.length || !graph.parameters.every(isParameter)) {
    throw new ValueError(`verify: ${place}: the parameters must be distinct parameter nodes`);
  }
  if (!graph.outputs.every((node) => defined.has(node) && !hasResults(node.op))) {
    throw new ValueError(`verify: ${place}: each output must be one array of the graph`);
  }
}

function faultOf(node: Node, parameters: Set<Node>, defined: Set<Node>): string | undefined {
  if (defined.has(node)) return "is listed twice";
  if (!node.dependencies.every((x) => defined.has(x))) return "uses a node that is not before it";
  if (node.op.kind === "data") return "holds data, which a graph must take as a parameter";
  if (node.op.kind === "parameter") {
    if (!parameters.has(node)) return "is not a parameter of this graph";
    if (!node.dependencies.every((x) => parameters.has(x))) return "has a computed size";
  }
  try {
    const { dtype, shape } = typeOf(node.op, node.inputs);
    return dtype === node.dtype && sameShape(shape, node.shape) ? undefined : "has the wrong type";
  } catch (error) {
    if (error instanceof LazuliError) return error.message;
    throw error;
  }
}
