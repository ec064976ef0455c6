import * as lz from "lazuli";

/** A tree of arrays, computed as one graph, with nested JS arrays in their places. */
export const plain = (tree) => lz.tree.map((x) => x.toArray(), lz.evaluate(tree));
