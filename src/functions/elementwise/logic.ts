import type { Node } from "../../../ir/node.js";
import { aligned } from "../../array/broadcasting.js";
import { op } from "../formula.js";
import { checkNoMore, toMask } from "../parameters.js";
import { result } from "../result.js";
import { type Binary, binary, type Formulas, type Unary, unary } from "./define.js";

const logical =
  (call: string, formula: (a: Node, b: Node) => Node): Binary<"bool"> =>
  (x1, x2, ...extra: unknown[]) => {
    checkNoMore(call, extra);
    const [a, b] = aligned(call, [toMask(call, x1), toMask(call, x2)]);
    return result(formula(a, b));
  };

const bitwise = (formula: (...operands: Node[]) => Node): Formulas => ({
  bool: formula,
  integer: formula,
});

/**
 * Whether both are true. A number is true unless it is zero.
 *
 * @example
 * lz.logicalAnd([true, true], [true, false]).toArray(); // [true, false]
 */
export const logicalAnd = logical("logicalAnd", op.and);

/**
 * Whether either is true.
 *
 * @example
 * lz.logicalOr([false, false], [true, false]).toArray(); // [true, false]
 */
export const logicalOr = logical("logicalOr", op.or);

/**
 * Whether exactly one is true.
 *
 * @example
 * lz.logicalXor([true, true], [true, false]).toArray(); // [false, true]
 */
export const logicalXor = logical("logicalXor", op.xor);

/**
 * Whether an element is false or zero.
 *
 * @example
 * lz.logicalNot([true, false]).toArray(); // [false, true]
 */
export const logicalNot: Unary<"bool"> = (x, ...extra: unknown[]) => {
  checkNoMore("logicalNot", extra);
  return result(op.not(toMask("logicalNot", x)));
};

/**
 * `x1 & x2`, of integers or bools.
 *
 * @example
 * lz.bitwiseAnd([12n], 10).toArray(); // [8]
 */
export const bitwiseAnd = binary("bitwiseAnd", "same", bitwise(op.and));

/**
 * `x1 | x2`, of integers or bools.
 *
 * @example
 * lz.bitwiseOr([12n], 10).toArray(); // [14]
 */
export const bitwiseOr = binary("bitwiseOr", "same", bitwise(op.or));

/**
 * `x1 ^ x2`, of integers or bools.
 *
 * @example
 * lz.bitwiseXor([12n], 10).toArray(); // [6]
 */
export const bitwiseXor = binary("bitwiseXor", "same", bitwise(op.xor));

/**
 * `~x`, of integers or bools.
 *
 * @example
 * lz.bitwiseInvert(Uint8Array.of(1)).toArray(); // [254]
 */
export const bitwiseInvert = unary("bitwiseInvert", "same", bitwise(op.not));

/**
 * `x1 << x2`. A shift past the width gives 0.
 *
 * @example
 * lz.bitwiseLeftShift([1n, 1n], [3n, 64n]).toArray(); // [8, 0]
 */
export const bitwiseLeftShift = binary("bitwiseLeftShift", "numeric", { integer: op.shiftLeft });

/**
 * `x1 >> x2`, keeping the sign. A shift past the width gives 0 or -1.
 *
 * @example
 * lz.bitwiseRightShift([8n, -8n], [2n, 64n]).toArray(); // [2, -1]
 */
export const bitwiseRightShift = binary("bitwiseRightShift", "numeric", { integer: op.shiftRight });
