import * as lz from "lazuli";
import { expect, test } from "vitest";

/** `[1, …, n]`, with a size that is not known until it is read. */
function selected(n) {
  const x = lz.arange(-2, n + 1, { dtype: "float64" });
  return x.get(x.gt(0));
}

test("creation takes a symbolic size", () => {
  const [n] = selected(3).shape;
  expect(lz.zeros([n, 1]).toArray()).toEqual([[0], [0], [0]]);
  expect(lz.full(n, n).toArray()).toEqual([3, 3, 3]);
  expect(lz.eye(2, n).toArray()).toEqual([
    [1, 0, 0],
    [0, 1, 0],
  ]);
  expect(lz.linspace(0, 1, n).toArray()).toEqual([0, 0.5, 1]);
  expect(lz.tile([7], n).toArray()).toEqual([7, 7, 7]);
});

test("arange runs to and from a symbolic size", () => {
  const x = selected(5);
  const [n] = x.shape;
  expect(String(lz.arange(n).shape[0])).toBe(String(n));
  expect(x.add(lz.arange(n)).toArray()).toEqual([1, 3, 5, 7, 9]);
  expect(lz.arange(1, n, 3).toArray()).toEqual([1, 4]);
  expect(lz.arange(n, 0, -2).toArray()).toEqual([5, 3, 1]);
  expect(lz.arange(7, n).toArray()).toEqual([]);
  expect(() => lz.arange(0, n, 0.5)).toThrow(lz.ValueError);
});

test("a 0-d array stands for a size, so a traced length does not retrace", () => {
  const ramp = lz.jit((n) =>
    lz
      .arange(n)
      .add(lz.ones([n]))
      .add(lz.eye(n).sum({ axis: 0 })),
  );
  expect([ramp(2).toArray(), ramp(3).toArray(), ramp.traces]).toEqual([[2, 3], [2, 3, 4], 1]);
  expect(() => ramp(-1)).toThrow(lz.ValueError);
  expect(() => ramp(1.5)).toThrow(lz.LazuliError);
  const x = selected(4);
  expect(lz.arange(x.dim(0)).shape).toEqual(x.shape);
  expect(x.reshape([x.get(1), -1]).eval().shape).toEqual([2, 2]);
});

test("reshape works out -1, and checks the count when it runs", () => {
  expect(selected(4).reshape([-1, 2]).toArray()).toEqual([
    [1, 2],
    [3, 4],
  ]);
  expect(selected(2).reshape([2, 1]).toArray()).toEqual([[1], [2]]);
  expect(() => selected(5).reshape([-1, 2]).eval()).toThrow(/^reshape: the 5 elements/);
  expect(() => selected(1).reshape([2]).eval()).toThrow(/^reshape: the 1 elements/);
  const [n] = selected(0).shape;
  expect(lz.zeros([n, 6]).reshape([n, -1, 2]).shape.slice(1)).toEqual([3, 2]);
});

test("a selection that turns out empty behaves as an empty array does", () => {
  const x = selected(0);
  expect([x.sum(), lz.prod(x), x.mean(), lz.var(x)].map((y) => y.item())).toEqual([0, 1, NaN, NaN]);
  for (const y of [lz.flip(x), lz.roll(x, 3), lz.diff(x, { n: 2 }), lz.cumulativeSum(x)]) {
    expect(y.toArray()).toEqual([]);
  }
  expect(lz.prod(x.astype("complex64")).item()).toEqual({ re: 1, im: 0 });
  expect(x.matmul(x).item()).toBe(0);
  for (const [name, extreme] of Object.entries({ max: x.max(), argmin: lz.argmin(x) })) {
    expect(() => extreme.item()).toThrow(lz.ValueError);
    expect(() => extreme.item()).toThrow(`${name}: there are no elements`);
  }
});

test("statistics count the selected elements", () => {
  const x = selected(5);
  expect([x.mean(), lz.var(x), lz.argmax(x)].map((y) => y.item())).toEqual([3, 2, 4]);
});

test("sizes that must agree are compared when they are known", () => {
  const [a, b] = [selected(2), selected(3)];
  expect(lz.concat([a, b]).toArray()).toEqual([1, 2, 1, 2, 3]);
  expect(lz.squeeze(selected(1), 0).item()).toBe(1);
  const failing = { stack: lz.stack([a, b]), matmul: a.matmul(b), squeeze: lz.squeeze(a, 0) };
  for (const [name, x] of Object.entries(failing)) {
    expect(() => x.eval()).toThrow(lz.ShapeError);
    expect(() => x.eval()).toThrow(new RegExp(`^${name}: `));
  }
  expect(() => lz.unstack(a)).toThrow(/^unstack: .* symbolic size/);
});

test("arrayEqual is false, not an error, for sizes that differ", () => {
  expect(lz.arrayEqual(selected(2), selected(3)).item()).toBe(false);
  expect(lz.arrayEqual(selected(3), [1, 2, 3]).item()).toBe(true);
});
