import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as size from "../../ir/types/size.js";

const SYMBOLS = [
  { id: 1, name: "n", min: 0, max: 9 },
  { id: 2, name: "m", min: 1, max: 6 },
  { id: 10, name: "k", min: 0, max: 2 ** 31 - 1 },
];
const [n, m] = SYMBOLS.map(size.fromSymbol);

const OPERATORS = {
  add: [size.addSizes, (a, b) => a + b],
  subtract: [size.subtractSizes, (a, b) => a - b],
  multiply: [size.multiplySizes, (a, b) => a * b],
  min: [size.minSize, Math.min],
  max: [size.maxSize, Math.max],
  floorDiv: [
    (a, b) => size.floorDivSizes(a, size.maxSize(b, 0)),
    (a, b) => (b <= 0 ? 0 : Math.floor(a / b)),
  ],
};

const { tree: trees } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.integer({ min: -3, max: 8 }), fc.constantFrom(...SYMBOLS)),
    fc.tuple(fc.constantFrom(...Object.keys(OPERATORS)), tie("tree"), tie("tree")),
    fc.tuple(fc.constantFrom(...Object.keys(OPERATORS)), tie("tree"), tie("tree")),
  ),
}));
const bindings = fc.record({ n: fc.nat(9), m: fc.integer({ min: 1, max: 6 }), k: fc.nat(20) });

function fold(tree, which, leaf) {
  if (!Array.isArray(tree)) return typeof tree === "number" ? tree : leaf(tree);
  return OPERATORS[tree[0]][which](fold(tree[1], which, leaf), fold(tree[2], which, leaf));
}
const normalised = (tree) => fold(tree, 0, size.fromSymbol);
const direct = (tree, values) => fold(tree, 1, ({ name }) => values[name]) + 0;
const evaluated = (x, values) => size.evaluateSize(x, ({ name }) => values[name]) + 0;
const holds = (...args) => fc.assert(fc.property(...args), { seed: 7, numRuns: 1500 });

describe("the size algebra", () => {
  test("normalising keeps the value, which lies within the bounds", () =>
    holds(trees, bindings, (tree, values) => {
      const [x, value] = [normalised(tree), direct(tree, values)];
      expect(evaluated(x, values)).toBe(value);
      expect(size.lowerBound(x)).toBeLessThanOrEqual(value);
      expect(size.upperBound(x)).toBeGreaterThanOrEqual(value);
    }));

  test("what it proves is true", () =>
    holds(trees, trees, bindings, (a, b, values) => {
      const isProved = size.provablyAtMost(normalised(a), normalised(b));
      return !isProved || direct(a, values) <= direct(b, values);
    }));

  test("sums and products have one normal form", () =>
    holds(trees, trees, trees, (a, b, c) =>
      size.sameSize(
        normalised(["multiply", a, ["add", b, c]]),
        normalised(["add", ["multiply", c, a], ["multiply", a, b]]),
      ),
    ));

  test("substituting numbers gives the number", () =>
    holds(trees, bindings, (tree, values) => {
      const substituted = size.substituteSize(normalised(tree), ({ name }) => values[name]);
      expect(substituted + 0).toBe(direct(tree, values));
    }));

  test("a product divides exactly by its factor", () =>
    holds(trees, trees, (a, b) => {
      const [x, y] = [normalised(a), normalised(b)];
      return y === 0 || size.sameSize(size.divideExactly(size.multiplySizes(x, y), y), x);
    }));

  test("it proves what slices and pads need, and no more", () => {
    expect(size.provablyAtMost(size.minSize(n, m), n)).toBe(true);
    expect(size.provablyAtMost(n, size.maxSize(n, 4))).toBe(true);
    expect(size.provablyAtMost(n, m)).toBe(false);
    expect(size.floorDivSizes(size.multiplySizes(n, m), m).toString()).toBe("n");
    expect(size.divideExactly(size.addSizes(n, 1), 2)).toBeUndefined();
  });

  test("repeated slices do not nest", () => {
    let length = size.fromSymbol(SYMBOLS[2]);
    for (let step = 0; step < 50; step++) length = size.maxSize(size.subtractSizes(length, 1), 0);
    expect(JSON.stringify(length)).toBe('"max(0, k - 50)"');
  });

  test("a Dim prints, and refuses to be a JS number", () => {
    const x = size.subtractSizes(size.multiplySizes(2, n), 1);
    expect([`${x}`, x.min, x.max]).toEqual(["2*n - 1", -1, 17]);
    expect(() => x + 1).toThrow(/symbolic/);
  });
});
