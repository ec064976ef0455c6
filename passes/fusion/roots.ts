/** Decides which nodes are stored in buffers. All others are computed inside their consumers' loops. */
import { symbolsOf } from "../../ir/graph.js";
import type { Graph, Node } from "../../ir/node.js";
import { SCALAR_OPS, SEARCH_COST } from "../../ir/ops/scalar-ops.js";
import { OPS } from "../../ir/ops/table.js";
import { productOf, sameSize } from "../../ir/types/size.js";

/** Work of at most this cost is repeated rather than stored: it is about one trip to memory. */
const RECOMPUTE_LIMIT = 12;
const LOAD_COST = 2;

/** The most work that is fused into one stored node, which bounds compile time and recursion. */
export const FUSION_LIMIT = 320;

export function costOf({ op }: Node): number {
  if (op.kind === "map") return SCALAR_OPS[op.fn].cost;
  if (op.kind === "search") return SEARCH_COST;
  return op.kind === "gather" ? 4 : 1;
}

const fusionOf = (node: Node) => OPS[node.op.kind].fusion;

/** Whether a node can be computed inside another's loop. */
const isFusable = (node: Node): boolean =>
  !["stored", "kernel", "control"].includes(fusionOf(node));

/** The node whose buffer holds this node's elements. */
export function holderOf(node: Node): Node {
  let base = node;
  while (fusionOf(base) === "alias") base = base.inputs[0];
  return base;
}

/** A loop that computes a node, at one position for each of its own. */
interface Context {
  readonly budget: { left: number };
}

/** The node is needed at several positions, or by several loops. */
const MANY = Symbol("many");

/** Each stored node, with the reason that it is stored. */
export function chooseRoots(graph: Graph): Map<Node, string> {
  const roots = new Map<Node, string>();
  const store = (node: Node, reason: string): void => {
    const base = holderOf(node);
    if (!roots.has(base)) roots.set(base, reason);
  };
  for (const output of graph.outputs) store(output, "it is an output");
  for (const { source, name } of symbolsOf(graph)) store(source, `it gives the size ${name}`);

  const weights = weigh(graph);
  const contexts = new Map<Node, Context | typeof MANY>();
  const use = (node: Node, context: Context | typeof MANY): void => {
    contexts.set(node, (contexts.get(node) ?? context) === context ? context : MANY);
  };

  for (const node of graph.nodes.toReversed()) {
    const demanded = contexts.get(node) ?? MANY;
    if (!isFusable(node)) store(node, `${node.op.kind} has a loop of its own`);
    else if (fusionOf(node) !== "generated") {
      const isHeavy = (weights.get(node) ?? 0) > RECOMPUTE_LIMIT;
      if (demanded === MANY && isHeavy && contexts.has(node)) {
        store(node, "it is used more than once, and costs more to recompute than to store");
      } else if (demanded !== MANY && demanded.budget.left < costOf(node)) {
        store(node, "the kernel that uses it has reached the size limit");
      }
    }
    // An alias whose buffer alone is wanted puts nothing in a loop.
    if (fusionOf(node) === "alias" && !contexts.has(node)) continue;

    const context = roots.has(node) ? { budget: { left: FUSION_LIMIT } } : demanded;
    if (context !== MANY) context.budget.left -= costOf(node);
    const moved = context === MANY || fusionOf(node) === "elementwise" ? context : { ...context };
    for (const [position, input] of node.inputs.entries()) {
      const need = needOf(node, position);
      if (need === "buffer") store(input, `${node.op.kind} reads it from memory`);
      else if (need === "apart") use(input, { budget: { left: FUSION_LIMIT } });
      else use(input, need === "repeatedly" ? MANY : moved);
    }
  }
  return roots;
}

/** How a node reads an input: from a buffer, element by element once or repeatedly, or in a loop apart. */
function needOf(node: Node, position: number): "buffer" | "once" | "repeatedly" | "apart" {
  const { op, inputs } = node;
  switch (op.kind) {
    case "search":
      return position === 0 ? "buffer" : "once";
    case "gather":
      return position === 0 ? "repeatedly" : "once";
    case "broadcast":
      return sameSize(productOf(node.shape), productOf(inputs[0].shape)) ? "once" : "repeatedly";
    case "unique":
      return "repeatedly";
    case "concat":
    case "matmul":
      return "apart";
    case "scatter":
      return position === 0 ? "apart" : "once";
    default:
      return fusionOf(node) === "control" ? "buffer" : "once";
  }
}

/** What computing each node from buffers costs, given that heavy nodes with several users are stored. */
function weigh(graph: Graph): Map<Node, number> {
  const users = new Map<Node, number>();
  for (const { inputs } of graph.nodes) {
    for (const input of new Set(inputs)) users.set(input, (users.get(input) ?? 0) + 1);
  }
  const weights = new Map<Node, number>();
  const asOperand = (node: Node): number => {
    const weight = weights.get(node) ?? Infinity;
    const isStored = !isFusable(node) || (weight > RECOMPUTE_LIMIT && users.get(node) !== 1);
    if (!isStored) return weight;
    return node.shape.length === 0 ? 0 : LOAD_COST;
  };
  for (const node of graph.nodes) {
    if (!isFusable(node)) continue;
    let weight = fusionOf(node) === "generated" ? 0 : costOf(node);
    for (const input of new Set(node.inputs)) weight += asOperand(input);
    weights.set(node, weight);
  }
  return weights;
}
