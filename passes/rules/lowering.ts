/** Replaces the ops that have no kernel of their own, or a better one for these shapes. */
import { broadcast, concat, map, reduce, reshape, slice } from "../../ir/build.js";
import { minSize, subtractSizes, upperBound } from "../../ir/types/size.js";
import { type Rule, rule } from "../rewrite.js";

/** Packing panels does not pay for a product with no more elements than this. */
const TINY_PRODUCT = 16;

export const LOWERING_RULES: readonly Rule[] = [
  rule("drop-stop-gradient", "stopGradient", (_, [x]) => x),
  rule("pad-as-concat", "pad", ({ axis, size }, [x, fill]) => {
    const kept = minSize(x.shape[axis], size);
    const padding = broadcast(fill, x.shape.with(axis, subtractSizes(size, kept)));
    return concat([slice(x, axis, 0, kept), padding], axis);
  }),
  rule("thin-matmul-as-reduce", "matmul", (_, [a, b]) => {
    const rank = a.shape.length;
    const [m, k, n] = [a.shape[rank - 2], a.shape[rank - 1], b.shape[rank - 1]];
    if (m !== 1 && n !== 1 && k !== 1 && upperBound(m) * upperBound(n) > TINY_PRODUCT) {
      return undefined;
    }
    const shape = [...a.shape, n];
    const left = broadcast(reshape(a, [...a.shape, 1]), shape);
    const right = broadcast(reshape(b, b.shape.toSpliced(rank - 2, 0, 1)), shape);
    return reduce("add", map("multiply", left, right), [rank - 1]);
  }),
];
