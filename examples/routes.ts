/**
 * Breadth-first search over the US route map: how many flights it takes to reach each airport. The
 * whole search is one `whileLoop`, whose frontier has another size at every step.
 *
 * Data: US Bureau of Transportation Statistics, through `vega-datasets`.
 */
import { readFileSync } from "node:fs";
import * as lz from "lazuli";
import { datasetPath } from "./datasets.js";

const START = "ACK";
const UNREACHED = -1;

const [, ...lines] = readFileSync(datasetPath("flights-airport.csv"), "utf8").trim().split("\n");
const { values: airports, inverseIndices: routes } = lz.evaluate(
  lz.uniqueInverse(lines.map((line) => line.split(",").slice(0, 2))),
);
const [origins, destinations] = [routes.get(":", 0), routes.get(":", 1)];

const hopsFrom = lz.jit((start: lz.NDArray) => {
  const hops = lz.full(airports.shape, UNREACHED, { dtype: "int32" }).at(start).set(0);
  return lz.whileLoop(
    ({ frontier }) => frontier.dim(0).gt(0),
    ({ frontier, hops, level }) => {
      const neighbours = lz.uniqueValues(destinations.get(lz.isin(origins, frontier)));
      const fresh = neighbours.get(hops.get(neighbours).eq(UNREACHED));
      return { frontier: fresh, hops: hops.at(fresh).set(level), level: level.add(1) };
    },
    { frontier: start, hops, level: 1 },
  ).hops;
});

const hops = hopsFrom(lz.flatnonzero(airports.eq(START)));
console.log(`from ${START}, over ${lines.length} routes:`);
for (const level of lz.uniqueValues(hops).data()) {
  const names = airports.get(hops.eq(level)).data();
  const label = level === UNREACHED ? "unreached" : `${level} flights`;
  console.log(`${label}: ${names.length} airports, such as ${names.slice(0, 4).join(", ")}`);
}
