import { ValueError } from "../../../ir/errors.js";
import type { Scalar } from "../../../ir/types/dtype.js";
import { checkOptions, describe, nearest } from "../../array/arguments.js";
import { type Computed, NDArray } from "../../array/ndarray.js";
import { type Bytes, checkBytes, isBuffer, Reading, type ReadOptions } from "../reading.js";
import { arraysOf, isNamed, repeatedName } from "../values.js";
import { decodeColumn } from "./columns.js";
import { checkIpc } from "./ipc-check.js";
import { type ArrowOptions, arrowLibrary, type Table, type Vector } from "./library.js";

export interface FromArrowOptions extends ReadOptions, ArrowOptions {
  /** The columns to take. The default is all of them. */
  columns?: readonly string[];
  /** What a null becomes: one value, or one for each column by name. Floats default to NaN. */
  fillValue?: Scalar | Readonly<Record<string, Scalar>>;
}

/** Tables and vectors are told by their members, so reading them needs no Arrow module. */
type TableLike = { readonly schema: object; readonly numRows: number };
type VectorLike = { readonly type: object; readonly data: readonly unknown[] };

const has = (value: unknown, ...keys: string[]): boolean =>
  typeof value === "object" && value !== null && keys.every((key) => key in value);
const isTable = (value: unknown): value is Table => has(value, "schema", "getChildAt");
const isVector = (value: unknown): value is Vector => has(value, "type", "data", "getChildAt");

/**
 * Copies an Arrow vector into an array. A table, a record batch or the bytes of an IPC file or
 * stream give one array for each column, by name.
 *
 * @example
 * const { fromArrow } = await import("lazuli/io");
 * const { tableFromArrays } = await import("apache-arrow");
 * fromArrow(tableFromArrays({ delay: [4, null] })).delay.toArray(); // [4, NaN]
 */
export function fromArrow(
  table: TableLike | Bytes,
  options?: FromArrowOptions,
): Record<string, Computed>;
export function fromArrow(vector: VectorLike, options?: FromArrowOptions): Computed;
export function fromArrow(source: unknown, options?: FromArrowOptions): unknown {
  return decodeArrow("fromArrow", source, options);
}

export function decodeArrow(
  call: string,
  source: unknown,
  options: FromArrowOptions | undefined,
): Computed | Record<string, Computed> {
  const given = checkOptions(call, options, ["columns", "fillValue", "maxBytes", "arrow"]);
  const reading = Reading.of(call, { maxBytes: given.maxBytes });
  if (isTable(source)) return decodeTable(source, given, reading);
  if (isVector(source)) {
    if (given.columns) throw new ValueError(`${call}: a vector has no columns. Drop { columns }.`);
    return NDArray.wrapValue(decodeColumn(source, given.fillValue, reading));
  }
  if (!ArrayBuffer.isView(source) && !isBuffer(source)) {
    throw new ValueError(
      `${call}: needs an Arrow table, a vector or IPC bytes, but got ${describe(source)}`,
    );
  }
  const arrow = arrowLibrary(call, given.arrow);
  return reading.parse("the file is cut short, damaged, compressed or not Arrow", () => {
    const bytes = checkBytes(call, source);
    checkIpc(bytes);
    return decodeTable(arrow.tableFromIPC(bytes), given, reading);
  });
}

function decodeTable(
  table: Table,
  { columns, fillValue }: FromArrowOptions,
  reading: Reading,
): Record<string, Computed> {
  const names = table.schema.fields.map(({ name }) => name);
  const wanted = checkNames(reading.place, "columns", columns ?? names, names);
  const repeated = repeatedName(names.filter((name) => wanted.has(name)));
  if (repeated !== undefined) throw reading.error(`two columns are named ${describe(repeated)}`);
  const fills = isNamed(fillValue) ? new Map(Object.entries(fillValue)) : undefined;
  checkNames(reading.place, "fillValue", [...(fills?.keys() ?? [])], names);

  return arraysOf(
    Array.from(wanted, (name) => {
      const within = reading.within(`column ${describe(name)}`);
      const column = table.getChildAt(names.indexOf(name));
      if (column?.length !== table.numRows) throw within.error(`it lacks ${table.numRows} rows`);
      return [name, decodeColumn(column, fills ? fills.get(name) : fillValue, within)];
    }),
  );
}

function checkNames(call: string, option: string, given: unknown, names: string[]): Set<string> {
  if (!Array.isArray(given)) {
    throw new ValueError(`${call}: ${option} must be a list of names, but got ${describe(given)}`);
  }
  const known = new Set(names);
  for (const name of given) {
    if (known.has(name)) continue;
    const hint = names.length > 0 ? ` Did you mean "${nearest(String(name), names)}"?` : "";
    throw new ValueError(`${call}: ${option} names ${describe(name)}, which is no column.${hint}`);
  }
  return new Set(given);
}
