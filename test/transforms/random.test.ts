import * as lz from "lazuli";
import { describe, expect, it } from "vitest";
import { literal } from "../../ir/build.js";
import { wrap } from "../../src/array/operands.js";
import { threefry } from "../../src/random/threefry.js";
import { plain } from "./support.js";

const { bernoulli, key, normal, permutation, randint, split, uniform } = lz.random;

const N = 2000;
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

/** Within four standard errors, for terms with this standard deviation. */
const expectMean = (values, expected, deviation) =>
  expect(Math.abs(mean(values) - expected)).toBeLessThan(
    (4 * deviation) / Math.sqrt(values.length),
  );

// The known answers of Random123 for Threefry-2x32 with 20 rounds: key, counter, result.
it.each([
  [
    [0, 0],
    [0, 0],
    [0x6b200159, 0x99ba4efe],
  ],
  [
    [0xffffffff, 0xffffffff],
    [0xffffffff, 0xffffffff],
    [0x1cb996fc, 0xbb002be7],
  ],
  [
    [0x13198a2e, 0x03707344],
    [0x243f6a88, 0x85a308d3],
    [0xc4923a9c, 0x483df7a0],
  ],
])("Threefry gives known answer %#", (words, counter, expected) => {
  const nodes = (values) => values.map((value) => literal(value, "uint32"));
  expect(threefry(nodes(words), nodes(counter)).map((node) => wrap(node).item())).toEqual(expected);
});

describe("keys", () => {
  it("come from numbers, bigints and traced seeds alike", () => {
    const expected = [0xfffffffe, 0xffffffff];
    const seed = -(2 ** 32) - 1;
    expect(plain([key(seed), key(BigInt(seed)), lz.jit(key)(seed)])).toEqual([
      expected,
      expected,
      expected,
    ]);
  });

  it("split into rows that vmap and unpacking agree on", () => {
    const keys = split(key(1), 3);
    const draws = [...keys].map((each) => uniform(each, [2]).toArray());
    expect(
      lz
        .vmap((each) => uniform(each, [2]))(keys)
        .toArray(),
    ).toEqual(draws);
    expect(new Set(draws.flat()).size).toBe(6);
  });

  it("give draws that depend on the position, not on the shape", () => {
    const sized = lz.jit((x) => uniform(key(2), x.shape), { shapes: [["n"]] });
    expect(sized([0, 0, 0]).toArray()).toEqual(uniform(key(2), [2, 3]).get(0).toArray());
  });
});

describe.each(["float32", "float64"])("%s", (dtype) => {
  it("uniform fills its range evenly", () => {
    const x = uniform(key(3), [N], { dtype, minval: -1, maxval: 1 });
    const values = x.toArray();
    expect([x.dtype, values.every((v) => v >= -1 && v < 1)]).toEqual([dtype, true]);
    expectMean(values, 0, Math.sqrt(1 / 3));
    expectMean(
      values.map((v) => v * v),
      1 / 3,
      Math.sqrt(4 / 45),
    );
    expectMean(
      values.slice(1).map((v, at) => v * values[at]),
      0,
      1 / 3,
    );
  });

  it("normal has the normal moments", () => {
    const values = normal(key(4), [N], { dtype }).toArray();
    expectMean(values, 0, 1);
    expectMean(
      values.map((v) => v ** 2),
      1,
      Math.sqrt(2),
    );
    expectMean(
      values.map((v) => v ** 4),
      3,
      Math.sqrt(96),
    );
  });
});

it("randint covers its range, also a dtype's whole one", () => {
  const values = randint(key(5), [N], -2, 2).toArray();
  expect(new Set(values)).toEqual(new Set([-2, -1, 0, 1]));
  expectMean(values, -0.5, Math.sqrt(1.25));
  expectMean(randint(key(5), [500], 0, 256, { dtype: "uint8" }).toArray(), 127.5, 74);
  const wide = randint(key(5), [500], -(2n ** 63n), 2n ** 63n).toArray({ bigint: true });
  expectMean(
    wide.map((v) => Number(v) / 2 ** 63),
    0,
    Math.sqrt(1 / 3),
  );
  expect(randint(key(5), [2], [3, 7], [4, 8]).toArray()).toEqual([3, 7]);
});

it("bernoulli is true with probability p", () => {
  expectMean(bernoulli(key(6), 0.2, [N]).toArray().map(Number), 0.2, 0.4);
});

it("permutation gives every order, and shuffles whole slices", () => {
  const orders = lz.vmap((each) => permutation(each, 3))(split(key(7), 60));
  expect(lz.unique(orders, { axis: 0 }).eval().shape).toEqual([6, 3]);
  const [first, second] = permutation(
    key(7),
    [
      [1, 2, 3, 4],
      [5, 6, 7, 8],
    ],
    { axis: 1 },
  ).toArray();
  expect([first.toSorted(), second]).toEqual([[1, 2, 3, 4], first.map((v) => v + 4)]);
});

it.each([
  [() => key(0.5), "one whole number"],
  [() => uniform(0, [2]), "lz.random.key(seed)"],
  [() => uniform(split(key(0)), [2]), "use lz.vmap"],
  [() => uniform(key(0), [2], { minval: 2 }), "at most maxval"],
  [() => normal(key(0), [2], { dtype: "int32" }), "float32 or float64"],
  [() => randint(key(0), [2], 3, 3), "the range is empty"],
  [() => randint(key(0), [2], lz.asarray(3), 3).eval(), "the range is empty"],
  [() => randint(key(0), [2], 0, 300, { dtype: "uint8" }), "does not fit uint8"],
  [() => bernoulli(key(0), 2), "from 0 to 1"],
  [() => permutation(key(0), -1), "must not be negative"],
])("mistake %# says what is wrong", (call, message) => {
  expect(call).toThrow(lz.LazuliError);
  expect(call).toThrow(message);
});
