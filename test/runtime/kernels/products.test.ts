import * as lz from "lazuli";
import { expect, test } from "vitest";
import { sample } from "../../passes/planner/support.js";
import { interpreted, plain } from "../../results.js";

const layouts = [
  ["as they lie", (a, b) => a.matmul(b), false, false],
  ["the left transposed", (a, b) => a.T.matmul(b), true, false],
  ["the right transposed", (a, b) => a.matmul(b.T), false, true],
  ["both transposed, with an epilogue", (a, b) => a.T.matmul(b.T).sub(7), true, true],
];

test.each(layouts)("a product with a long shared axis takes its operands %s", (_, fn, ...flips) => {
  const [m, k, n] = [5, 2311, 11];
  for (const dtype of ["float32", "int64"]) {
    const [a, b] = [
      [m, k],
      [k, n],
    ].map((shape, at) => sample(flips[at] ? shape.toReversed() : shape, dtype, at + 1));
    expect(plain(fn(a, b))).toEqual(interpreted(fn, a, b));
  }
});

test("a long product has the same rounding on any number of threads", () => {
  const x = lz.random.normal(lz.random.key(1), [9000, 40], { dtype: "float32" }).eval();
  const results = [1, 3].map((count) => {
    lz.configure({ threads: count });
    return x.T.matmul(x).data();
  });
  expect(results[1]).toEqual(results[0]);
});

test("an empty selection fails convolve's own check, whatever the other vector's size", () => {
  const none = sample([9]).get(sample([9]).gt(99));
  const longer = lz.concat([none, [1]]);
  expect(() => lz.convolve(none, longer, { mode: "valid" }).eval()).toThrow(/may be empty/);
});

test("a tall table times its own transpose gives both triangles, through an epilogue", () => {
  const [rows, columns] = [2100, 77];
  const x = sample([rows, columns], "float64");
  const [data, offsets] = [x.data(), lz.arange(columns)];
  const expected = Array.from({ length: columns ** 2 }, (_, at) => {
    const [i, j] = [Math.floor(at / columns), at % columns];
    let total = j;
    for (let row = 0; row < rows; row++) total += data[row * columns + i] * data[row * columns + j];
    return total;
  });
  const wide = x.T.eval();
  expect([...x.T.matmul(x).add(offsets).data()]).toEqual(expected);
  expect([...wide.matmul(wide.T).add(offsets).data()]).toEqual(expected);
});

test("a sum of many products of slices is right, and keeps two of them at a time", () => {
  const [x, w] = [sample([5, 23, 37, 9], "float32"), sample([4, 9, 11], "float32", 2)];
  const taps = (x, w) =>
    [0, 1, 2, 3]
      .map((tap) => x.get(":", `${tap}:${tap + 19}`, `${tap}:${tap + 31}`).matmul(w.get(tap)))
      .reduce((total, product) => total.add(product));
  expect(plain(taps(x, w))).toEqual(interpreted(taps, x, w));
  const resultBytes = 4 * 5 * 19 * 31 * 11;
  expect(String(lz.jit(taps).explain(x, w))).toContain(`peak memory: ${2 * resultBytes} bytes`);
});

// Few rows, tall slices that share their columns, a batch, and more strips than one.
test.each([
  [1, 9, 300, 401],
  [1, 700, 37, 150],
  [5, 40, 70, 131],
  [2, 261, 20, 1100],
])("%i products of [%i, %i] by %i columns are right however threads cut them", (count, m, k, n) => {
  const [a, b] = [sample([count, m, k], "float32"), sample([count, k, n], "float32", 5)];
  const expected = lz.expandDims(a, 3).mul(lz.expandDims(b, 1)).sum({ axis: 2 }).eval();
  for (const threads of [1, 2, 7]) {
    lz.configure({ threads });
    expect(lz.equal(a.matmul(b), expected).all().item()).toBe(true);
  }
});
