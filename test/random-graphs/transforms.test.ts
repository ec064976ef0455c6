import fc from "fast-check";
import * as lz from "lazuli";
import { expect, test } from "vitest";
import { expectedOf, expectSame, search } from "./compare.js";
import { build, inputs, makeInputs, programs } from "./programs.js";

const SHAPES = [[1], [5], [17], [3, 4], [2, 9]];

/** Steps that keep floats, and whose derivatives at whole numbers are exact in any order. */
const DIFFERENTIABLE = [
  ...["unary", "where", "outer", "flatten", "split", "transpose", "slice", "concat", "stack"],
  ...["padTo", "mask", "maskBoth", "maskRows", "maskSet", "gather", "repeat", "sort"],
  ...["uniqueAll", "uniqueRows", "cond", "linear"],
];

const total = (arrays) =>
  arrays.map((x) => x.astype("float64").sum()).reduce((sum, each) => sum.add(each));

test("compiled gradients equal the reference's, and agree with forward mode", () => {
  const property = fc.property(
    programs(DIFFERENTIABLE, 6),
    inputs(SHAPES, ["float64"]),
    (program, given) => {
      const [x, y] = makeInputs({ ...given, spread: 10, special: false });
      const loss = (input) => total([input, ...build(program, [y, input])]);
      const expected = expectedOf(() => [lz.grad(loss)(x)]);
      expectSame([lz.jit(lz.grad(loss))(x).add(0).eval()], [expected[0].add(0).eval()]);
      const [, derivative] = lz.jvp(loss, [x], [y]);
      const inner = expected[0].mul(y).sum().item();
      expect(Math.abs(derivative.item() - inner)).toBeLessThanOrEqual(1e-12 * Math.abs(inner));
    },
  );
  fc.assert(property, search(60));
});

test("vmap gives what the reference gives row by row", () => {
  // Padding gives every result a static shape, whatever the rows select.
  const padded = (x) => lz.padTo(lz.reshape(x, [-1]), 24);
  const property = fc.property(programs(undefined, 4), inputs(SHAPES), (program, given) => {
    const [xs, ys] = makeInputs({ ...given, shape: [3, ...given.shape] });
    const f = (x, y) => build(program, [x, y]).map(padded);
    const expected = expectedOf(() => {
      const rows = [0, 1, 2].map((row) => f(xs.get(row), ys.get(row)));
      return rows[0].map((_, output) => lz.stack(rows.map((row) => row[output])));
    });
    expectSame(lz.evaluate(lz.vmap(f)(xs, ys)), expected);
  });
  fc.assert(property, search(60));
});
