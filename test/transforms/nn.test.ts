import * as lz from "lazuli";
import { expect, it } from "vitest";
import { expectClose } from "./support.js";

const { gelu, logSoftmax, logsumexp, oneHot, relu, sigmoid, softmax } = lz.nn;

const slopes = (f, x) => lz.grad((v) => f(v).sum())(x);

it("relu passes NaN on, keeps integers, and has the slope 0 at 0", () => {
  expect(relu([Number.NaN, -1]).toArray()).toEqual([Number.NaN, 0]);
  expect(relu(Int8Array.of(-1, 3)).data()).toEqual(Int8Array.of(0, 3));
  expect(slopes(relu, [-1, 0, 1]).toArray()).toEqual([0, 0, 1]);
});

it("sigmoid has a finite slope everywhere", () => {
  expectClose(sigmoid([-2, 3]), [1 / (1 + Math.exp(2)), 1 / (1 + Math.exp(-3))]);
  expectClose(slopes(sigmoid, [-1000, 0, 1000]), [0, 0.25, 0]);
});

it("gelu is the tanh form by default", () => {
  const formula = (x) =>
    0.5 * x * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3)));
  expectClose(gelu([-2, 0.5]), [-2, 0.5].map(formula));
});

it("exact gelu keeps its relative accuracy in the tail", () => {
  const x = lz.asarray([-8, -3, -2.999, -1, 0.25, 2.999, 3, 6]);
  // Python's 0.5 * math.erfc(-x / math.sqrt(2)).
  const cdf = lz.asarray([
    6.220960574271819e-16, 0.0013498980316300957, 0.0013543365337271066, 0.15865525393145707,
    0.5987063256829237, 0.9986456634662729, 0.9986501019683699, 0.9999999990134123,
  ]);
  const exact = (v) => gelu(v, { approximate: false });
  expectClose(exact(x).div(x.mul(cdf)), lz.ones([8]), 1e-12);
  expectClose(exact(x.astype("float32")), x.mul(cdf), 1e-6);
  const density = lz.exp(x.mul(x).mul(-0.5)).div(Math.sqrt(2 * Math.PI));
  expectClose(slopes(exact, x), cdf.add(x.mul(density)));
});

it("softmax and its kin work along any axis, in float32, and on selections", () => {
  const x = lz.log(
    lz.asarray(
      [
        [1, 3],
        [1, 1],
      ],
      { dtype: "float32" },
    ),
  );
  expect(softmax(x).dtype).toBe("float32");
  expectClose(
    softmax(x),
    [
      [0.25, 0.75],
      [0.5, 0.5],
    ],
    1e-6,
  );
  expectClose(
    lz.exp(logSoftmax(x, { axis: 0 })),
    [
      [0.5, 0.75],
      [0.5, 0.25],
    ],
    1e-6,
  );
  expectClose(logsumexp(x, { keepdims: true }), [[Math.log(6)]], 1e-6);
  expect(softmax(x.get(x.gt(9))).toArray()).toEqual([]);
  expect(logsumexp(x.get(x.gt(9))).item()).toBe(-Infinity);
  expect(logsumexp([Infinity, 0]).item()).toBe(Infinity);
});

it("oneHot takes an axis, a dtype and a symbolic number of classes", () => {
  const { values, inverseIndices } = lz.uniqueInverse(["b", "a", "b"]);
  const hot = oneHot(inverseIndices, values.shape[0], { axis: 0, dtype: "int8" });
  expect(hot.data()).toEqual(Int8Array.of(0, 1, 0, 1, 0, 1));
  expect(() => oneHot([0.5], 2)).toThrow(lz.IndexError);
});
