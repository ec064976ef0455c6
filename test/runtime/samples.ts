/** Seeded inputs for kernels: each dtype's edge cases, and random bit patterns. */

import { castScalar } from "../../ir/ops/scalar-semantics.js";
import { bitsOf, DTYPES, isFloat, isReal } from "../../ir/types/dtype.js";
import { ARRAY_TYPES } from "../../runtime/memory/elements.js";

export const REAL_DTYPES = DTYPES.filter(isReal);

/** Uniform numbers in [0, 1) with 53 random bits, from Marsaglia's xorshift. */
export function seededRandom(seed) {
  let state = Math.imul(seed, 0x9e3779b9) | 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
  return () => (next() + (next() >>> 11) / 2 ** 21) / 2 ** 32;
}

const FLOAT_EDGES = [
  ...[0, 5e-324, 2 ** -1022, 2 ** -149, 2 ** -126, 0.1, 0.5, 1, 1.5, 2, 2.5, 3, 127.9, 256, 65536],
  ...[2 ** 23 + 1, 2 ** 31, 2 ** 32, 2 ** 52 + 1, 2 ** 63, 2 ** 64, 3.4e38, Number.MAX_VALUE],
  Infinity,
];

export function edgeCases(dtype) {
  if (dtype === "bool") return [false, true];
  if (isFloat(dtype)) {
    return [NaN, ...FLOAT_EDGES.flatMap((x) => [x, -x])].map((x) => castScalar(x, dtype));
  }
  const bits = BigInt(bitsOf(dtype));
  const half = 2n ** (bits - 1n);
  // The last would round the wrong way if it went to float32 through float64.
  const edges = [0n, 1n, 2n, 3n, 7n, bits - 1n, bits, bits + 1n, half - 1n, half, 2n ** 32n];
  return [...edges, 2n ** 60n + 2n ** 36n + 1n].flatMap((x) =>
    [x, -x].map((y) => castScalar(y, dtype)),
  );
}

/** Random bit patterns and random small numbers, in turn. */
export function randomScalars(dtype, count, seed) {
  const random = seededRandom(seed);
  const bytes = Uint8Array.from({ length: 8 * count }, () => 256 * random());
  const patterns = new ARRAY_TYPES[dtype](bytes.buffer);
  return Array.from({ length: count }, (_, at) => {
    if (dtype === "bool") return random() < 0.5;
    return at % 2 ? patterns[at] : castScalar((random() - 0.4) * 2 ** (12 * random()), dtype);
  });
}

/** One column per dtype: every combination of the first two's edge cases, then random rows. */
export function sampleColumns(dtypes, randomRows = 211) {
  const edges = dtypes.map(edgeCases);
  const combinations = edges[0].length * (edges[1]?.length ?? 1);
  return dtypes.map((dtype, column) => {
    const stride = column === 1 ? edges[0].length : 1;
    const edge = (_, row) => edges[column][Math.floor(row / stride) % edges[column].length];
    const combined = Array.from({ length: combinations }, edge);
    return [...combined, ...randomScalars(dtype, randomRows, column + 1)];
  });
}

export const typed = (dtype, scalars) => ARRAY_TYPES[dtype].from(scalars);

/** The first few rows at which a kernel's output is not `expected`. All NaNs are alike, 0 and -0 not. */
export function mismatches(actual, expected, columns = []) {
  const found = [];
  for (let row = 0; row < expected.length && found.length < 3; row++) {
    const wanted = typeof expected[row] === "boolean" ? Number(expected[row]) : expected[row];
    if (Object.is(actual[row], wanted)) continue;
    found.push({ row, inputs: columns.map((column) => column[row]), got: actual[row], wanted });
  }
  return found;
}
