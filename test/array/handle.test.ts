import { inspect } from "node:util";
import * as lz from "lazuli";
import { describe, expect, test } from "vitest";

test("a handle's shape never changes, and eval gives a new one with numbers", () => {
  const x = lz.uniqueValues([2, 1, 2]);
  expect(x.eval()).toMatchObject({ shape: [2], size: 2, ndim: 1 });
  expect(x.shape[0]).toBeInstanceOf(lz.Dim);
  expect(x.shape[0]).toMatchObject({ min: 1, max: 3 });
  expect(() => x.shape[0] + 1).toThrow(lz.ShapeError);
  expect(x.dim(-1).item()).toBe(2);
});

test("item needs one element", () => {
  expect(lz.asarray([[7]]).item()).toBe(7);
  expect(() => lz.zeros(2).item()).toThrow(/^item: needs one element/);
  expect(() => lz.uniqueValues([1, 2]).item()).toThrow(lz.ShapeError);
});

test("JS operators throw and name the method", () => {
  const x = lz.asarray(1);
  expect(() => x + x).toThrow(/a\.add\(b\)/);
  expect(() => x > 0).toThrow(/a\.gt\(0\)/);
});

describe("printing", () => {
  test("computes nothing, and shows values once they are known", () => {
    const x = lz.asarray(Float32Array.of(0.1, -0)).mul(1);
    expect(inspect(x)).toBe("NDArray float32[2] (lazy)");
    x.eval();
    expect(`${x}`).toBe("NDArray float32[2] [0.1, -0]");
  });

  test("abridges a long axis", () => {
    expect(inspect(lz.arange(1000).eval())).toBe("NDArray int64[1000] [0, 1, 2, …, 997, 998, 999]");
  });

  test("abridges many short axes", () => {
    expect(String(lz.zeros(new Array(16).fill(2)).eval()).split("0").length).toBeLessThan(1000);
  });

  test("lays out matrices, strings and complex numbers", () => {
    expect(inspect(lz.asarray([["a"], ["b"]]))).toBe('NDArray string[2, 1]\n[["a"],\n ["b"]]');
    expect(inspect(lz.asarray({ re: 1, im: -2 }))).toBe("NDArray complex128[] 1-2i");
  });
});

describe("dispose", () => {
  const LARGE = 30_000;

  test("makes that handle unusable, and may be repeated", () => {
    const x = lz.asarray([1, 2]);
    x[Symbol.dispose]();
    x.dispose();
    expect(() => x.toArray()).toThrow(lz.ValueError);
    expect(() => lz.add(1, x)).toThrow(/^add: .* was disposed/);
    expect(inspect(x)).toBe("NDArray float64[2] (disposed)");
  });

  test.each([
    (x) => x.add(0),
    (x) => x.eval(),
    (x) => lz.asarray(x),
    (x) => x.astype("float64"),
    (x) => x.reshape([LARGE]),
    (x) => lz.positive(x),
    (x) => lz.concat([x]),
    (x) => x.T,
  ])("leaves %s intact, and is not affected by it", (derive) => {
    for (const disposed of [0, 1]) {
      const x = lz.asarray(new Float64Array(LARGE).fill(2));
      const handles = [x, derive(x)];
      handles[disposed].dispose();
      lz.asarray(new Float64Array(LARGE).fill(7)).dispose();
      expect(handles[1 - disposed].sum().item()).toBe(2 * LARGE);
    }
  });
});
