/** Every estimate of time and memory that the planner acts on. The runtime makes none of its own. */
import type { Op } from "../../ir/node.js";
import { SCALAR_OPS } from "../../ir/ops/scalar-ops.js";
import type { Buffer } from "../../ir/plan/plan.js";
import { typicalElements } from "../../ir/types/array.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { type Expression, type ExpressionOp, subexpressions } from "./elements/expression.js";

/** Costs are in additions. */
const COSTS: Partial<Record<(Op | ExpressionOp)["kind"], number>> = {
  literal: 0,
  axis: 0,
  linear: 0,
  position: 0,
  address: 0,
  after: 0,
  gather: 4,
  digit: 8,
  search: 40,
};

/** What one element of a node, or one expression, costs by itself. */
export const costOf = (op: Op | ExpressionOp): number =>
  op.kind === "map" ? SCALAR_OPS[op.fn].cost : (COSTS[op.kind] ?? 1);

/**
 * What some expressions cost together. A total counts as one, without the pass that finds it.
 * A scalar is free, whether it is a literal or is loaded.
 */
export const costOfAll = (roots: readonly Expression[]): number =>
  subexpressions(roots, ({ op }) => op.kind !== "total").reduce(
    (sum, { op, axes }) => sum + (op.kind === "load" && axes.length === 0 ? 0 : costOf(op)),
    0,
  );

/** Work of at most this cost is repeated rather than stored: it is about one trip to memory. */
export const RECOMPUTE_LIMIT = 12;

/** The most work that is fused into one stored node, which bounds compile time and recursion. */
export const FUSION_LIMIT = 320;

/** The most work in the loops of one kernel, however many nodes it stores and however it unrolls. */
export const KERNEL_LIMIT = 480;

/** A static axis of at most this length may be unrolled into registers. */
export const SHORT_AXIS = 8;

/** A pass no longer than this is too short for vectors of its own, so they go across its rows. */
export const SHORT_PASS = 16;

/** Code is made for one length of a short axis only if its loops cover this many elements. */
export const WORTH_SPECIALISING = 512;

export const typicalBytes = (buffer: Buffer): number =>
  bytesOf(buffer.dtype) * typicalElements(buffer.shape);
