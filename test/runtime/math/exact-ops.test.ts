import { describe, expect, test } from "vitest";
import { SCALAR_OPS } from "../../../ir/ops/scalar-ops.js";
import { applyScalarOp, castScalar } from "../../../ir/ops/scalar-semantics.js";
import { isFloat, kindOf } from "../../../ir/types/dtype.js";
import { typeFor } from "../../../runtime/language/syntax.js";
import { constant } from "../../../runtime/language/value.js";
import { lowerCast, lowerScalarOp } from "../../../runtime/math/scalar-ops.js";
import { elementwise } from "../run-routine.js";
import { mismatches, REAL_DTYPES, sampleColumns, seededRandom, typed } from "../samples.js";

/** Stores the whole register, so that a narrow integer that was left unwrapped shows. */
function expectMatch(dtypes, result, columns, lower, reference) {
  const expected = columns[0].map((_, row) => reference(columns.map((column) => column[row])));
  const inputs = columns.map((column, at) => typed(dtypes[at], column));
  for (const lanes of [1, 8]) {
    const actual = elementwise(dtypes, typeFor(result), lanes, lower)(...inputs);
    expect(mismatches(actual, expected, columns), `${dtypes} to ${result}`).toEqual([]);
  }
}

const dtypesOf = (op) =>
  REAL_DTYPES.filter(
    (dtype) =>
      SCALAR_OPS[op].kinds.includes(kindOf(dtype)) && (SCALAR_OPS[op].exact || !isFloat(dtype)),
  );
const EXACT_OPS = Object.keys(SCALAR_OPS).filter((op) => op !== "complex" && dtypesOf(op).length);
const resultOf = (op, dtype) => (SCALAR_OPS[op].result === "bool" ? "bool" : dtype);

function expectOp(op, dtype, dtypes, columns) {
  expectMatch(
    dtypes,
    resultOf(op, dtype),
    columns,
    (...operands) => lowerScalarOp(op, dtype, operands),
    (row) => applyScalarOp(op, dtype, row),
  );
}

describe("an exact op gives the bits of the reference", () => {
  test.each(EXACT_OPS)("%s", (op) => {
    for (const dtype of dtypesOf(op)) {
      const dtypes =
        op === "where" ? ["bool", dtype, dtype] : Array(SCALAR_OPS[op].arity).fill(dtype);
      expectOp(op, dtype, dtypes, sampleColumns(dtypes));
    }
  });

  test.each(EXACT_OPS.filter((op) => SCALAR_OPS[op].arity === 2))("%s with a scalar", (op) => {
    for (const dtype of dtypesOf(op)) {
      const three = castScalar(3, dtype);
      for (const ordered of [(a, b) => [a, b], (a, b) => [b, a]]) {
        expectMatch(
          [dtype],
          resultOf(op, dtype),
          sampleColumns([dtype], 19),
          (x) => lowerScalarOp(op, dtype, ordered(x, constant(typeFor(dtype), three))),
          ([x]) => applyScalarOp(op, dtype, ordered(x, three)),
        );
      }
    }
  });

  test.each(["remainder", "floorDivide"])("%s near whole quotients of every length", (op) => {
    const random = seededRandom(1);
    for (const dtype of ["float32", "float64"]) {
      const draw = () => castScalar((random() - 0.5) * 2 ** (40 * random() - 20), dtype);
      const divisors = Array.from({ length: 5000 }, draw);
      const dividends = divisors.map((b) =>
        castScalar(b * Math.round(2 ** (60 * random())), dtype),
      );
      expectOp(op, dtype, [dtype, dtype], [dividends, divisors]);
    }
  });
});

test.each(REAL_DTYPES)("a cast from %s gives the bits of the reference", (from) => {
  for (const to of REAL_DTYPES) {
    expectMatch(
      [from],
      to,
      sampleColumns([from]),
      (x) => lowerCast(x, from, to),
      ([x]) => castScalar(x, to, from),
    );
  }
});
