/**
 * Where are flights late most often, and by how much? One jitted function answers by route, for
 * 20,000 flights, and by distance, for 200,000. Data: US Bureau of Transportation Statistics.
 */
import { deepStrictEqual } from "node:assert";
import * as lz from "lazuli";
import { loadRecords } from "./datasets.js";

const LATE_MINUTES = 15;

/** How many flights are late, and so how many groups there are, depends on the data. */
function lateByGroup(key: lz.NDArray, delay: lz.NDArray, options?: lz.SizeOptions) {
  const late = delay.gt(LATE_MINUTES);
  const { values, inverseIndices, counts } = lz.uniqueAll(key.get(late), options);
  const total = lz.segmentSum(delay.get(late), inverseIndices, { numSegments: values.shape[0] });
  return { key: values, count: counts, mean: total.div(counts) };
}

// "n" names a symbolic length, so one trace serves any number of flights.
const query = lz.jit((key: lz.NDArray, delay: lz.NDArray) => lateByGroup(key, delay), {
  shapes: [["n"], ["n"]],
  names: ["key", "delay"],
});

type Key = string | number;

/** The same query in plain JavaScript. */
function lateByGroupWithMap(keys: readonly Key[], delays: readonly number[]) {
  const groups = new Map<Key, { count: number; total: number }>();
  for (let flight = 0; flight < keys.length; flight++) {
    if (delays[flight] <= LATE_MINUTES) continue;
    const group = groups.get(keys[flight]);
    if (!group) groups.set(keys[flight], { count: 1, total: delays[flight] });
    else {
      group.count++;
      group.total += delays[flight];
    }
  }
  const sorted = [...groups].sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    key: sorted.map(([key]) => key),
    count: sorted.map(([, { count }]) => count),
    mean: sorted.map(([, { count, total }]) => total / count),
  };
}

type Groups = Record<"key" | "count" | "mean", lz.NDArray>;

const toColumns = ({ key, count, mean }: Groups) => ({
  key: Array.from<unknown>(key.data()),
  count: Array.from<unknown>(count.data()),
  mean: Array.from<unknown>(mean.data()),
});

function printTop(label: string, groups: Groups): void {
  const { indices } = lz.topK(groups.count, 5);
  const { key, count, mean } = toColumns(lz.tree.map((column) => column.get(indices), groups));
  const row = (cells: unknown[]) => console.log(cells.map((c) => `${c}`.padStart(14)).join(""));
  row([label, "late flights", "mean delay"]);
  for (const [at, name] of key.entries()) row([name, count[at], Number(mean[at]).toFixed(1)]);
}

function medianMilliseconds(run: () => unknown): string {
  const times = Array.from({ length: 31 }, () => {
    const start = performance.now();
    run();
    return performance.now() - start;
  });
  return `${times.sort((a, b) => a - b)[15].toFixed(2)} ms`;
}

function report(label: string, keys: readonly Key[], delays: readonly number[]) {
  const [key, delay] = [lz.asarray(keys), lz.asarray(delays)];
  const groups = query(key, delay);
  console.log(`\n${keys.length} flights, late ones in ${groups.key.shape[0]} groups by ${label}`);
  printTop(label, groups);

  deepStrictEqual(toColumns(groups), lateByGroupWithMap(keys, delays));
  const lazuli = medianMilliseconds(() => query(key, delay));
  const plain = medianMilliseconds(() => lateByGroupWithMap(keys, delays));
  console.log(`Lazuli ${lazuli}, a Map loop ${plain}: the same answer, from data already loaded`);
  return { key, delay };
}

type Flight = { delay: number; distance: number };

const named = loadRecords<Flight & { origin: string; destination: string }>("flights-20k.json");
const routes = report(
  "route",
  named.map(({ origin, destination }) => `${origin}-${destination}`),
  named.map(({ delay }) => delay),
);

const many = loadRecords<Flight>("flights-200k.json");
report(
  "distance",
  many.map(({ distance }) => distance),
  many.map(({ delay }) => delay),
);

const padded = lateByGroup(routes.key, routes.delay, { size: 2048, overflow: "throw" });
console.log(`\nWith { size: 2048 } the shape is [${padded.key.shape}] before anything runs`);
printTop("route", padded);

console.log(`\nThe optimised plan, with its symbolic sizes\n`);
console.log(String(query.explain(routes.key, routes.delay)));
