/** Which edges the layout makes room for. */
import { postOrder } from "../../../ir/graph.js";
import type { DiagramEdge, DiagramNode } from "../pictures/diagram.js";
import type { Drawing } from "../pictures/drawing.js";

/** How many layers the routed edges may cross in all, beyond one each. */
const CROSSING_BUDGET = 200;

/**
 * A routed edge takes a lane, and layout time, in every layer that it crosses. A gradient has
 * hundreds that cross nearly all, so the shortest are routed and the rest are drawn freely.
 */
export function edgesToRoute({ nodes, edges }: Drawing): DiagramEdge[] {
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
