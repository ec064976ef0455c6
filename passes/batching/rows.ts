/** The values of a batched graph. The batch axis is always the first. */
import { assume, broadcast, sourcesOf } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { Shape, Size } from "../../ir/types/size.js";
import type { Conducts } from "../dependence.js";

export const CALL = "vmap";

/** One value for each row, stacked, or one value that all rows share. */
export interface Rows {
  readonly node: Node;
  readonly isBatched: boolean;
}

export const batched = (node: Node): Rows => ({ node, isBatched: true });

/** The rows stacked, also where they are all the same. */
export const stacked = ({ node, isBatched }: Rows, count: Size): Node =>
  isBatched ? node : broadcast(node, [count, ...node.shape]);

/** The same rows, each of which must turn out to have this shape. */
export const withRowShape = ({ node, isBatched }: Rows, shape: Shape): Rows => ({
  node: assume(node, isBatched ? [node.shape[0], ...shape] : shape, CALL),
  isBatched,
});

/** Whatever uses a batched value is batched. */
export const everything: Conducts = () => true;

/** Whether some of the sizes differ from row to row, given the nodes that are batched. */
export const varies = (sizes: Shape, batchedNodes: ReadonlySet<Node>): boolean =>
  sourcesOf(sizes).some((source) => batchedNodes.has(source));
