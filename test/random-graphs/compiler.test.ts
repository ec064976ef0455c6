import fc from "fast-check";
import * as lz from "lazuli";
import { describe, expect, test } from "vitest";
import { expectedOf, expectSame, search } from "./compare.js";
import { build, inputs, makeInputs, programs, STEPS } from "./programs.js";

const AROUND_VECTORS = [[0], [1], [2], [3], [4], [7], [8], [15], [16], [17], [33], [96]];
const MATRICES = [
  [],
  [0, 3],
  [2, 0],
  [1, 1],
  [1, 20],
  [5, 1],
  [3, 4],
  [6, 17],
  [2, 3, 4],
  [4, 1, 18],
];
const ACROSS_CHUNKS = [[16385], [32768], [65537], [3, 22000], [17000, 4], [130, 520]];

const FUSING = [
  ...["arithmetic", "arithmeticAlike", "withScalar", "where", "cast", "sum", "extreme"],
  ...["centre", "argmax", "transpose", "slice", "split", "flatten", "maskSet"],
];

function agreesWithReference(shapes, generated, runs, run = (f, arrays) => f(...arrays)) {
  const property = fc.property(generated, inputs(shapes), (program, given) => {
    const arrays = makeInputs(given);
    const f = (...args) => build(program, args);
    const expected = expectedOf(() => run(f, arrays));
    expectSame(lz.evaluate(run(f, arrays)), expected);
  });
  fc.assert(property, search(runs));
}

describe("random programs give the reference interpreter's results", () => {
  test("at lengths around the vector width", () =>
    agreesWithReference(AROUND_VECTORS, programs(undefined, 8), 150));

  test("on matrices, empty ones too", () =>
    agreesWithReference(MATRICES, programs(undefined, 8), 200));

  test("when long chains of maps, views and reductions share kernels", () =>
    agreesWithReference(MATRICES.slice(4), programs(FUSING, 24), 60));

  test("across chunk boundaries", () =>
    agreesWithReference(ACROSS_CHUNKS, programs(undefined, 2), 8));

  test("under jit with named sizes", () =>
    agreesWithReference(
      [...AROUND_VECTORS, ...MATRICES],
      programs(undefined, 6),
      120,
      (f, arrays) => {
        const shape = arrays[0].shape.map((_, axis) => `n${axis}`);
        return lz.jit(f, { shapes: [shape, shape] })(...arrays);
      },
    ));
});

test("every step builds something, so that none is silently skipped", () => {
  const [x] = makeInputs({ shape: [6, 4], dtypes: ["float32"], spread: 10, seed: 1 });
  for (const [name, step] of Object.entries(STEPS)) {
    expect(() => lz.evaluate(step(x, x, 9)), name).not.toThrow();
  }
});
