/** A damaged file ends in a FormatError when it loads, or else in a result or a typed error when it runs. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import * as lz from "lazuli";
import { deserialize, serialize } from "lazuli/inspect";
import { beforeAll, expect, test } from "vitest";
import { DTYPES } from "../../ir/types/dtype.js";
import { doubling, KEYS, meanByKey, VALUES } from "./programs.js";

const seed = 8;

const grid = lz.arange(12, { dtype: "float32" }).reshape([4, 3]).eval();
const words = lz.asarray(["b", "a"]);
const sample = (fn, options, ...args) => ({
  text: serialize(lz.jit(fn, options).explain(...args)),
  args,
});

const SAMPLES = [
  { text: serialize(meanByKey.explain(KEYS, VALUES)), args: [KEYS, VALUES] },
  sample(
    (x, at) => [x.get("::-1", "1:").matmul(grid.get(":2")), x.at(at).add(1), lz.argsort(x.T)],
    { shapes: [["n", 3]] },
    grid,
    Int32Array.of(0, -1),
  ),
  sample(
    (x) =>
      lz.scan(
        (sum, row) => [
          lz.cond(sum.gt(9), lz.negative, lz.abs, sum.add(row.max())),
          lz.cumulativeSum(row),
        ],
        x.sum(),
        x,
      ),
    { shapes: [["n", "m"]] },
    grid,
  ),
  sample(
    (x, z) => [lz.isin(x, words), lz.uniqueValues(lz.concat([x, words]), { size: 5 }), z.mul(z)],
    { shapes: [["n"]] },
    ["a", "c"],
    [{ re: 1, im: 2 }],
  ),
  // A loop that has been changed may never end, so these two are only loaded.
  { text: serialize(doubling.explain([1])) },
  { text: readFileSync(new URL("fixtures/version-1.json", import.meta.url), "utf8") },
];

beforeAll(() => lz.configure({ memoryLimit: 2 ** 27 }));

/** Whether the file loaded. Any outcome but the allowed ones throws. */
function tryFile(file, args) {
  let f: (...args: unknown[]) => unknown;
  try {
    f = deserialize(file);
  } catch (error) {
    if (error instanceof lz.FormatError) return false;
    throw error;
  }
  try {
    if (args) f(...args);
  } catch (error) {
    // The base class alone is what a crashed kernel raises.
    if (!(error instanceof lz.LazuliError) || error.constructor === lz.LazuliError) throw error;
  }
  return true;
}

/** Every place in a document, as its container and its key. */
const slotsOf = (value) =>
  typeof value === "object" && value !== null
    ? Object.keys(value).flatMap((key) => [[value, key], ...slotsOf(value[key])])
    : [];

const ODD_VALUES = [
  ...[null, true, false, "", "NaN", "__proto__", [], {}, [[]], [0, 0], [1, 0]],
  ...[-1, 0, 1, 2, 3, 64, 1000, 0.5, 2 ** 31, -(2 ** 31), 1e300],
  ...[
    ["add", "n", -9],
    ["multiply", "n", "n"],
    ["floorDiv", 1, "n"],
    ["min", "n", 1],
  ],
  ...DTYPES,
];

/** Changes that keep the type of a value get past the schema, and so reach the passes and kernels. */
function mutate(document, { slot, how, pick }) {
  const slots = slotsOf(document);
  const [container, key] = slots[slot % slots.length];
  const old = container[key];
  const choose = (values) => structuredClone(values[pick % values.length]);
  const isAlike = ([other, name]) =>
    typeof other[name] === typeof old && (Array.isArray(container) || name === key);
  if (how === "odd") container[key] = choose(ODD_VALUES);
  else if (how === "remove" && Array.isArray(container)) container.splice(Number(key), 1);
  else if (how === "remove") delete container[key];
  else if (how === "nudge" && typeof old === "number") container[key] += choose([-2, -1, 1, 2]);
  else container[key] = choose(slots.filter(isAlike).map(([other, name]) => other[name]));
}

const mutation = fc.record({
  slot: fc.noBias(fc.nat()),
  how: fc.constantFrom("odd", "remove", "nudge", "alike", "alike"),
  pick: fc.noBias(fc.nat()),
});

test.each(SAMPLES.map((each, at) => [at, each]))(
  "changed values in sample %i",
  (_, { text, args }) => {
    const outcomes = new Set();
    const property = fc.property(
      fc.array(mutation, { minLength: 1, maxLength: 2 }),
      (mutations) => {
        const document = JSON.parse(text);
        for (const each of mutations) mutate(document, each);
        outcomes.add(tryFile(JSON.stringify(document), args));
      },
    );
    fc.assert(property, { seed, numRuns: 80 });
    expect(outcomes).toEqual(new Set([true, false]));
  },
);

test("changed and cut bytes", () => {
  const damage = fc.record({
    sample: fc.constantFrom(...SAMPLES),
    at: fc.noBias(fc.nat()),
    byte: fc.option(fc.integer({ min: 0, max: 255 })),
  });
  let refused = 0;
  const property = fc.property(damage, ({ sample: { text, args }, at, byte }) => {
    const bytes = Buffer.from(text);
    const position = at % bytes.length;
    const file =
      byte === null ? bytes.subarray(0, position) : bytes.fill(byte, position, position + 1);
    if (!tryFile(file, args)) refused++;
  });
  fc.assert(property, { seed, numRuns: 200 });
  expect(refused).toBeGreaterThan(100);
});
