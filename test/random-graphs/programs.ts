/**
 * Random programs over the public functions. Whatever is summed is first made a small whole number,
 * so that the order of a sum cannot matter and two backends must agree exactly.
 */
import fc from "fast-check";
import * as lz from "lazuli";
import { seededRandom } from "../runtime/samples.js";

const REAL_DTYPES = [
  ...["bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"],
  ...["float32", "float64"],
];
const pick = (list, k) => list[k % list.length];
const functions = { ...lz };
const oneOf = (names, k) => functions[pick(names, k)];
const isFloat = (x) => x.dtype.startsWith("float");
const numeric = (x) => (x.dtype === "bool" ? x.astype("int32") : x);
const summable = (x) => (isFloat(x) ? lz.round(lz.clip(x, -9, 9)) : numeric(x));
/** Which of -0 and 0 is the minimum depends on the order. */
const unsigned = (x) => (isFloat(x) ? x.add(0) : x);
const axisOf = (x, k) => k % Math.max(x.ndim, 1);
const axesOf = (x, k) => [...x.shape.keys()].filter((axis) => (k >> axis) & 1);
const flat = (x) => lz.reshape(x, [-1]);
const maskOf = (x, k) => (x.dtype === "bool" ? x : x.gt(k % 4));
const isSmall = (x) => (x.size.max ?? x.size) <= 300;
const sameShape = (a, b) => String(a.shape) === String(b.shape);
const alike = (a, b) => (sameShape(a, b) ? b : a);
const sizing = (k) => (k & 64 ? { size: k % 7, fillValue: 1 } : {});
const positions = (x, size) => lz.remainder(lz.abs(summable(x).astype("int32")), size);
const BINARY = ["add", "subtract", "multiply", "minimum", "maximum", "remainder", "floorDivide"];
const COMPARISONS = ["less", "equal", "greaterEqual", "notEqual"];
const UPDATES = ["set", "add", "min", "max", "subtract"];

/** Each takes two arrays and a number that decides its options, and gives one array or several. */
export const STEPS = {
  arithmetic: (a, b, k) => oneOf(BINARY, k)(numeric(a), numeric(b)),
  arithmeticAlike: (a, b, k) => oneOf(BINARY, k)(numeric(a), numeric(alike(a, b))),
  withScalar: (a, _, k) => oneOf(BINARY, k)(numeric(a), (k >> 3) % 6),
  compare: (a, b, k) => oneOf(COMPARISONS, k)(a, alike(a, b)),
  unary: (a, _, k) => oneOf(["abs", "negative", "sign", "square"], k)(numeric(a)),
  where: (a, b, k) => lz.where(maskOf(a, k), a, alike(a, b)),
  cast: (a, _, k) => a.astype(pick(REAL_DTYPES, k)),
  outer: (a, b) => (isSmall(b) && isSmall(a) ? lz.expandDims(numeric(a), -1).add(flat(b)) : a),

  flatten: flat,
  split: (a, _, k) =>
    lz.reshape(
      a,
      pick(
        [
          [-1, 2],
          [3, -1],
          [1, -1],
          [-1, 1, 4],
        ],
        k,
      ),
    ),
  transpose: (a, _, k) => lz.moveaxis(a, axisOf(a, k), axisOf(a, k >> 2)),
  slice: (a, _, k) =>
    a.get(...(k & 8 ? ["..."] : []), pick(["1:", "::-1", ":-2", "::3", "-5:", "2:9:2", 0, -1], k)),
  concat: (a, b, k) => lz.concat([a, alike(a, b)], { axis: axisOf(a, k) }),
  stack: (a, b, k) => (a.ndim < 3 ? lz.stack([a, alike(a, b)], { axis: axisOf(a, k) }) : a),
  padTo: (a, _, k) => lz.padTo(a, k % 11, { axis: axisOf(a, k) }),

  sum: (a, _, k) => summable(a).sum({ axis: axesOf(a, k), keepdims: !!(k & 16) }),
  extreme: (a, _, k) => unsigned(oneOf(["min", "max"], k >> 4)(a, { axis: axesOf(a, k) })),
  anyAll: (a, _, k) => oneOf(["any", "all"], k >> 4)(a, { axis: axesOf(a, k) }),
  argmax: (a, _, k) => lz.argmax(numeric(a), { axis: axisOf(a, k) }),
  centre(a, _, k) {
    const options = { axis: k & 8 ? axisOf(a, k) : -1, keepdims: true };
    const shifted = lz.remainder(summable(a).sub(unsigned(summable(a).max(options))), 5);
    return [shifted.mul(shifted.sum(options)), ...(k & 16 ? [shifted] : [])];
  },
  cumulative: (a, _, k) => unsigned(lz.cumulativeSum(summable(a), { axis: axisOf(a, k) })),
  matmul: (a, b) =>
    a.ndim > 1 && isSmall(a) ? unsigned(summable(a).matmul(summable(alike(a, b)).mT)) : a,

  linear(a, b, k) {
    // Rounding has no gradient, so this step sums floats as they are. They start whole, and stay so.
    const x = isFloat(a) ? lz.where(lz.abs(a).lt(100), a, 1) : numeric(a);
    const forms = [
      () => x.mul(summable(alike(x, b))).sum({ axis: axesOf(x, k >> 2) }),
      () => lz.cumulativeSum(x, { axis: axisOf(x, k >> 2) }),
      () => (isSmall(x) ? lz.matmul(lz.expandDims(flat(x), 1), lz.expandDims(flat(x), 0)) : x),
      () =>
        flat(x)
          .at(positions(flat(x), 5))
          [pick(["add", "set"], k >> 2)](flat(x), { mode: "drop" }),
    ];
    return unsigned(pick(forms, k)());
  },

  mask: (a, b, k) => a.at(maskOf(alike(a, b), k)).get(sizing(k)),
  maskBoth(a, b, k) {
    const mask = maskOf(a, k);
    return [a.get(mask), alike(a, b).get(mask)];
  },
  maskRows: (a, _, k) => a.get(maskOf(a.ndim > 1 ? a.any({ axis: axesOf(a, 14) }) : a, k)),
  maskSet: (a, b, k) => a.at(maskOf(alike(a, b), k)).set(1),
  nonzero: (a, _, k) => lz.nonzero(a, sizing(k)),
  take: (a, b, k) =>
    lz.take(a, flat(positions(b, 9).sub(3)).get(":40"), {
      axis: axisOf(a, k),
      mode: pick(["clip", "fill"], k >> 2),
    }),
  gather: (a, b) => flat(a).get(positions(b, flat(a).dim(0))),
  update: (a, b, k) =>
    unsigned(
      flat(summable(a))
        .at(positions(b, 23).sub(4))
        [pick(UPDATES, k)](summable(b).astype(summable(a).dtype), { mode: "drop" }),
    ),
  segments: (a, _, k) =>
    unsigned(
      oneOf(["segmentSum", "segmentMin", "segmentMax"], k)(
        summable(a),
        positions(lz.arange(a.shape[0]).mul(k), 7).sub(1),
        { numSegments: k % 6 },
      ),
    ),
  bincount: (a) => lz.bincount(flat(positions(a, 13))),
  repeat: (a) => lz.repeat(flat(a), flat(positions(a, 3))),

  sort: (a, _, k) =>
    oneOf(["sort", "argsort"], k >> 2)(a, { axis: axisOf(a, k), descending: !!(k & 8) }),
  uniqueAll: (a, _, k) => Object.values(lz.uniqueAll(a, sizing(k))),
  uniqueCounts: (a) => Object.values(lz.uniqueCounts(a)),
  uniqueRows: (a, _, k) =>
    Object.values(
      lz.unique(a, {
        axis: axisOf(a, k),
        returnInverse: true,
        returnCounts: true,
        equalNan: !!(k & 4),
        order: k & 8 ? "appearance" : undefined,
      }),
    ),
  search: (a, b, k) => lz.searchsorted(lz.sort(flat(a)), b, { side: pick(["left", "right"], k) }),
  sets: (a, b, k) => oneOf(["isin", "union1d", "intersect1d", "setdiff1d"], k)(a, b),

  complex(a, b, k) {
    const z = summable(a)
      .astype("complex128")
      .mul({ re: 1, im: 2 })
      .get(maskOf(alike(a, b), k));
    return unsigned(lz.imag(lz.uniqueValues(lz.concat([z, z.get("::-1")]))));
  },
  strings(a, _, k) {
    const words = lz.take(["pear", "", "fig", "\u{1f350}", "\uff21"], positions(flat(a), 5));
    return lz.uniqueAll(words.get(words.ne(pick(["fig", "kiwi"], k)))).inverseIndices;
  },
  cond: (a, b) =>
    lz.cond(
      b.any(),
      (x) => x.get(x.gt(1)),
      (x) => flat(x).get("::2"),
      a,
    ),
  whileLoop: (a) =>
    lz.whileLoop(
      ([step]) => step.lt(3),
      ([step, x]) => [step.add(1), x.at(0).max(x.sum().astype("int32"), { mode: "drop" })],
      [0, flat(summable(a)).astype("int32")],
    )[1],
  scan(a) {
    const rows = summable(a).astype("int32").get(":6");
    return lz.scan((carry, row) => [carry.add(row.sum()), row.add(carry)], lz.asarray(0n), rows);
  },
};

export const programs = (names = Object.keys(STEPS), maxLength = 8) =>
  fc.array(
    fc.record({ name: fc.constantFrom(...names), a: fc.nat(3), b: fc.nat(9), k: fc.nat(255) }),
    { minLength: 1, maxLength, size: "max" },
  );

export const inputs = (shapes, dtypes = REAL_DTYPES) =>
  fc.record({
    shape: fc.constantFrom(...shapes),
    dtypes: fc.array(fc.constantFrom(...dtypes), { minLength: 2, maxLength: 2 }),
    spread: fc.constantFrom(2, 10, 120),
    special: fc.boolean(),
    seed: fc.nat(1000),
  });

export function makeInputs({ shape, dtypes, spread, special, seed }) {
  const random = seededRandom(seed + 1);
  const length = shape.reduce((a, b) => a * b, 1);
  return dtypes.map((dtype) => {
    const element = () => {
      const isSpecial = special && dtype.startsWith("float") && random() < 0.05;
      if (isSpecial) return pick([NaN, -0, Infinity, -Infinity], Math.floor(4 * random()));
      return Math.floor((random() - (dtype.startsWith("u") ? 0 : 0.4)) * spread);
    };
    return lz.asarray(Array.from({ length }, element), { dtype, shape }).eval();
  });
}

/** Builds a program on some arrays, and gives its last few. A step refused at its call is skipped. */
export function build(program, given, steps = STEPS) {
  const arrays = [...given];
  const recent = (back) => arrays[arrays.length - 1 - (back % arrays.length)];
  for (const { name, a, b, k } of program) {
    try {
      arrays.push(...[steps[name](recent(a), recent(b), k)].flat());
    } catch (error) {
      if (!(error instanceof lz.LazuliError)) throw error;
    }
  }
  return arrays.slice(-3);
}
