/** De-duplicates the rows of a request log, keeping their order and counting the repeats. */
import * as lz from "lazuli";

const log = [
  ["GET", "/", "200"],
  ["POST", "/login", "401"],
  ["GET", "/", "200"],
  ["POST", "/login", "401"],
  ["POST", "/login", "200"],
  ["GET", "/", "200"],
];

const { values, indices, counts } = lz.evaluate(
  lz.unique(log, { axis: 0, order: "appearance", returnIndex: true, returnCounts: true }),
);

for (let row = 0; row < values.shape[0]; row++) {
  const request = values.get(row).data().join(" ");
  console.log(`${counts.get(row).item()} x ${request}, first on line ${indices.get(row).item()}`);
}
