/**
 * An Arrow table in and an Arrow table out: late flights by hour of departure.
 * Data: US Bureau of Transportation Statistics.
 */
import { readFileSync } from "node:fs";
import { tableFromIPC } from "apache-arrow";
import * as lz from "lazuli";
import { fromArrow, toArrow } from "lazuli/io";
import { datasetPath } from "./datasets.js";

const flights = tableFromIPC(readFileSync(datasetPath("flights-200k.arrow")));
const { time, delay } = fromArrow(flights, { columns: ["time", "delay"] });

const late = delay.gt(15);
const { values, inverseIndices, counts } = lz.uniqueAll(time.get(late).astype("int32"));
const mean = lz.segmentMean(delay.get(late), inverseIndices, { numSegments: values.shape[0] });

// Nothing has been computed yet. The three columns are computed here, as one graph.
const byHour = toArrow({ hour: values, count: counts, mean });

console.log(`${flights.numRows} flights give ${byHour.numRows} rows of ${byHour.schema}`);
for (const { hour, count, mean } of byHour) {
  console.log(
    `${`${hour}`.padStart(2, "0")}:00 ${count} late flights, by ${mean.toFixed(1)} minutes`,
  );
}
