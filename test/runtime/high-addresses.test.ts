import * as lz from "lazuli";
import { expect, test } from "vitest";
import { allocate } from "../../runtime/memory/storage.js";

test("every kind of kernel works at addresses above 2 GiB", () => {
  // Pages that are never touched cost nothing.
  allocate(2 ** 31);
  const length = 200_000;
  const x = lz.asarray(Int32Array.from({ length }, (_, at) => (at * 7919) % length));
  const matrix = x.astype("float64").reshape([400, 500]);
  const results = lz.evaluate({
    selected: x.get(x.lt(100_000)).eval().sum(),
    sorted: lz.sort(x).eq(lz.arange(length)).all(),
    gathered: x.get(lz.argsort(x)).get(-1),
    counted: lz.uniqueCounts(lz.remainder(x, 1000)).counts.min(),
    updated: lz.zeros([length]).at(x).add(1).min(),
    product: matrix
      .matmul(lz.ones([500, 30]))
      .sum({ axis: 0 })
      .get(0),
    running: lz.cumulativeSum(x).get(-1),
  });
  expect(lz.stats().wasmBytes).toBeGreaterThan(2 ** 31);
  expect(lz.tree.map((each) => each.item(), results)).toEqual({
    selected: (99_999 * 100_000) / 2,
    sorted: true,
    gathered: length - 1,
    counted: 200,
    updated: 1,
    product: (length * (length - 1)) / 2,
    running: (length * (length - 1)) / 2,
  });
});
