/** The standard's names for kinds of dtype. */

import { ValueError } from "../../ir/errors.js";
import {
  DTYPES,
  type DType,
  isComplex,
  isDType,
  isFloat,
  isInteger,
  isSigned,
  isUnsigned,
} from "../../ir/types/dtype.js";
import { describe, nearest } from "../array/arguments.js";

const KINDS = {
  "signed integer": isSigned,
  "unsigned integer": isUnsigned,
  integral: isInteger,
  "real floating": isFloat,
  "complex floating": isComplex,
  numeric: (dtype: DType) => dtype !== "bool" && dtype !== "string",
};

/** A kind, or a dtype as the kind that holds it alone. */
export type DTypeKind = keyof typeof KINDS | DType;

export function isOfKind(call: string, dtype: DType, kinds: unknown): boolean {
  const matches = (Array.isArray(kinds) ? kinds : [kinds]).map((kind) => {
    if (isDType(kind)) return kind === dtype;
    const [, test] = Object.entries(KINDS).find(([name]) => name === kind) ?? [];
    if (test) return test(dtype);
    const hint = nearest(String(kind), [...Object.keys(KINDS), ...DTYPES]);
    throw new ValueError(
      `${call}: ${describe(kind)} is not a kind of dtype. Did you mean "${hint}"?`,
    );
  });
  return matches.includes(true);
}
