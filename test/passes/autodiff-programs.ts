/** Small programs that together use every op. Each entry is a function and its arguments' shapes. */
import * as lz from "lazuli";
import { cumulative } from "../../ir/build.js";
import { toNode, wrap } from "../../src/array/operands.js";
import { sample } from "../transforms/support.js";

/** An array in place of a shape is the argument itself. */
export const argumentsFor = (shapes, seed) =>
  shapes.map((shape, at) => (Array.isArray(shape) ? sample(seed + at, shape) : shape));

const positive = (x) => x.get(x.gt(0));
const IDS = [2, 0, 2, 1, 2];
const WITH_ZEROS = lz.asarray([2, 0, 3, 0.5, 0]);
const ONE_ZERO = lz.asarray([2, 0.5, 0, -1, 3]);

const update = (kind, options) => [
  (x, u) => x.at([2, 0, 2, options ? 7 : 1])[kind](u, options),
  [3, 2],
  [4, 2],
];

export const PROGRAMS = {
  "broadcast operands": [(a, b, c) => a.mul(b).div(c.add(3)), [2, 3], [2, 1], []],
  where: [(a, b) => lz.where(a.gt(0), a, b), [5], []],
  "powers by constants": [(x) => x.pow(0).add(x.pow(1)).add(x.pow(2)).add(x.pow(5)), [4]],
  "complex intermediates": [
    (x) =>
      lz.abs(
        lz
          .exp(x.mul({ re: 1, im: 2 }))
          .get([0, 0, 2])
          .add(x.get(1))
          .sum(),
      ),
    [3],
  ],
  "reshape and transpose": [(x) => lz.permuteDims(x.reshape([2, 3, 2]), [1, 2, 0]), [12]],
  slices: [(x) => x.get("1:3", "::-2").mul(x.get("::2", "1:4")), [4, 5]],
  "a slice of a selection": [(x) => lz.sin(positive(x).get("1:")).sum(), [8]],
  concat: [(a, b) => lz.concat([a, lz.ones([2, 1]), b], { axis: 1 }), [2, 3], [2, 2]],
  "concat of selections": [
    (x) => lz.padTo(lz.concat([positive(x), x, positive(x.neg())]), 11),
    [6],
  ],
  "a pad and its fill": [(x, fillValue) => lz.padTo(positive(x), 7, { fillValue }), [6], []],
  "a pad that cuts": [(x) => lz.padTo(positive(x), 2), [8]],
  "sizes that are checked": [
    (x) =>
      positive(x)
        .mul(positive(x.mul(2)))
        .max(),
    [9],
  ],
  "sum and mean": [(x) => x.sum({ axis: [0, 2] }).add(x.mean()), [2, 3, 2]],
  "min and max": [(x) => x.max({ axis: 1 }).mul(x.min()), [3, 4]],
  prod: [(x) => lz.prod(x, { axis: [0, 2] }), [2, 3, 2]],
  "prod with one zero": [(x) => lz.prod(x), ONE_ZERO],
  "prod with two zeros": [(x) => lz.prod(x).add(x.sum()), WITH_ZEROS],
  variance: [(x) => lz.std(x, { axis: 0 }), [4, 2]],
  cumulativeSum: [(x) => lz.cumulativeSum(x, { axis: 0 }), [4, 2]],
  cumulativeProd: [(x) => lz.cumulativeProd(x, { axis: 1 }), [2, 4]],
  "cumulativeProd with zeros": [(x) => lz.cumulativeProd(x), WITH_ZEROS],
  "a running maximum": [(x) => wrap(cumulative("maximum", toNode("test", x), 0)), [5, 2]],
  matmul: [(a, b) => a.matmul(b), [2, 3], [3, 4]],
  "stacked matmul": [(a, b) => a.matmul(b), [2, 2, 3], [3]],
  gather: [(x) => x.get(IDS, [0, 1, 0, 1, -1]), [3, 2]],
  "a gather that clips": [(x) => lz.take(x, [5, 0, 1], { mode: "clip" }), [3]],
  "a gather that fills": [
    (x, fillValue) => lz.take(x, [5, 0], { mode: "fill", fillValue }),
    [3],
    [],
  ],
  ...Object.fromEntries(
    ["set", "add", "subtract", "multiply", "min", "max"].flatMap((kind) => [
      [`at().${kind}`, update(kind)],
      [`at().${kind}, dropping`, update(kind, { mode: "drop" })],
    ]),
  ),
  "an update by a mask": [(x) => x.at(x.gt(0)).set(lz.exp(positive(x))), [6]],
  ...Object.fromEntries(
    [lz.segmentSum, lz.segmentProd, lz.segmentMin, lz.segmentMax, lz.segmentMean].map((reduce) => [
      reduce.name,
      [(x) => reduce(x, IDS), [5, 2]],
    ]),
  ),
  "segmentProd with one zero": [(x) => lz.segmentProd(x, IDS), ONE_ZERO],
  "segmentProd with two zeros": [(x) => lz.segmentProd(x, [0, 1, 1, 0, 1]), WITH_ZEROS],
  "a mask": [(x) => lz.padTo(lz.log(positive(x)), 8), [2, 4]],
  "a mean over a mask": [(x, w) => lz.log(positive(x).mul(w.add(2))).mean(), [8], []],
  "a mask of a mask": [(x) => lz.sqrt(positive(positive(x).sub(0.3))).sum(), [9]],
  "a mask of rows": [(x, w) => lz.tanh(x.get(x.get(":", 0).gt(0)).matmul(w)).sum(), [6, 3], [3, 2]],
  "a masked cross entropy": [
    (x) => {
      const kept = x.get(":", 0).gt(0);
      const labels = lz.asarray(IDS).get(kept).reshape([-1, 1]);
      return lz.takeAlongAxis(lz.nn.logSoftmax(x.get(kept)), labels, { axis: 1 }).sum();
    },
    [5, 3],
  ],
  unique: [(x) => lz.cumulativeSum(lz.uniqueValues(x.get(IDS))).sum(), [3]],
  "sized unique": [(x) => lz.uniqueValues(x.get(IDS), { size: 4, fillValue: 0 }), [3]],
  "unique rows": [(x) => lz.unique(x.get(IDS), { axis: 0, size: 3 }), [3, 2]],
  "a group mean": [
    (x) => {
      const { inverseIndices, counts } = lz.uniqueAll(lz.floor(x.mul(2)));
      const sums = lz.segmentSum(x, inverseIndices, { numSegments: counts.shape[0] });
      return sums.div(counts).get(inverseIndices);
    },
    [7],
  ],
  repeat: [(x) => lz.repeat(x, [2, 0, 1]), [3]],
  sort: [(x) => lz.sort(x, { axis: 0, descending: true }), [4, 2]],
  topK: [(x) => lz.topK(x, 2).values, [2, 4]],
  activations: [(x) => lz.nn.gelu(x).add(lz.nn.sigmoid(x)).mul(lz.nn.softmax(x)), [2, 3]],
  logsumexp: [(x) => lz.nn.logsumexp(x, { axis: 0 }), [3, 2]],
  cond: [
    (x, w) => {
      const branch = (sign) =>
        lz.cond(
          x.sum().mul(sign).gt(0),
          (v) => v.mul(w),
          (v) => lz.exp(v),
          x,
        );
      return branch(1).mul(branch(-1));
    },
    [3],
    [],
  ],
  "cond with a size by branch": [
    (x) =>
      lz
        .cond(x.max().gt(0), positive, (v) => v, x)
        .pow(2)
        .sum(),
    [6],
  ],
  scan: [
    (h, xs, w) => {
      const [last, ys] = lz.scan((c, x) => [lz.tanh(w.matmul(c).add(x)), c.mul(x)], h, xs);
      return ys.add(last);
    },
    [2],
    [4, 2],
    [2, 2],
  ],
  "a reverse scan with a counter": [
    (xs) => {
      const step = ({ sum, n }, x) => [{ sum: sum.mul(x).add(n), n: n.add(1) }, sum];
      return lz.scan(step, { sum: 1, n: lz.asarray(0n) }, xs, { reverse: true })[1];
    },
    [4],
  ],
  "nested scans": [
    (xs) => lz.scan((c, row) => lz.scan((d, x) => [lz.sin(d.add(x)), d], c, row), 0.5, xs)[1],
    [3, 2],
  ],
  "a scan whose body has symbolic sizes": [
    (xs, w) => lz.scan((c, x) => [lz.sqrt(positive(x)).mul(w).sum().add(lz.sin(c)), c], w, xs)[0],
    [3, 5],
    [],
  ],
  "a scan whose carry changes size": [
    (xs) => {
      const step = (kept, x) => [lz.concat([lz.sin(kept), positive(x)]), kept.sum()];
      const [kept, sums] = lz.scan(step, lz.ones([1]), xs);
      return sums.mul(kept.sum());
    },
    [3, 4],
  ],
};
