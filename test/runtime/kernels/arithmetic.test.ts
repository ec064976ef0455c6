import * as lz from "lazuli";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../samples.js";

const random = seededRandom(5);
const smallIntegers = (length, limit = 7) =>
  Int32Array.from({ length }, () => Math.floor(random() * limit) - 3);
const numbers = (x) => Array.from(x.data(), (value) => Number(value) + 0);

describe("matmul", () => {
  test.each([
    ["float32", 2, 37, 300, 1040],
    ["float64", 1, 70, 513, 9],
    ["float32", 1, 41, 35, 3],
    ["int8", 3, 5, 40, 6],
    ["int64", 1, 33, 17, 19],
  ])("of %s %i x [%i, %i] x [_, %i] is the sum of products", (dtype, batch, m, k, n) => {
    const [a, b] = [smallIntegers(batch * m * k), smallIntegers(batch * n * k)];
    const expected = Array.from({ length: batch * m * n }, (_, at) => {
      const [row, column] = [Math.floor(at / n), Math.floor(at / (m * n)) * n + (at % n)];
      let sum = 0;
      for (let i = 0; i < k; i++) sum += a[row * k + i] * b[column * k + i];
      return dtype === "int8" ? (sum << 24) >> 24 : sum;
    });
    const left = lz.asarray(a, { dtype, shape: [batch, m, k] });
    const right = lz.asarray(b, { dtype, shape: [batch, n, k] });
    expect(numbers(left.matmul(right.mT))).toEqual(expected);
    expect(numbers(left.mT.eval().mT.matmul(right.mT.eval()))).toEqual(expected);
  });
});

describe("float32 sums stay accurate", () => {
  const tenth = Math.fround(0.1);
  const length = 3_000_000;
  const tenths = (shape) => lz.full(shape, 0.1, { dtype: "float32" });

  test.each([
    ["over everything", () => tenths([length]).sum()],
    ["along rows", () => tenths([2, length]).sum({ axis: 1 }).get(1)],
    ["down columns", () => tenths([length, 3]).sum({ axis: 0 }).get(2)],
    ["in a running total", () => lz.cumulativeSum(tenths([length])).get(-1)],
    [
      "in a segment",
      () => lz.segmentSum(tenths([length]), lz.zeros([length]), { numSegments: 2 }).get(0),
    ],
  ])("%s", (_, sum) => expect(Math.abs(sum().item() / (tenth * length) - 1)).toBeLessThan(1e-6));
});

test("columns are totalled across strips and parts", () => {
  const [rows, width] = [70, 4100];
  const values = smallIntegers(rows * width);
  const running = Array.from(values);
  for (let at = width; at < running.length; at++) running[at] += running[at - width];
  const x = lz.asarray(values, { shape: [rows, width] });
  expect(numbers(x.sum({ axis: 0 }))).toEqual(running.slice(-width));
  expect(numbers(lz.cumulativeSum(x, { axis: 0 })).join()).toBe(running.join());
});

test("many updates to few elements all apply, and the last set wins", () => {
  const [length, bins] = [400_003, 101];
  const [positions, values] = [smallIntegers(length, bins), smallIntegers(length, 1000)];
  const [sums, lasts] = [new Array(bins).fill(1), new Array(bins).fill(1)];
  for (const [at, position] of positions.entries()) {
    sums[(position + bins) % bins] += values[at];
    lasts[(position + bins) % bins] = values[at];
  }
  const region = lz.ones([bins]).at(positions);
  expect([numbers(region.add(values)), numbers(region.set(values))]).toEqual([sums, lasts]);
});

test.each([0, 0.0001, 0.5, 0.999, 1])(
  "a mask of density %f selects in order across blocks",
  (density) => {
    const values = Float64Array.from({ length: 150_001 }, random);
    const x = lz.asarray(values);
    const mask = x.lt(density);
    const [selected, narrow, [positions]] = lz.evaluate([
      x.get(mask),
      x.mul(200).astype("uint8").get(mask),
      lz.nonzero(mask),
    ]);
    const expected = [...values.keys()].filter((at) => values[at] < density);
    expect(numbers(positions).join()).toBe(expected.join());
    expect(numbers(selected).join()).toBe(expected.map((at) => values[at]).join());
    expect(numbers(narrow).join()).toBe(expected.map((at) => Math.floor(values[at] * 200)).join());
  },
);
