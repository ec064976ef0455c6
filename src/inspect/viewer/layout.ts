/**
 * Places a drawing's nodes, groups and edges. dagre lays out each group by itself, and then takes
 * it as one box of the group around it. Its own mode for clusters is far slower on a few hundred
 * kernels, and pulls their nodes apart.
 */
import { Graph, layout } from "@dagrejs/dagre";
import type { DiagramNode } from "../pictures/diagram.js";
import type { Drawing } from "../pictures/drawing.js";
import { edgesToRoute } from "./long-edges.js";

export interface Point {
  readonly x: number;
  readonly y: number;
}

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

/** The members of one group. It is dagre's `Graph`, whose own types do not resolve under NodeNext. */
interface Level {
  setGraph(spacing: Record<"nodesep" | "edgesep" | "ranksep", number>): void;
  setNode(id: string, size: Pick<Box, "width" | "height">): void;
  setEdge(from: string, to: string, label: object): void;
  hasNode(id: string): boolean;
  nodes(): string[];
  edges(): { v: string; w: string }[];
  /** By its centre. */
  node(id: string): Box;
  edge(from: string, to: string): { points: Point[] };
}

/** The id of the outermost level, and of the points where edges enter and leave any other. */
const [ROOT, TOP, BOTTOM] = ["root", "top", "bottom"];

/** The part of an edge that lies in one level. */
type Leg = readonly [level: string, from: string, to: string];

function place({ boxes, edges }: Outline): Layout {
  const parents = new Map(boxes.map(([id, , parent = ROOT]) => [id, parent]));
  const parentOf = (id: string): string => parents.get(id) ?? ROOT;
  const levels = new Map<string, Level>();
  const levelOf = (id: string): Level => {
    const level: Level = levels.get(id) ?? new Graph();
    levels.set(id, level);
    return level;
  };
  for (const [id, width] of boxes)
    levelOf(parentOf(id)).setNode(id, { width, height: NODE_HEIGHT });

  const legs = new Map(edges.map((edge) => [`${edge}`, legsOf(...edge, parentOf)]));
  for (const [id, from, to] of [...legs.values()].flat()) {
    const level = levelOf(id);
    for (const end of [from, to])
      if (!level.hasNode(end)) level.setNode(end, { width: 1, height: 1 });
    level.setEdge(from, to, {});
  }

  const frames = new Map<string, Box>();
  const depthOf = (id: string): number => ancestry(id, parentOf).length;
  for (const [id, level] of [...levels].sort(([a], [b]) => depthOf(b) - depthOf(a))) {
    const frame = arrange(level, level.nodes().some((member) => levels.has(member)) ? 42 : 30);
    frames.set(id, frame);
    if (id !== ROOT)
      levelOf(parentOf(id)).setNode(id, { width: frame.width, height: frame.height });
  }

  /** Where a point of a level is in the whole drawing. */
  const locate = (id: string, { x, y }: Point): Point => {
    const [corner, frame] = [id === ROOT ? ORIGIN : boxOf(id), frames.get(id) ?? ORIGIN];
    return { x: corner.x + x - frame.x, y: corner.y + y - frame.y };
  };
  const boxOf = (id: string): Box => {
    const box = boxIn(levelOf(parentOf(id)), id);
    return { ...box, ...locate(parentOf(id), box) };
  };
  const routeOf = (from: string, to: string): Point[] | undefined =>
    legs.get(`${[from, to]}`)?.flatMap(([id, start, end]) => {
      const { points } = levelOf(id).edge(start, end);
      // Only the edge's own ends are kept. Where it crosses a border, it goes straight through.
      const kept = points.slice(start === from ? 0 : 1, end === to ? undefined : -1);
      // Between neighbouring groups, dagre's one bend aims at their centres and not at the nodes.
      if (kept.length === 1 && start !== TOP && end !== BOTTOM) return [];
      return kept.map((point) => locate(id, point));
    });
  const { width = 0, height = 0 } = frames.get(ROOT) ?? {};
  return { width, height, boxOf, routeOf };
}

const ORIGIN: Point = { x: 0, y: 0 };

/** An item and the groups around it, innermost first. */
const ancestry = (id: string, parentOf: (id: string) => string): string[] =>
  id === ROOT ? [] : [id, ...ancestry(parentOf(id), parentOf)];

/** Out through the bottom of each group that it leaves, across, and in through the top of the others. */
function legsOf(from: string, to: string, parentOf: (id: string) => string): Leg[] {
  const [above, below] = [ancestry(from, parentOf), ancestry(to, parentOf)];
  const [start, ...leaving] = above.filter((id) => !below.includes(id)).reverse();
  const [end, ...entering] = below.filter((id) => !above.includes(id)).reverse();
  return [
    ...leaving.reverse().map((id): Leg => [parentOf(id), id, BOTTOM]),
    [parentOf(start), start, end],
    ...entering.map((id): Leg => [parentOf(id), TOP, id]),
  ];
}

function boxIn(level: Level, id: string): Box {
  const { x, y, width, height } = level.node(id);
  return { x: x - width / 2, y: y - height / 2, width, height };
}

/** Leaves room for a group's title above its members, and for its time below them. */
const MARGIN = 20;

/** Lays out one level, and gives the frame around its members. */
function arrange(level: Level, ranksep: number): Box {
  level.setGraph({ nodesep: 22, edgesep: 14, ranksep });
  layout(level);
  const members = level
    .nodes()
    .filter((id) => id !== TOP && id !== BOTTOM)
    .map((id) => boxIn(level, id));
  const top = Math.min(...members.map(({ y }) => y)) - MARGIN;
  const bottom = Math.max(...members.map(({ y, height }) => y + height)) + MARGIN;
  const lanes = level
    .edges()
    .flatMap(({ v, w }) => level.edge(v, w).points)
    .map(({ x }) => x);
  const across = [...members.flatMap(({ x, width }) => [x, x + width]), ...lanes];
  const left = across.reduce((a, b) => Math.min(a, b)) - MARGIN;
  const right = across.reduce((a, b) => Math.max(a, b)) + MARGIN;
  return { x: left, y: top, width: right - left, height: bottom - top };
}
