import * as lz from "lazuli";
import { expect, it } from "vitest";
import { plain } from "./support.js";

const MATRIX = [
  [1, 2, 3],
  [4, 5, 6],
];

it("maps any axis, and puts it anywhere", () => {
  expect(lz.vmap(lz.sum, { inAxes: -1 })(MATRIX).toArray()).toEqual([5, 7, 9]);
  expect(lz.vmap((row) => row, { outAxes: 1 })(MATRIX).shape).toEqual([3, 2]);
});

it("takes axes as trees", () => {
  const f = ({ x, by }, finish) => ({ y: finish(x.mul(by)), by, constant: 1 });
  const options = { inAxes: [{ x: 0, by: null }, null], outAxes: { y: 0, by: null, constant: 0 } };
  expect(plain(lz.vmap(f, options)({ x: MATRIX, by: 2 }, lz.sum))).toEqual({
    y: [12, 30],
    by: 2,
    constant: [1, 1],
  });
});

it("maps over a symbolic number of rows", () => {
  const values = lz.uniqueValues([3, 1, 3]);
  const counts = lz.vmap((value) => lz.equal([3, 1, 3], value).sum())(values);
  expect(`${counts.shape}`).toBe(`${values.shape}`);
  expect(counts.toArray()).toEqual([1, 2]);
});

it("nests with a closure, and inside scan", () => {
  const outer = lz.vmap((a) => lz.vmap((b) => a.mul(b))([1, 10]));
  expect(outer([2, 3]).toArray()).toEqual([
    [2, 20],
    [3, 30],
  ]);
  expect(lz.scan((c, row) => [c, outer(row).sum()], null, MATRIX)[1].toArray()).toEqual([66, 165]);
});

it.each([
  [() => lz.vmap((x) => lz.uniqueValues(x))(MATRIX), lz.ShapeError, "{ size }"],
  [() => lz.vmap((x) => x.get(x.gt(0)))(MATRIX), lz.ShapeError, "ragged"],
  [() => lz.vmap(lz.add)([1, 2], [1]), lz.ShapeError, "arg0 has 2 rows, but arg1 has 1"],
  [() => lz.vmap(lz.add)([1, 2], 1), lz.ValueError, "null in inAxes"],
  [() => lz.vmap(lz.add, { inAxes: [0] })([1], [1]), lz.ValueError, "a list of 2"],
  [() => lz.vmap(lz.exp, { inAxes: null })([1]), lz.ValueError, "maps none"],
  [() => lz.vmap(lz.exp, { inAxes: 0.5 })([1]), lz.ValueError, "whole number"],
  [() => lz.vmap(lz.exp, { outAxes: null })([1]), lz.ValueError, "differs between rows"],
  [() => lz.vmap(lz.exp, { outAxes: 1 })([1]), lz.ValueError, "no axis 1"],
  [() => lz.vmap(lz.exp, { in_axes: 0 }), lz.ValueError, '"inAxes"'],
])("mistake %# says what is wrong", (call, Fault, message) => {
  expect(call).toThrow(Fault);
  expect(call).toThrow(message);
});
