import fc from "fast-check";
import * as lz from "lazuli";
import { expect } from "vitest";
import { settings } from "../../runtime/settings.js";

/** LAZULI_RUNS=20 searches twenty times as long, and LAZULI_SEED elsewhere. */
export const search = (runs) => ({
  seed: Number(process.env.LAZULI_SEED ?? 2026),
  numRuns: runs * Number(process.env.LAZULI_RUNS ?? 1),
});

export function onReference(compute) {
  const { backend } = settings;
  lz.configure({ backend: "reference" });
  try {
    return compute();
  } finally {
    lz.configure({ backend });
  }
}

/** What the reference backend gives. A program that it refuses may or may not fail when optimised. */
export function expectedOf(compute) {
  try {
    return onReference(() => lz.evaluate(compute()));
  } catch (error) {
    fc.pre(!(error instanceof lz.LazuliError));
    throw error;
  }
}

export function expectSame(actual, expected) {
  const types = (arrays) => arrays.map(({ dtype, shape }) => `${dtype}[${shape}]`);
  expect(types(actual)).toEqual(types(expected));
  for (const [output, array] of actual.entries()) {
    const [got, wanted] = [array.data(), expected[output].data()];
    const at = got.findIndex((value, position) => !Object.is(value, wanted[position]));
    if (at >= 0) expect({ output, at, value: got[at] }).toEqual({ output, at, value: wanted[at] });
  }
}
