/**
 * Learns a vector for each airport, to predict a flight's delay from its two ends. A step finds the
 * distinct airports of its batch and updates only their rows. Their number changes from step to
 * step, and the whole run still traces once.
 *
 * Data: US Bureau of Transportation Statistics, through `vega-datasets`.
 */
import * as lz from "lazuli";
import { loadRecords } from "./datasets.js";

const [WIDTH, BATCH, STEPS, RATE] = [4, 256, 600, 0.5];

type Flight = { origin: string; destination: string; delay: number };

const flights = loadRecords<Flight>("flights-20k.json");
const { values: airports, inverseIndices: ends } = lz.evaluate(
  lz.uniqueInverse(flights.map(({ origin, destination }) => [origin, destination])),
);
// A few delays last many hours. This scale keeps their sign and tames their size.
const delays = lz.asinh(lz.asarray(flights.map(({ delay }) => delay / 15)));

/** The mean squared error. Column 0 of a vector is its airport's own delay, and the rest interact. */
function loss(vectors: lz.NDArray, pairs: lz.NDArray, observed: lz.NDArray): lz.NDArray {
  const [from, to] = [0, 1].map((end) => vectors.get(pairs.get(":", end)));
  const interaction = from.mul(to).get(":", "1:").sum({ axis: 1 });
  return lz.square(from.add(to).get(":", 0).add(interaction).sub(observed)).mean();
}

const step = lz.jit((table: lz.NDArray, key: lz.NDArray) => {
  const batch = lz.random.randint(key, [BATCH], 0, flights.length);
  const { values: ids, inverseIndices: pairs } = lz.uniqueInverse(ends.get(batch));
  const gradient = lz.grad(loss)(table.get(ids), pairs, delays.get(batch));
  return { next: table.at(ids).subtract(gradient.mul(RATE)), updated: ids.dim(0) };
});

const [forTable, ...forSteps] = lz.random.split(lz.random.key(0), 1 + STEPS);
const [count] = airports.shape;
let table: lz.NDArray = lz.random.normal(forTable, [count, WIDTH]).mul(0.1);

const overall = (): string => Number(loss(table, ends, delays).item()).toFixed(4);
console.log(`step 0: loss ${overall()}`);
for (const [at, key] of forSteps.entries()) {
  const { next, updated } = step(table, key);
  table = next;
  if ((at + 1) % 150 > 0) continue;
  console.log(`step ${at + 1}: loss ${overall()}, updated ${updated.item()} of ${count} rows`);
}
console.log(`loss of always predicting the mean: ${lz.var(delays).item().toFixed(4)}`);
console.log(`traces: ${step.traces}`);
