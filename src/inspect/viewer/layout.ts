/** Places a drawing's nodes, groups and edges, with dagre. */
import {
  type EdgeLabel,
  Graph,
  type GraphLabel,
  layout,
  type NodeLabel,
  type Point,
} from "@dagrejs/dagre";
import { postOrder } from "../../../ir/graph.js";
import type { DiagramEdge, DiagramNode } from "../pictures/diagram.js";
import type { Drawing } from "../pictures/drawing.js";

/** By its top left corner. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  boxOf(id: string): Box;
  /** The points along an edge, unless it was too long to be routed. */
  routeOf(from: string, to: string): readonly Point[] | undefined;
}

export const NODE_HEIGHT = 40;

/** Lays out drawings, each distinct one once: most passes leave most graphs as they are. */
export function layoutEngine(): LayOut {
  const known = new Map<string, Layout>();
  return (drawing, widthOf) => {
    const { idOf } = drawing;
    const outline: Outline = {
      boxes: [
        ...drawing.groups.map(
          (group) => [idOf(group), 0, group.parent && idOf(group.parent)] as const,
        ),
        ...drawing.nodes.map(
          (node) => [idOf(node), widthOf(node), node.group && idOf(node.group)] as const,
        ),
      ],
      edges: edgesToRoute(drawing).map(({ from, to }) => [idOf(from), idOf(to)]),
    };
    const key = JSON.stringify(outline);
    const result = known.get(key) ?? place(outline);
    known.set(key, result);
    return result;
  };
}

export type LayOut = (drawing: Drawing, widthOf: (node: DiagramNode) => number) => Layout;

interface Outline {
  readonly boxes: readonly (readonly [id: string, width: number, parent: string | undefined])[];
  readonly edges: readonly (readonly [from: string, to: string])[];
}

function place({ boxes, edges }: Outline): Layout {
  const compound = boxes.some(([, , parent]) => parent);
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ compound });
  graph.setGraph({ nodesep: 22, edgesep: 16, ranksep: 38, marginx: 16, marginy: 16 });
  for (const [id, width, parent] of boxes) {
    graph.setNode(id, { width, height: NODE_HEIGHT });
    if (parent) graph.setParent(id, parent);
  }
  for (const [from, to] of edges) graph.setEdge(from, to, {});
  if (boxes.length > 0) layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  return {
    width,
    height,
    boxOf(id) {
      const { x = 0, y = 0, width, height } = graph.node(id);
      return { x: x - width / 2, y: y - height / 2, width, height };
    },
    routeOf: (from, to) => graph.edge(from, to)?.points,
  };
}

/** How many layers the routed edges may cross in all, beyond one each. */
const CROSSING_BUDGET = 200;

/**
 * A routed edge takes a lane, and layout time, in every layer that it crosses. A gradient has
 * hundreds that cross nearly all, so the shortest are routed and the rest are drawn freely.
 */
function edgesToRoute({ nodes, edges }: Drawing): DiagramEdge[] {
  const unitOf = (node: DiagramNode): object => (node.group?.kernels.length ? node.group : node);
  const between = edges.filter(({ from, to }) => unitOf(from) !== unitOf(to));
  const layers = layersOf(
    nodes.map(unitOf),
    between.map(({ from, to }) => [unitOf(from), unitOf(to)]),
  );
  const crossed = ({ from, to }: DiagramEdge): number =>
    Math.max((layers.get(unitOf(to)) ?? 0) - (layers.get(unitOf(from)) ?? 0) - 1, 0);
  let total = 0;
  const lengths = edges.map(crossed).sort((a, b) => a - b);
  const tooLong = lengths.find((length) => {
    total += length;
    return total > CROSSING_BUDGET;
  });
  return edges.filter((edge) => crossed(edge) < (tooLong ?? Infinity));
}

/** Puts each item that nothing uses as early as it can be, and every other just before its first use. */
function layersOf<T>(items: readonly T[], links: readonly (readonly [T, T])[]): Map<T, number> {
  const sources = new Map<T, T[]>(items.map((item) => [item, []]));
  for (const [from, to] of links) sources.get(to)?.push(from);
  const sourcesOf = (item: T): T[] => sources.get(item) ?? [];
  const order = postOrder(items, sourcesOf);
  const earliest = new Map<T, number>();
  for (const item of order) {
    earliest.set(item, Math.max(-1, ...sourcesOf(item).map((x) => earliest.get(x) ?? 0)) + 1);
  }
  const layers = new Map<T, number>();
  for (const item of order.toReversed()) {
    const layer = layers.get(item) ?? earliest.get(item) ?? 0;
    layers.set(item, layer);
    for (const x of sourcesOf(item)) layers.set(x, Math.min(layers.get(x) ?? Infinity, layer - 1));
  }
  return layers;
}
