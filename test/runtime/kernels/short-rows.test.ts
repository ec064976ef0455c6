/** Rows that end in a vector which overlaps the one before it. Each array has work enough for that. */
import * as lz from "lazuli";
import { describe, expect, test } from "vitest";
import { kernelsOf, range, sample } from "../../passes/planner/support.js";
import { plain } from "../../results.js";

const ELEMENTS = 2 ** 15;
const WIDTHS = [9, 13, 17, 23, 32, 50, 255];

const sum = (values) => values.reduce((a, b) => a + b);
const placeOfMax = (values) => values.indexOf(Math.max(...values));
const transposed = (rows) => rows[0].map((_, column) => rows.map((row) => row[column]));
const matrixOf = (width, dtype) =>
  sample([Math.max(Math.ceil(ELEMENTS / width), width) | 1, width], dtype);

describe.each(["float32", "float64", "int32", "int16"])("%s", (dtype) => {
  test.each(WIDTHS)("no element of a row of %i is counted twice, along it or down it", (width) => {
    const x = matrixOf(width, dtype);
    const rows = x.toArray();
    for (const [axis, lines] of [transposed(rows), rows].entries()) {
      expect(x.sum({ axis }).toArray()).toEqual(lines.map(sum));
      expect(x.min({ axis }).toArray()).toEqual(lines.map((line) => Math.min(...line)));
      expect(x.argmax({ axis }).toArray()).toEqual(lines.map(placeOfMax));
    }
  });
});

describe.each(WIDTHS)("rows of %i", (width) => {
  const x = matrixOf(width, "float64");
  const rows = x.toArray();

  test("multiply each factor in once", () => {
    const factors = lz.where(x.gt(20), 2, 1).astype("float64").eval();
    expect(factors.prod({ axis: 1 }).toArray()).toEqual(
      rows.map((row) => 2 ** row.filter((value) => value > 20).length),
    );
  });

  test("are tested and counted", () => {
    const isZero = x.eq(0);
    expect(
      plain([isZero.any({ axis: 1 }), x.gt(0).all({ axis: 1 }), isZero.sum({ axis: 1 })]),
    ).toEqual([
      rows.map((row) => row.includes(0)),
      rows.map((row) => !row.includes(0)),
      rows.map((row) => row.filter((value) => value === 0).length),
    ]);
  });

  test("give a NaN or an infinity wherever it stands", () => {
    const diagonal = range(width);
    const [withNan, withInfinity] = [NaN, Infinity].map((value) =>
      x.at(diagonal, diagonal).set(value).eval(),
    );
    const head = (totals) => totals.toArray().slice(0, width);
    expect(head(withNan.max({ axis: 1 }))).toEqual(diagonal.map(() => NaN));
    expect(head(withNan.argmin({ axis: 1 }))).toEqual(diagonal);
    expect(head(withInfinity.sum({ axis: 1 }))).toEqual(diagonal.map(() => Infinity));
  });

  test("give place 0 if nothing in them beats the identity", () => {
    const lowest = lz.full(x.shape, -Infinity).eval();
    expect(new Set(lowest.argmax({ axis: 1 }).toArray())).toEqual(new Set([0]));
  });

  // A cumulative sum is stored, and what follows may then overwrite it.
  const running = rows.map((row) => row.map((_, at) => sum(row.slice(0, at + 1))));

  test("are mapped in place", () => {
    const bias = sample([width]);
    const biases = bias.toArray();
    expect(lz.cumsum(x, { axis: 1 }).add(bias).toArray()).toEqual(
      running.map((row) => row.map((value, at) => value + biases[at])),
    );
  });

  test("are centred in place", () => {
    const stored = lz.cumsum(x, { axis: 1 });
    expect(stored.sub(stored.max({ axis: 1, keepdims: true })).toArray()).toEqual(
      running.map((row) => row.map((value) => value - row[width - 1])),
    );
  });
});

// The loops over short axes are never cut, so each task passes over rows that are not its own.
test.each([[[14, 2, 7, 2, 200]], [[300, 3, 2, 100]], [[4, 5, 6, 7, 250]]])(
  "each row of %j is mapped in place once, whichever task has it",
  (shape) => {
    const [x, ...offsets] = [0, 1, 2].map((kind) =>
      sample(shape.map((size, axis) => (kind === 0 || axis % 2 === kind - 1 ? size : 1))),
    );
    const shifted = (stored) => offsets.reduce((total, each) => total.add(each), stored);
    const stored = () => lz.cumsum(x, { axis: -1 });
    const kept = stored().eval();
    expect(lz.equal(shifted(stored()).eval(), shifted(kept).eval()).all().item()).toBe(true);
  },
);

test("the first bad index of a row is the one that is reported", () => {
  const indices = matrixOf(23, "int32").at([0, 0], [1, 22]).set([77, 99]).eval();
  expect(() => sample([23]).get(indices).sum({ axis: 1 }).eval()).toThrow(/\b77\b/);
});

test("costly work on the totals of many short rows has a kernel of its own", () => {
  const predict = (x, weights) => lz.nn.sigmoid(x.matmul(weights));
  const kernelsFor = (height, width) =>
    kernelsOf(predict, sample([height, width]), sample([width]));
  expect(kernelsFor(4000, 30)).toHaveLength(2);
  expect(kernelsFor(100, 30)).toHaveLength(1);
  expect(kernelsFor(4000, 10)).toHaveLength(1);
});
