/** Comparisons of nodes, which are exact even between int64 and uint64. */
import { cast } from "../../../ir/build.js";
import type { Node } from "../../../ir/node.js";
import { aligned } from "../../array/broadcasting.js";
import { promoteToCompare } from "../../array/promotion.js";
import { op } from "../formula.js";
import { applyFormulas, type Formulas, ordered } from "./define.js";

export type Relation = "equal" | "notEqual" | "less" | "lessEqual";

const FORMULAS: Record<Relation, Formulas> = {
  equal: {
    ...ordered(op.equal),
    complex: (a, b) => op.and(op.equal(a.re, b.re), op.equal(a.im, b.im)),
  },
  notEqual: {
    ...ordered(op.notEqual),
    complex: (a, b) => op.or(op.notEqual(a.re, b.re), op.notEqual(a.im, b.im)),
  },
  less: ordered(op.less),
  lessEqual: ordered(op.lessEqual),
};

/** Compares two arguments. With `reversed` it tests `x2` against `x1`. */
export function compare(
  call: string,
  relation: Relation,
  x1: unknown,
  x2: unknown,
  reversed = false,
): Node {
  const operands = aligned(call, promoteToCompare(call, x1, x2));
  const [a, b] = reversed ? operands.toReversed() : operands;
  if (a.dtype === b.dtype) return applyFormulas(call, FORMULAS[relation], [a, b]);
  // A negative int64 is below every uint64, and any other compares as one.
  const signedFirst = a.dtype === "int64";
  const ifNegative = relation === "notEqual" || (relation !== "equal" && signedFirst);
  const unsigned = op[relation](cast(a, "uint64"), cast(b, "uint64"));
  return op.where(op.less(signedFirst ? a : b, 0), Number(ifNegative), unsigned);
}
