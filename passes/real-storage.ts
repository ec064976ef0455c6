/**
 * Leaves only real dtypes. A string becomes its int32 code. A complex array becomes two real ones,
 * except at a graph's border, where it is stored as memory has it: with a last axis of two.
 */

import { broadcast, concat, literal, make, reshape, slice } from "../ir/build.js";
import { graphOf, Substitution } from "../ir/graph.js";
import type { Graph, Node } from "../ir/node.js";
import { mapSubgraphs, subgraphsOf } from "../ir/ops/attributes.js";
import { asComplex } from "../ir/ops/scalar-semantics.js";
import { OPS } from "../ir/ops/table.js";
import { atSite } from "../ir/site.js";
import { isComplex, isReal, storageOf } from "../ir/types/dtype.js";

const isAllReal = (graph: Graph): boolean =>
  graph.nodes.every(
    ({ op, dtype }) =>
      isReal(dtype) && (OPS[op.kind].fusion !== "control" || subgraphsOf(op).every(isAllReal)),
  );

export function toRealStorage(graph: Graph): Graph {
  if (isAllReal(graph)) return graph;
  /** The lowered form of each real node, and the interleaved form of the complex ones that have one. */
  const stored = new Substitution();
  const pairs = new Map<Node, readonly Node[]>();

  const storedForm = (node: Node): Node => {
    const pair = pairs.get(node);
    if (!pair || stored.has(node)) return stored.get(node);
    const columns = pair.map((part) => reshape(part, [...part.shape, 1]));
    return concat(columns, node.shape.length);
  };

  const lowerWhole = (node: Node): Node => {
    const op = stored.op(node);
    const inputs = node.inputs.map(storedForm);
    const dtype = storageOf(node.dtype);
    const shape = [...stored.shape(node.shape), ...(isComplex(node.dtype) ? [2] : [])];
    if (op.kind === "parameter") return make({ ...op, dtype, shape });
    if (op.kind === "result") return make({ ...op, shape }, inputs);
    if (op.kind === "literal" && op.dtype === "string") return literal(0, dtype);
    return make(mapSubgraphs(op, toRealStorage), inputs);
  };

  const lowerPart = (node: Node, part: number): Node => {
    const op = stored.op(node);
    if (op.kind === "literal") {
      const { re, im } = asComplex(op.value);
      return literal([re, im][part], storageOf(op.dtype));
    }
    const inputs = node.inputs.map((input) => pairs.get(input)?.[part] ?? stored.get(input));
    const isPairing = op.kind === "map" && op.fn === "complex";
    return isPairing ? broadcast(inputs[part], stored.shape(node.shape)) : make(op, inputs);
  };

  const lower = (node: Node): void => {
    const { op } = node;
    if (op.kind === "map" && (op.fn === "real" || op.fn === "imag")) {
      stored.set(node, (pairs.get(node.inputs[0]) ?? [])[op.fn === "real" ? 0 : 1]);
    } else if (!isComplex(node.dtype)) stored.set(node, lowerWhole(node));
    else if (OPS[op.kind].fusion !== "stored")
      pairs.set(node, [lowerPart(node, 0), lowerPart(node, 1)]);
    else {
      const whole = lowerWhole(node);
      const column = (at: number): Node =>
        reshape(slice(whole, node.shape.length, at, 1), whole.shape.slice(0, -1));
      stored.set(node, whole);
      pairs.set(node, [column(0), column(1)]);
    }
  };

  for (const node of graph.nodes) atSite(node.site, () => lower(node));
  return graphOf(graph.parameters.map(storedForm), graph.outputs.map(storedForm));
}
