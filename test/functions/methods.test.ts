import * as lz from "lazuli";
import { expect, test } from "vitest";

const x = lz.asarray([0, 2, 3, 4], { shape: [2, 2] });

test.each([
  ["add", [2], [2, 4, 5, 6]],
  ["sub", [2], [-2, 0, 1, 2]],
  ["mul", [2], [0, 4, 6, 8]],
  ["div", [2], [0, 1, 1.5, 2]],
  ["pow", [2], [0, 4, 9, 16]],
  ["neg", [], [-0, -2, -3, -4]],
  ["matmul", [[1, 10]], [20, 43]],
  ["sum", [{ axis: 0 }], [3, 6]],
  ["mean", [], [2.25]],
  ["min", [{ axis: 1 }], [0, 3]],
  ["max", [], [4]],
  ["any", [], [true]],
  ["all", [], [false]],
  ["reshape", [-1], [0, 2, 3, 4]],
])("%s", (name, args, expected) => {
  expect(lz.ravel(x[name](...args)).toArray()).toEqual(expected);
});

test("comparisons and logic", () => {
  const bits = (mask) => mask.astype("uint8").data().join("");
  const masks = [x.eq(2), x.ne(2), x.lt(2), x.le(2), x.gt(2), x.ge(2)];
  expect(masks.map(bits)).toEqual(["0100", "1011", "1000", "1100", "0011", "0111"]);
  expect([x.and([1, 0]), x.or([0, 1]), x.not()].map(bits)).toEqual(["0010", "0111", "1000"]);
});

test("T reverses all axes, and mT the last two", () => {
  const stack = lz.zeros([2, 3, 4]);
  expect([stack.T.shape, stack.mT.shape]).toEqual([
    [4, 3, 2],
    [2, 4, 3],
  ]);
  expect(x.T.toArray()).toEqual([
    [0, 3],
    [2, 4],
  ]);
  expect(() => lz.zeros(2).mT).toThrow(lz.ShapeError);
});

test("unstack undoes stack", () => {
  expect(lz.unstack(x, { axis: 1 }).map((column) => column.toArray())).toEqual([
    [0, 3],
    [2, 4],
  ]);
});
