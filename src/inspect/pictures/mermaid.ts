import type { Explanation } from "../../explanation/explanation.js";
import { chooseDiagram, type StageOptions } from "./diagram.js";
import { labelOf, nestedLines, toDrawing } from "./drawing.js";

/** Mermaid reads HTML, Markdown, math and directives in a label, so only plain marks stay as they are. */
const escaped = (text: string): string =>
  text.replace(/[^\p{L}\p{N} ,.()[\]·+=/-]/gu, (character) => `#${character.codePointAt(0)};`);

const quoted = (...lines: string[]): string => `"${lines.map(escaped).join("<br>") || " "}"`;

/**
 * One stage as a Mermaid flowchart. Kernels and subgraphs are boxes, and symbolic edges are thick.
 *
 * @example
 * const { toMermaid } = await import("lazuli/inspect");
 * toMermaid(lz.explain(lz.uniqueValues([3, 1, 3]))).startsWith("flowchart"); // true
 */
export function toMermaid(explanation: Explanation, options?: StageOptions): string {
  const drawing = toDrawing(chooseDiagram("toMermaid", explanation, options));
  const { idOf } = drawing;
  const nodes = nestedLines(drawing, {
    node(entry) {
      const label = quoted(...labelOf(entry));
      return `${idOf(entry)}${entry.isOutput ? `[[${label}]]` : `(${label})`}`;
    },
    open: (group) => `subgraph ${idOf(group)}[${quoted(group.title)}]`,
    close: "end",
  });
  const edges = drawing.edges.map(({ from, to, kind, isSymbolic }) => {
    const arrow = kind === "size" ? "-.->" : isSymbolic ? "==>" : "-->";
    return `  ${idOf(from)} ${arrow} ${idOf(to)}`;
  });
  return ["flowchart TD", ...nodes, ...edges, ""].join("\n");
}
