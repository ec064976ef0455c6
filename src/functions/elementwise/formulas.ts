/** The arithmetic that other families build on, for every dtype that has it. */
import * as complex from "../complex/arithmetic.js";
import { op } from "../formula.js";
import { type Formulas, numbers } from "./define.js";

export const SUM: Formulas = { bool: op.or, ...numbers(op.add), complex: complex.add };

export const DIFFERENCE: Formulas = { ...numbers(op.subtract), complex: complex.subtract };

export const PRODUCT: Formulas = {
  bool: op.and,
  ...numbers(op.multiply),
  complex: complex.multiply,
};
