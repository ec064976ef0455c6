/** The plain-data form of a graph. docs/graph-format.md defines it. */
import type { OpName } from "../../explanation/graph-view.js";

export const FORMAT = "lazuli-graph";
export const VERSION = 1;

export const SIZE_OPERATORS = ["add", "multiply", "floorDiv", "min", "max"] as const;

/** A number, the name of one of the graph's `sizes`, or an operator and its operands. */
export type SavedSize = number | string | [(typeof SIZE_OPERATORS)[number], ...SavedSize[]];

/** A named size: the value of a 0-d int32 node. */
export interface SavedSymbol {
  name: string;
  node: string;
  origin: string;
  min: number;
  max: number;
}

export interface SavedNode {
  id: string;
  op: Exclude<OpName, "data"> | "constant";
  /** The ids of its inputs. */
  inputs?: string[];
  [attribute: string]: unknown;
}

export interface SavedGraph {
  parameters: string[];
  sizes: SavedSymbol[];
  /** In any order. */
  nodes: SavedNode[];
  outputs: string[];
}

export type SavedTree =
  | { kind: "array"; weak?: boolean; whole?: boolean }
  | { kind: "list"; items: SavedTree[] }
  | { kind: "object"; keys: string[]; items: SavedTree[] }
  | { kind: "constant"; value?: string | boolean | null }
  | { kind: "static"; text: string };

/** A graph, and the trees that its inputs come from and its outputs go into. */
export interface SavedFunction extends SavedGraph {
  arguments: { name: string; tree: SavedTree }[];
  result: SavedTree;
}
