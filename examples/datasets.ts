/** Loads files of the `vega-datasets` package, which credits each one's source. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

// The package exports only its code, so its data is found from there.
const DATA = join(dirname(createRequire(import.meta.url).resolve("vega-datasets")), "..", "data");

/** The path of a file in the package, such as `"flights-200k.arrow"`. */
export const datasetPath = (name: string): string => join(DATA, name);

/** The records of a JSON file. The caller states their type. */
export const loadRecords = <Row>(name: `${string}.json`): Row[] =>
  JSON.parse(readFileSync(datasetPath(name), "utf8"));
