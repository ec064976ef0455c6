/** Gathers that autodiff and batching both compose. */
import { axesOf, gather, iotaAlong, moveAxis, pad, zeros } from "../ir/build.js";
import type { Node } from "../ir/node.js";
import { maxSize } from "../ir/size.js";

/** The positions for all axes, given those along the last one. */
export const alongLast = (positions: Node): Node[] => [
  ...axesOf(positions)
    .slice(0, -1)
    .map((axis) => iotaAlong(positions.shape, axis)),
  positions,
];

export function takeAlong(x: Node, positions: Node, axis: number): Node {
  const last = x.shape.length - 1;
  const taken = gather(moveAxis(x, axis, last), alongLast(moveAxis(positions, axis, last)));
  return moveAxis(taken, last, axis);
}

/** A gather that gives zeros, where a plain one would raise, if an axis turns out to be empty. */
export function gatherAnywhere(x: Node, positions: readonly Node[]): Node {
  const zero = zeros({ dtype: x.dtype, shape: [] });
  const nonEmpty = positions.reduce(
    (padded, _, axis) => pad(padded, axis, maxSize(x.shape[axis], 1), zero),
    x,
  );
  return gather(nonEmpty, positions);
}
