import * as lz from "lazuli";
import { expect, test } from "vitest";

const complex = (re, im) => ({ re, im });

test("integer division rounds down, wraps and never traps", () => {
  const a = lz.asarray([-11, 11, -(2 ** 31), 5], { dtype: "int32" });
  const b = lz.asarray([4, -4, -1, 0], { dtype: "int32" });
  expect(lz.floorDivide(a, b).toArray()).toEqual([-3, -3, -2147483648, 0]);
  expect(lz.remainder(a, b).toArray()).toEqual([1, -1, 0, 0]);
});

test("narrow integers wrap at each step of a chain", () => {
  const x = lz.asarray(Uint8Array.of(200));
  expect(lz.floorDivide(x.add(x), 2).toArray()).toEqual([72]);
  expect(x.add(100).lt(x).toArray()).toEqual([true]);
});

test("a float32 sum stays accurate down a long axis", () => {
  const sums = lz.full([100000, 2], 0.1, { dtype: "float32" }).sum({ axis: 0 });
  for (const sum of sums.toArray()) expect(sum / (100000 * Math.fround(0.1))).toBeCloseTo(1, 6);
});

test.each([
  ["float32", 2 ** 23, 6],
  ["float64", 2 ** 52, 14],
])("the variance of %s holds where the mean cannot be represented", (dtype, offset, digits) => {
  // A share p of ones among zeros has the variance p (1 - p).
  const x = lz.remainder(lz.arange(3000), 3).eq(0).astype(dtype).add(offset);
  expect(lz.var(x).item()).toBeCloseTo(2 / 9, digits);
});

test("the variance is 0 for equal elements, and NaN without degrees of freedom", () => {
  expect(lz.std(lz.full(7, 0.1)).item()).toBe(0);
  expect(lz.var([1, 2], { correction: 2 }).item()).toBeNaN();
  expect(lz.var([1e200, -1e200]).item()).toBe(Infinity);
});

test("clip keeps the dtype, whatever the bounds' range", () => {
  const x = lz.asarray(Int8Array.of(-128, 0, 127));
  const clipped = lz.clip(x, BigInt64Array.of(-1000n, 5n, 0n), 2n ** 70n);
  expect([clipped.dtype, clipped.toArray()]).toEqual(["int8", [-128, 5, 127]]);
  expect(lz.clip(Float32Array.of(1), [2]).dtype).toBe("float32");
  expect(lz.clip([1, 2], Number.NaN).toArray()).toEqual([NaN, NaN]);
});

test("arange is exact past 2^53, and linspace hits both ends of any range", () => {
  const top = 2n ** 64n - 1n;
  const range = lz.arange(top, top - 2n, -1, { dtype: "uint64" });
  expect(range.toArray({ bigint: true })).toEqual([top, top - 1n]);
  expect(lz.linspace(-1.7e308, 1.7e308, 3).toArray()).toEqual([-1.7e308, 0, 1.7e308]);
});

test("complex log1p and expm1 keep their digits near 0", () => {
  // Both are z + O(z^2).
  for (const f of [lz.log1p, lz.expm1]) {
    const { re, im } = f(complex(3e-20, -4e-20)).item();
    expect(re / 3e-20).toBeCloseTo(1, 14);
    expect(im / -4e-20).toBeCloseTo(1, 14);
  }
});

test("whole complex powers and products are exact", () => {
  expect(lz.pow(complex(1, 2), [2, 3]).toArray()).toEqual([complex(-3, 4), complex(-11, -2)]);
  expect(lz.prod([complex(1, 1), complex(1, -1), complex(0, 1)]).item()).toEqual(complex(0, 2));
});

test("complex division does not overflow or underflow on the way", () => {
  const operands = [complex(2 ** 1000, 2 ** 1000), complex(2 ** -1000, 2 ** -1000)];
  expect(lz.divide(operands, operands).toArray()).toEqual([complex(1, 0), complex(1, 0)]);
});

test.each([
  ["exp", complex(-Infinity, NaN), complex(0, 0)],
  ["exp", complex(NaN, 0), complex(NaN, 0)],
  ["exp", complex(-800, Infinity), complex(NaN, NaN)],
  ["expm1", complex(Infinity, 0), complex(Infinity, 0)],
  ["log", complex(NaN, Infinity), complex(Infinity, NaN)],
  ["sqrt", complex(NaN, Infinity), complex(Infinity, Infinity)],
  ["sqrt", complex(-Infinity, 1), complex(0, Infinity)],
  ["sinh", complex(Infinity, 0), complex(Infinity, 0)],
  ["cosh", complex(Infinity, NaN), complex(Infinity, NaN)],
  ["tanh", complex(Infinity, 2), complex(1, 0)],
  ["tanh", complex(0, Infinity), complex(0, NaN)],
  ["acos", complex(0, NaN), complex(Math.PI / 2, NaN)],
  ["asinh", complex(NaN, 0), complex(NaN, 0)],
  ["atanh", complex(Infinity, NaN), complex(0, NaN)],
])("the standard's special case %s(%o)", (name, z, expected) => {
  expect({ ...lz }[name](z).item()).toEqual(expected);
});

test("strings compare, choose and join", () => {
  const words = lz.asarray(["pear", "apple"]);
  expect(words.lt("banana").toArray()).toEqual([false, true]);
  expect(lz.where([true, false], words, "fig").toArray()).toEqual(["pear", "fig"]);
  expect(lz.maximum(words, "fig").toArray()).toEqual(["pear", "fig"]);
  expect(lz.append(lz.flip(words), "kiwi").toArray()).toEqual(["apple", "pear", "kiwi"]);
});
