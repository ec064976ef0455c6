/** Gathers that indexing, autodiff and batching all compose. */
import { gather, iotaAlong, pad, zeros } from "../ir/build.js";
import type { Node } from "../ir/node.js";
import { maxSize } from "../ir/types/size.js";

/** Positions that pick along one axis, by default the last, and stay in place along the others. */
export const positionsAlong = (picks: Node, axis = picks.shape.length - 1): Node[] =>
  picks.shape.map((_, at) => (at === axis ? picks : iotaAlong(picks.shape, at)));

export const takeAlong = (x: Node, picks: Node, axis: number): Node =>
  gather(x, positionsAlong(picks, axis));

/** `x` with a zero on an axis that would be empty, so that a clipping gather can read it. */
export const nonEmpty = (x: Node, axis: number): Node =>
  pad(x, axis, maxSize(x.shape[axis], 1), zeros({ dtype: x.dtype, shape: [] }));

/** A gather that gives zeros, where a plain one would raise, if an axis turns out to be empty. */
export function gatherAnywhere(x: Node, positions: readonly Node[]): Node {
  const readable = positions.reduce((padded, _, axis) => nonEmpty(padded, axis), x);
  return gather(readable, positions);
}
