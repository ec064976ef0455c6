/** One stage as SVG. */
import type { DiagramNode, Group } from "../pictures/diagram.js";
import { type Drawing, labelOf } from "../pictures/drawing.js";
import type { Facts } from "./facts.js";
import { type Box, type LayOut, NODE_HEIGHT, type Point } from "./layout.js";
import { html, type Markup } from "./markup.js";

/** Of the monospace fonts at the sizes that the style sheet gives. */
const TITLE_CHARACTER = 7.3;
const SMALL_CHARACTER = 6.7;
const MAX_LABEL = 36;

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > MAX_LABEL ? `${characters.slice(0, MAX_LABEL - 1).join("")}…` : text;
}

const round = (value: number): number => Math.round(value * 10) / 10;

export function drawSvg(
  drawing: Drawing,
  added: ReadonlySet<DiagramNode>,
  facts: Facts,
  layOut: LayOut,
): Markup {
  const { idOf } = drawing;
  const linesOf = (entry: DiagramNode): string[] => {
    const [title = "", caption = ""] = labelOf(entry).map(shortened);
    const value = entry.symbol && facts.realSize(entry.symbol.name, entry.within);
    return [title, value === undefined ? caption : `${caption} = ${value}`];
  };
  // A group is as wide as its nodes, so they leave room for its title.
  const layout = layOut(drawing, (entry) => {
    const [title, caption] = linesOf(entry);
    const small = Math.max(caption.length, (entry.group?.title.length ?? 0) - 5);
    return Math.ceil(Math.max(TITLE_CHARACTER * title.length, SMALL_CHARACTER * small) + 24);
  });

  const drawGroup = (group: Group): Markup => {
    const box = layout.boxOf(idOf(group));
    const time = facts.timeOf(group.kernels);
    const isKernel = group.kernels.length > 0;
    return html`<g class="${isKernel ? "kernel" : "subgraph"}" transform="${moveTo(box)}"
      ${isKernel && html`data-kernels="${group.kernels.join(" ")}"`}>
      ${rectangle(box)}
      ${time && html`<rect class="heat" width="${round(box.width)}" height="${round(box.height)}" opacity="${round(time.share * 30) / 100}"/>`}
      </g>`;
  };
  const drawGroupTitle = (group: Group): Markup => {
    const box = layout.boxOf(idOf(group));
    const time = facts.timeOf(group.kernels);
    return html`<g class="title" transform="${moveTo(box)}"><text x="8" y="13">${group.title}</text>
      ${time && html`<text class="time" x="8" y="${round(box.height - 5)}">${time.text}</text>`}</g>`;
  };
  const drawNode = (entry: DiagramNode): Markup => {
    const box = layout.boxOf(idOf(entry));
    const [title, caption] = linesOf(entry);
    const classes = Object.entries({
      node: true,
      input: entry.node.op.kind === "parameter",
      output: entry.isOutput,
      size: entry.symbol,
      added: added.has(entry),
    }).flatMap(([name, holds]) => (holds ? name : []));
    const middle = round(box.width / 2);
    return html`<g class="${classes.join(" ")}" data-node="${idOf(entry)}" tabindex="0"
      data-kernels="${entry.kernels.join(" ")}"
      transform="${moveTo(box)}">${rectangle(box)}
      <text x="${middle}" y="${caption ? 17 : NODE_HEIGHT / 2 + 4}">${title}</text>
      <text class="caption" x="${middle}" y="32">${caption}</text></g>`;
  };
  const edges = drawing.edges.map((edge) => {
    const style = edge.kind === "size" ? "symbolic size" : edge.isSymbolic ? "symbolic" : "";
    const [from, to] = [idOf(edge.from), idOf(edge.to)];
    const route = layout.routeOf(from, to);
    const path = route ? curveThrough(route) : arcBetween(layout.boxOf(from), layout.boxOf(to));
    return html`<path class="edge ${style} ${!route && "far"}" data-from="${from}" data-to="${to}"
      d="${path}"/>`;
  });
  return html`<g data-width="${round(layout.width)}" data-height="${round(layout.height)}">
    ${drawing.groups.map(drawGroup)}${edges}${drawing.groups.map(drawGroupTitle)}
    ${drawing.nodes.map(drawNode)}</g>`;
}

const moveTo = ({ x, y }: Point): string => `translate(${round(x)} ${round(y)})`;

const rectangle = ({ width, height }: Box): Markup =>
  html`<rect width="${round(width)}" height="${round(height)}" rx="6"/>`;

const at = ({ x, y }: Point): string => `${Math.round(x)} ${Math.round(y)}`;

/** A smooth curve between the ends, which the points between them pull on. */
function curveThrough(points: readonly Point[]): string {
  const segments = points.map((point, position) => {
    const next = points[position + 1];
    if (position === 0) return `M${at(point)}`;
    if (!next) return `L${at(point)}`;
    return `Q${at(point)} ${at({ x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return segments.join("");
}

/** From the right side of one box to that of another, bowing out more the further apart they are. */
function arcBetween(from: Box, to: Box): string {
  const [start, end] = [from, to].map(({ x, y, width, height }) => ({
    x: x + width,
    y: y + height / 2,
  }));
  const x = Math.max(start.x, end.x) + 8 * Math.sqrt(Math.abs(end.y - start.y));
  return `M${at(start)}C${at({ ...start, x })} ${at({ ...end, x })} ${at(end)}`;
}

export const ARROWHEADS = html`<defs>${["plain", "symbolic"].map(
  (name) => html`<marker id="${name}-arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8"
    markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>`,
)}</defs>`;
