/** What all the pictures share: which nodes and edges are drawn, and what they are labelled. */
import { isControl } from "../../../ir/control.js";
import { UNIQUE_RESULTS } from "../../../ir/node.js";
import { hasResults } from "../../../ir/ops/table.js";
import { formatType } from "../../../ir/print.js";
import type { Diagram, DiagramEdge, DiagramNode, Group } from "./diagram.js";

export interface Drawing extends Diagram {
  /** Each comes after its parent. */
  readonly groups: readonly Group[];
  /** An identifier for a node or a group, which holds none of the user's text. */
  readonly idOf: (item: DiagramNode | Group) => string;
}

/** Leaves out what would only clutter: literals, which show in labels, and repeated edges. */
export function toDrawing(diagram: Diagram): Drawing {
  const entered = new Set(
    diagram.edges.flatMap(({ kind, from }) => (kind === "enter" ? from : [])),
  );
  const isDrawn = (entry: DiagramNode): boolean =>
    entry.node.op.kind !== "literal" || entry.isOutput || entered.has(entry);
  const nodes = diagram.nodes.filter(isDrawn);
  const groups = [...new Set(nodes.flatMap(({ group }) => ancestry(group)))];
  const ids = new Map<DiagramNode | Group, string>([
    ...nodes.map((node, at) => [node, `n${at}`] as const),
    ...groups.map((group, at) => [group, `g${at}`] as const),
  ]);
  const idOf = (item: DiagramNode | Group): string => ids.get(item) ?? "";
  const edges = diagram.edges.filter((edge) => isDrawn(edge.from) && !isImplied(edge));
  const distinct = new Map(edges.map((edge) => [idOf(edge.from) + idOf(edge.to), edge]));
  return { nodes, edges: [...distinct.values()], groups, idOf };
}

const ancestry = (group: Group | undefined): Group[] =>
  group ? [...ancestry(group.parent), group] : [];

/** An operand of control flow is drawn going into the subgraphs, and a result's sizes come with it. */
function isImplied({ kind, to: { node }, position }: DiagramEdge): boolean {
  if (kind === "size") return node.op.kind === "result";
  return kind === "input" && isControl(node.op) && (node.op.kind !== "cond" || position > 0);
}

/** A few words for what a node does, such as `reduce add` or `less(15, ·)`. */
export function titleOf({ node, names }: DiagramNode): string {
  const { op, inputs } = node;
  if (op.kind === "parameter" || op.kind === "literal") return `${names.get(node)}`;
  if (op.kind === "result") {
    return inputs[0].op.kind === "unique" ? UNIQUE_RESULTS[op.index] : `result ${op.index}`;
  }
  const name = op.kind === "map" ? op.fn : "fn" in op ? `${op.kind} ${op.fn}` : op.kind;
  if (inputs.length > 3 || !inputs.some((input) => input.op.kind === "literal")) return name;
  return `${name}(${inputs.map((x) => (x.op.kind === "literal" ? names.get(x) : "·")).join(", ")})`;
}

/** Its type, and the size that it gives. */
function captionOf({ node, symbol }: DiagramNode): string {
  if (hasResults(node.op)) return "";
  return symbol ? `size ${symbol.name}` : formatType(node);
}

/** The lines of a node's label. */
export const labelOf = (entry: DiagramNode): string[] =>
  [titleOf(entry), captionOf(entry)].filter((line) => line !== "").map(printable);

/** Text on one line, with control characters and broken surrogates spelled out as in JSON. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

export interface Syntax {
  node(entry: DiagramNode): string;
  open(group: Group): string;
  close: string;
}

/** The lines that declare a drawing's nodes, nested in their groups. */
export function nestedLines({ nodes, groups }: Drawing, syntax: Syntax): string[] {
  const members = new Map<Group | undefined, (DiagramNode | Group)[]>();
  for (const item of [...nodes, ...groups]) {
    const parent = "node" in item ? item.group : item.parent;
    const siblings = members.get(parent) ?? [];
    siblings.push(item);
    members.set(parent, siblings);
  }
  const linesIn = (group: Group | undefined): string[] =>
    (members.get(group) ?? [])
      .flatMap((item) =>
        "node" in item ? syntax.node(item) : [syntax.open(item), ...linesIn(item), syntax.close],
      )
      .map((line) => `  ${line}`);
  return linesIn(undefined);
}
