import * as lz from "lazuli";
import { describe, expect, test } from "vitest";
import { interpreted, launchesOf, plain } from "../../results.js";
import { planOf, range, sample } from "./support.js";

const halveOrGrow = (xs) =>
  lz.scan(
    (s, x) => {
      const next = lz.cond(
        x.gt(11),
        (v) => v.mul(0.5),
        (v) => v.add(x),
        s,
      );
      return [next, next.mul(2)];
    },
    lz.asarray(1),
    xs,
  );

const collatz = (start) =>
  lz.whileLoop(
    ({ n }) => n.gt(1),
    ({ n, steps }) => ({
      n: lz.cond(
        lz.remainder(n, 2).eq(0),
        () => lz.floorDivide(n, 2),
        () => n.mul(3).add(1),
      ),
      steps: steps.add(1),
    }),
    { n: start, steps: lz.asarray(0n) },
  ).steps;

describe("a loop over scalars or small arrays", () => {
  const weights = sample([6, 6]).sub(11).div(64).eval();
  const recurrent = (xs) =>
    lz.scan(
      (h, x) => [lz.sort(h.matmul(weights).add(x)).mul(0.5), lz.cumulativeSum(h, { axis: 0 })],
      lz.zeros([5, 6]),
      xs,
    );
  const nested = (xs) =>
    lz.scan(
      ([a, b], row) => [
        [b, lz.scan((s, x) => [lz.remainder(s.add(x), 5), null], a, row)[0]],
        lz.topK(row, 2),
      ],
      [lz.zeros([3]), lz.ones([3])],
      xs,
    );

  test.each([
    ["with a cond inside", halveOrGrow, []],
    ["and its gradient", lz.grad((xs) => halveOrGrow(xs)[1].sum()), []],
    ["with a product, a sort and a running sum inside", recurrent, [5, 6]],
    ["with a loop inside, and carries that change places", nested, [4]],
  ])("%s takes as many launches for any length", (_, fn, row) => {
    const jitted = lz.jit(fn);
    const counts = [7, 3000].map((length) => {
      const xs = sample([length, ...row]);
      return launchesOf(() => jitted(xs));
    });
    expect(counts[1]).toBe(counts[0]);
    expect(counts[0]).toBeLessThanOrEqual(5);
    for (const xs of [0, 1, 7].map((length) => sample([length, ...row]))) {
      expect(plain(jitted(xs))).toEqual(interpreted(fn, xs));
    }
  });

  test("runs a whileLoop in one launch beside those of its first values", () => {
    const steps = collatz(lz.asarray(27n));
    expect(launchesOf(() => steps.eval())).toBeLessThanOrEqual(2);
    expect(steps.item()).toBe(111);
  });

  test("goes on from one call to the next", () => {
    const count = lz.whileLoop(
      ([i]) => i.lt(300_000),
      ([i, sum]) => [i.add(1), sum.add(i)],
      [lz.asarray(0), lz.asarray(0)],
    );
    expect(count[1].item()).toBe((300_000 * 299_999) / 2);
  });

  test("keeps to one kernel with named sizes, until its body is worth threads", () => {
    const decay = lz.jit((h, xs) => lz.scan((s, x) => [s.mul(0.5).add(x), null], h, xs)[0], {
      shapes: [["d"], ["n"]],
    });
    const xs = lz.asarray([4, 2, 1]);
    for (const [width, launches] of [
      [5, 1],
      [1e6, 3],
    ]) {
      const h = lz.full([width], 8).eval();
      expect(launchesOf(() => decay(h, xs))).toBe(launches);
      expect(decay(h, xs).data()[width - 1]).toBe(4);
    }
  });
});

describe("an error inside a compiled loop", () => {
  const table = sample([10]);
  const lookUp = (indices) =>
    lz.scan((sum, at) => [sum.add(table.get(at)), null], lz.asarray(0), indices)[0];

  test("is that of the first step to fail", () => {
    const indices = Int32Array.from({ length: 200_000 }, (_, at) => (at < 150_000 ? 3 : at));
    expect(() => lookUp(indices).item()).toThrow(
      "index 150000 is out of range for an axis of size 10",
    );
  });

  test("is not raised by a branch that is never taken, or a loop of no steps", () => {
    const guarded = (sum, at) => [
      lz.cond(
        at.lt(10),
        () => sum.add(table.get(at)),
        () => sum,
      ),
      null,
    ];
    expect(lz.scan(guarded, lz.asarray(0), Int32Array.of(1, 99))[0].item()).toBe(table.data()[1]);
    expect(lookUp(new Int32Array(0)).item()).toBe(0);
  });

  test("is raised by a size that does not fit only if a step runs", () => {
    const add = lz.jit((a, b, xs) => lz.scan((s) => [s.add(b), null], a, xs)[0], {
      shapes: [["m"], ["n"], ["t"]],
    });
    expect(add([1, 2], [1, 2, 3], lz.zeros([0])).toArray()).toEqual([1, 2]);
    expect(() => add([1, 2], [1, 2, 3], [0])).toThrow(lz.ShapeError);
  });
});

describe("a step that touches one element", () => {
  const overIndices = (step) => (table, indices) =>
    lz.scan((t, at) => [step(t, at), null], table, indices)[0];
  const increment = overIndices((t, at) => t.at(at).set(t.get(at).add(1)));
  const chain = overIndices((t, at) => t.at(at.add(1)).set(t.get(at).mul(t.get(at.add(2)))));
  const sumOfSquares = (x, indices) =>
    lz.scan((s, at) => [s.add(x.get(at).pow(2)), null], lz.asarray(0), indices)[0];

  test.each([
    ["of a carry", increment, "float64"],
    ["of a complex carry", increment, "complex128"],
    [
      "in a branch",
      overIndices((t, at) =>
        lz.cond(
          at.gt(3),
          (u) => u.at(at).add(1),
          (u) => u,
          t,
        ),
      ),
      "float64",
    ],
    [
      "and swaps it with another",
      overIndices((t, at) => t.at(at).set(t.get(0)).at(0).set(t.get(at))),
      "int32",
    ],
    ["of a constant, backwards", lz.grad(sumOfSquares), "float64"],
    ["of a carry, backwards", lz.grad((t, indices) => chain(t, indices).sum()), "float64"],
  ])("%s costs the same in any array", (_, fn, dtype) => {
    const indices = lz.asarray(Int32Array.from(range(9), (at) => (5 * at) % 7));
    const loopsFor = (length) => {
      const { steps } = planOf(lz.jit(fn).explain(sample([length], dtype), indices));
      return steps
        .filter(({ kind }) => kind === "scan")
        .map(({ kernel, requires }) => [kernel?.parts[0].work, requires]);
    };
    const small = loopsFor(100);
    expect(small.every(([work]) => work < 1000) && small.length > 0).toBe(true);
    expect(loopsFor(200_000)).toEqual(small);
    const table = sample([100], dtype);
    expect(plain(lz.jit(fn)(table, indices))).toEqual(interpreted(fn, table, indices));
  });

  test("leaves the first value of its carry as it was", () => {
    const table = sample([5000]);
    const before = table.toArray();
    increment(table, Int32Array.of(1, 2, 1)).eval();
    expect(table.toArray()).toEqual(before);
  });
});

describe("the right operand of a product in a loop", () => {
  const small = (shape, seed) => sample(shape, "float64", seed).sub(11).div(64).eval();
  const [start, fixed, other] = [small([9, 21], 1), small([21, 21], 2), small([21, 21], 3)];
  const scanned = (step, first, xs) => lz.scan((h, x) => [step(h, x), null], first, xs)[0];
  const repeated = (step, first) => scanned(step, first, lz.arange(3));

  // Each factor is a multiple of 1/64 and the loops are short, so every sum is exact.
  test.each([
    ["is fixed", () => repeated((h) => h.matmul(fixed).add(h.matmul(other.T.mul(2))), start)],
    ["is a batch", () => repeated((h) => h.matmul(small([2, 21, 21], 4)), small([2, 9, 21], 5))],
    ["is the carry", () => repeated((h) => fixed.matmul(h), other)],
    [
      "is a row of the sequence",
      () => scanned((h, x) => h.matmul(x), start, small([3, 21, 21], 6)),
    ],
    ["is scaled by the step", () => scanned((h, x) => h.matmul(fixed.mul(x)), start, sample([3]))],
    [
      "is the carry of an outer loop",
      () => scanned((w) => w.add(repeated((h) => h.matmul(w), other).gt(0)), fixed, lz.arange(2)),
    ],
    [
      "is fixed in a while",
      () =>
        lz.whileLoop(
          ([, count]) => count.lt(3),
          ([h, count]) => [h.matmul(fixed), count.add(1)],
          [start, lz.asarray(0)],
        ),
    ],
  ])("%s", (_, program) => {
    expect(plain(program())).toEqual(interpreted(program));
  });

  test("stays packed from one stretch of steps to the next", () => {
    const shift = lz.roll(lz.eye(21), 1, { axis: 1 }).eval();
    const last = scanned((h) => h.matmul(shift), start, lz.arange(21 * 50 + 1));
    expect(last.toArray()).toEqual(lz.roll(start, 1, { axis: 1 }).toArray());
  });

  test("raises nothing if no step runs", () => {
    const rows = lz.arange(21).add(1).eval();
    const run = lz.jit((count, picks) =>
      lz.foriLoop(0, count, (_, h) => h.matmul(fixed.get(picks)), start),
    );
    expect(run(0, rows).toArray()).toEqual(start.toArray());
    expect(() => run(1, rows).eval()).toThrow(lz.IndexError);
  });
});
