import * as lz from "lazuli";
import { describe, expect, it } from "vitest";
import { map } from "../../ir/build.js";
import { SCALAR_OPS } from "../../ir/ops/scalar-ops.js";
import { toNode, wrap } from "../../src/array/operands.js";
import { expectClose, preferInterpreter, sample } from "../transforms/support.js";
import { argumentsFor, PROGRAMS } from "./autodiff-programs.js";

preferInterpreter();

const STEP = 1e-6;

const dot = (a, b) => a.mul(b).sum();
const total = (terms) => terms.reduce((a, b) => a.add(b));

/** The central difference of `f` along a direction. */
function difference(f, args, directions) {
  const at = (step) => f(...args.map((x, i) => x.add(directions[i].mul(step)))).eval();
  return at(STEP)
    .sub(at(-STEP))
    .div(2 * STEP);
}

/** Checks `jvp` against finite differences, and `vjp` against `jvp`. */
function checkFirstOrder(program, args) {
  const f = lz.jit(program);
  const directions = args.map((x, at) => sample(11 + at, x.shape));
  const [value, tangent] = lz.evaluate(lz.jvp(f, args, directions));
  expect([...tangent.data()].every(Number.isFinite)).toBe(true);
  expectClose(value, f(...args));
  expectClose(tangent, difference(f, args, directions), 1e-6);
  const weights = sample(23, value.shape);
  const cotangents = lz.vjp(f, ...args)[1](weights);
  expectClose(total(cotangents.map((x, at) => dot(x, directions[at]))), dot(weights, tangent));
}

/** The same for the gradient of a function that is not linear in `f`. */
function checkSecondOrder(f, args) {
  const argnums = args.map((_, at) => at);
  const gradients = lz.grad((...xs) => lz.sin(f(...xs)).sum(), { argnums });
  const joined = (...xs) => lz.concat(gradients(...xs).map((x) => x.reshape([-1])));
  checkFirstOrder(joined, args);
}

describe("each scalar op on floats", () => {
  const ops = Object.entries(SCALAR_OPS).filter(
    ([name, { kinds, result }]) => kinds.includes("float") && result === "same" && name !== "where",
  );
  it.each(ops)("%s", (name, { arity }) => {
    const f = (...xs) => wrap(map(name, ...xs.map((x) => toNode(name, x))));
    const needsPositive = /^(log(2|10)?|sqrt|pow)$/.test(name);
    const [low, high] = name === "acosh" ? [1.2, 3] : [needsPositive ? 0.2 : -0.9, 0.9];
    const args = [sample(1, [6], low, high), sample(2, [6], -2, 2)].slice(0, arity);
    checkFirstOrder(f, args);
    checkSecondOrder(f, args);
  });
});

describe.each(Object.entries(PROGRAMS))("%s", (_, [f, ...shapes]) => {
  const args = argumentsFor(shapes, 3);
  it("matches finite differences", () => checkFirstOrder(f, args));
  it("matches them at second order", () => checkSecondOrder(f, args));
});

describe("where finite differences cannot decide", () => {
  const gradient = (f, x) => lz.grad(f)(x).toArray();

  it("shares a tie equally", () => {
    expect(gradient((x) => x.max(), [3, 1, 3])).toEqual([0.5, 0, 0.5]);
    expect(gradient((x) => lz.maximum(x, 1).sum(), [0, 1, 2])).toEqual([0, 0.5, 1]);
    expect(gradient((x) => lz.segmentMin(x, [0, 0, 0, 1]).sum(), [2, 2, 5, 7])).toEqual([
      0.5, 0.5, 0, 1,
    ]);
    expect(gradient((x) => lz.ones([1]).at([0, 0]).max(x).sum(), [1, 0])).toEqual([0.5, 0]);
  });

  it("gives a duplicate set's gradient to the winner", () => {
    const f = (x) => lz.zeros([2]).at([0, 1, 0]).set(x).mul([2, 3]).sum();
    expect(gradient(f, [5, 6, 7])).toEqual([0, 3, 2]);
  });

  it("gives a unique value's gradient to its first occurrence, and none to a pad", () => {
    const f = (options) => (x) => lz.uniqueValues(x, options).pow(2).sum();
    expect(gradient(f(), [3, 1, 3, 1])).toEqual([6, 2, 0, 0]);
    expect(gradient(f({ size: 4 }), [3, 1, 3, 1])).toEqual([6, 2, 0, 0]);
    expect(gradient(f({ size: 1 }), [3, 1, 3, 1])).toEqual([0, 2, 0, 0]);
  });

  it("is finite for a power at zero", () => {
    expect(gradient((x) => x.pow([0, 1, 2, 3]).sum(), [0, 0, 0, 0])).toEqual([0, 1, 0, 0]);
    expect(
      lz
        .grad(lz.grad(lz.grad((x) => x.pow(2))))(0)
        .item(),
    ).toBe(0);
  });

  it("takes empty selections and axes", () => {
    expect(gradient((x) => x.get(x.gt(9)).sum(), [1, 2])).toEqual([0, 0]);
    expect(gradient((x) => lz.segmentSum(x, [0, 1], { numSegments: 0 }).sum(), [1, 2])).toEqual([
      0, 0,
    ]);
    expect(gradient((x) => lz.prod(x), lz.zeros([0]))).toEqual([]);
    const steps = (x) => lz.scan((c, row) => [c.mul(row), c], x, lz.zeros([0]))[0];
    expect(gradient(steps, 2)).toBe(1);
  });
});
