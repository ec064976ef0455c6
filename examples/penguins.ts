/**
 * An MLP that tells three species of penguin apart. Rows with a missing measurement are masked out
 * inside the loss, so nothing is cleaned beforehand and no NaN reaches a gradient.
 *
 * Data: Palmer Station Antarctica LTER, collected by Kristen Gorman, through `vega-datasets`.
 */
import * as lz from "lazuli";
import { loadRecords } from "./datasets.js";

const MEASUREMENTS = [
  "Beak Length (mm)",
  "Beak Depth (mm)",
  "Flipper Length (mm)",
  "Body Mass (g)",
] as const;
const [HIDDEN, SPECIES, STEPS, RATE] = [16, 3, 200, 0.3];

type Penguin = Record<(typeof MEASUREMENTS)[number], number | null> & { Species: string };
type Rows = { x: lz.NDArray; labels: lz.NDArray };
type Layer = { w: lz.NDArray; b: lz.NDArray };

const penguins = loadRecords<Penguin>("penguins.json");
const all: Rows = {
  x: lz.asarray(penguins.map((row) => MEASUREMENTS.map((name) => row[name] ?? Number.NaN))),
  labels: lz.uniqueInverse(penguins.map((row) => row.Species)).inverseIndices,
};

const pick = ({ x, labels }: Rows, index: lz.NDArray): Rows => ({
  x: x.get(index),
  labels: labels.get(index),
});
const complete = (rows: Rows): Rows => pick(rows, lz.isfinite(rows.x).all({ axis: 1 }));

const [forSplit, forHidden, forOutput] = lz.random.split(lz.random.key(0), 3);
const order = lz.random.permutation(forSplit, penguins.length);
const [training, heldOut] = lz.evaluate([
  pick(all, order.get("100:")),
  pick(all, order.get(":100")),
]);

const known = complete(training).x;
const [centre, spread] = [known.mean({ axis: 0 }), lz.std(known, { axis: 0 })];

const layer = (key: lz.NDArray, inputs: number, outputs: number): Layer => ({
  w: lz.random.normal(key, [inputs, outputs]).div(Math.sqrt(inputs)),
  b: lz.zeros([outputs]),
});

function logits([hidden, output]: Layer[], x: lz.NDArray): lz.NDArray {
  const features = lz.nn.relu(x.sub(centre).div(spread).matmul(hidden.w).add(hidden.b));
  return features.matmul(output.w).add(output.b);
}

function loss(layers: Layer[], rows: Rows): lz.NDArray {
  const { x, labels } = complete(rows);
  const likelihoods = lz.nn.logSoftmax(logits(layers, x)).mul(lz.nn.oneHot(labels, SPECIES));
  return likelihoods.sum({ axis: 1 }).mean().neg();
}

const step = lz.jit((layers: Layer[], rows: Rows) => {
  const [value, gradients] = lz.valueAndGrad(loss)(layers, rows);
  return { value, next: lz.tree.map((p, g) => p.sub(g.mul(RATE)), layers, gradients) };
});

let layers = [layer(forHidden, MEASUREMENTS.length, HIDDEN), layer(forOutput, HIDDEN, SPECIES)];
for (let at = 0; at <= STEPS; at++) {
  const { value, next } = step(layers, training);
  layers = next;
  if (at % 50 === 0) console.log(`step ${at}: loss ${Number(value.item()).toFixed(4)}`);
}

const { x, labels } = complete(heldOut);
const isRight = lz.argmax(logits(layers, x), { axis: 1 }).eq(labels);
const percent = (100 * isRight.mean().item()).toFixed(1);
console.log(`accuracy: ${percent}% of ${isRight.dim(0).item()} held-out penguins`);
