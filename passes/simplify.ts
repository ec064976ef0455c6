import type { Graph } from "../ir/node.js";
import { type Recorder, type Rule, rewrite } from "./rewrite.js";
import { ALGEBRA_RULES } from "./rules/algebra.js";
import { CONSTANT_RULES } from "./rules/constants.js";
import { MASKED_REDUCE_RULES } from "./rules/masked-reduce.js";
import { ORDERING_RULES } from "./rules/ordering.js";
import { SELECTION_RULES } from "./rules/selection.js";
import { VIEW_RULES } from "./rules/views.js";

export const ORDINARY_RULES: readonly Rule[] = [...CONSTANT_RULES, ...VIEW_RULES, ...ALGEBRA_RULES];

export const DATA_DEPENDENT_RULES: readonly Rule[] = [
  ...SELECTION_RULES,
  ...MASKED_REDUCE_RULES,
  ...ORDERING_RULES,
];

/** Applies every rule that keeps the graph in the ops that users' functions build. */
export const simplify = (graph: Graph, record?: Recorder): Graph =>
  rewrite(graph, [...ORDINARY_RULES, ...DATA_DEPENDENT_RULES], record);
