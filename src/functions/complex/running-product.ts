import { broadcast, make, parameter, result } from "../../../ir/build.js";
import { close } from "../../../ir/graph.js";
import { type Node, nextNodeId } from "../../../ir/node.js";
import { multiply, oneLike } from "./arithmetic.js";
import { join, mapParts, type Pair, split } from "./pairs.js";

/**
 * The product of a complex array along its first axis, and every partial product. Unlike a sum it
 * does not separate into parts, so it is a loop in the graph with one step per row.
 */
export function runningProduct(z: Node): { readonly last: Node; readonly all: Node } {
  const [length, ...row] = z.shape;
  const factors = split(z);
  const start = mapParts(oneLike(factors), (part) => broadcast(part, row));
  const firstInside = nextNodeId();
  const [before, factor] = ["product", "factor"].map((name) =>
    mapParts(start, (part) => parameter(name, part)),
  );
  const after = multiply(before, factor);
  const { graph, captures } = close(
    flat(before, factor),
    flat(after, after),
    (node) => node.id < firstInside,
  );
  const loop = make(
    { kind: "scan", body: graph, carries: 2, sequences: 2, length, reverse: false },
    [...flat(start, factors), ...captures],
  );
  const [re, im, allRe, allIm] = [row, row, z.shape, z.shape].map((shape, at) =>
    result(loop, at, shape),
  );
  return { last: join({ re, im }), all: join({ re: allRe, im: allIm }) };
}

const flat = (...pairs: Pair[]): Node[] => pairs.flatMap(({ re, im }) => [re, im]);
