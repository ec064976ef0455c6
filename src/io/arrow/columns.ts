/** Copies one Arrow vector into a tensor. It needs only the vector's own methods. */

import { DTypeError } from "../../../ir/errors.js";
import { type DType, isDType, isFloat, isReal, type Scalar } from "../../../ir/types/dtype.js";
import {
  arrayTypeOf,
  bytesIn,
  copyInto,
  elementCount,
  type TypedArray,
} from "../../../runtime/memory/elements.js";
import { Tensor } from "../../../runtime/memory/tensor.js";
import { describe } from "../../array/arguments.js";
import { converterTo, isScalar } from "../../array/from-js.js";
import { dtypeOf, type Encoding, widen } from "../encodings.js";
import type { Reading } from "../reading.js";
import type { Vector } from "./library.js";

/** The type's id in Arrow's Schema.fbs. */
const FIXED_SIZE_LIST = 16;

/** A fixed-size list becomes one more axis. */
export function decodeColumn(column: Vector, fill: unknown, reading: Reading): Tensor {
  const shape = [column.length];
  const lists: Vector[] = [];
  let items = column;
  for (let child = itemsOf(items); child; child = itemsOf(items)) {
    shape.push(items.type.listSize);
    lists.push(items);
    items = child;
  }
  const encoding = encodingOf(String(items.type.dictionary ?? items.type), reading);
  const dtype = encoding === "string" ? encoding : dtypeOf(encoding);
  if (items.length !== elementCount(shape) || shape.some((size) => size < 0)) {
    throw reading.error(`the lists claim the shape [${shape}], but hold ${items.length} items`);
  }
  checkBuffers(items, reading);
  reading.reserve(dtype, shape);

  let filler: Scalar | undefined;
  const fillAt = (position: number): Scalar => {
    filler ??= fillFor(dtype, fill, Math.floor(position / elementCount(shape.slice(1))), reading);
    return filler;
  };
  const isPlain = encoding !== "string" && encoding !== "bool" && !items.type.dictionary;
  const elements = isPlain
    ? copyNumbers(items, encoding)
    : scalarsOf(items, reading).map((value, at) => value ?? fillAt(at));
  const slots: Record<number, Scalar> = elements;
  for (const level of [...lists, items]) {
    const span = items.length / level.length;
    for (const row of nullRows(level)) {
      for (let at = row * span; at < (row + 1) * span; at++) slots[at] = fillAt(at);
    }
  }
  return Array.isArray(elements)
    ? Tensor.of(dtype, shape, elements)
    : Tensor.copyOf(dtype, shape, elements);
}

const itemsOf = (vector: Vector): Vector | null =>
  vector.type.typeId === FIXED_SIZE_LIST ? vector.getChildAt(0) : null;

function encodingOf(type: string, reading: Reading): Encoding | "string" {
  const name = type.toLowerCase();
  if (/^(large)?utf8(view)?$/.test(name)) return "string";
  if (name === "float16" || (isDType(name) && isReal(name))) return name;
  throw reading.error(
    `the Arrow type ${type.slice(0, 60)} is not supported. Cast it, or leave it out with { columns }.`,
  );
}

/** Arrow takes a file's row counts on trust. */
function checkBuffers(vector: Vector, reading: Reading): void {
  for (const { type, length, values, valueOffsets, dictionary } of vector.data) {
    const held = valueOffsets ? valueOffsets.length - 1 : values.length;
    if (length > 0 && length > (String(type) === "Bool" ? 8 * held : held)) {
      throw reading.error(`a chunk claims ${length} rows, which its buffer does not hold`);
    }
    for (let row = 0; valueOffsets && row < length; row++) {
      if (valueOffsets[row] <= valueOffsets[row + 1] && valueOffsets[row + 1] <= values.length)
        continue;
      throw reading.error(
        `the offsets of a chunk's string ${row} are out of order or out of range`,
      );
    }
    if (dictionary) checkBuffers(dictionary, reading);
  }
}

function copyNumbers(vector: Vector, encoding: Encoding): TypedArray {
  const numbers = new (arrayTypeOf(dtypeOf(encoding)))(vector.length);
  let offset = 0;
  for (const { values, length } of vector.data) {
    const part: TypedArray = values.subarray(0, length);
    copyInto(numbers, encoding === "float16" ? widen(encoding, bytesIn(part)) : part, offset);
    offset += length;
  }
  return numbers;
}

/** Chunks may share a dictionary, which is then decoded once, or each have their own. */
function scalarsOf(vector: Vector, reading: Reading): (Scalar | null)[] {
  if (!vector.type.dictionary) return Array.from(vector);
  const decoded = new Map<unknown, (Scalar | null)[]>();
  return vector.data.flatMap((chunk) => {
    const entries = decoded.get(chunk.dictionary) ?? Array.from<Scalar>(chunk.dictionary ?? []);
    decoded.set(chunk.dictionary, entries);
    return Array.from({ length: chunk.length }, (_, row) => {
      const entry = chunk.getValid(row) ? entries[Number(chunk.values[row])] : null;
      if (entry !== undefined) return entry;
      throw reading.error(`key ${chunk.values[row]} is past a dictionary of ${entries.length}`);
    });
  });
}

function* nullRows(vector: Vector): Generator<number> {
  let offset = 0;
  for (const chunk of vector.data) {
    const rows = chunk.nullCount > 0 ? chunk.length : 0;
    for (let row = 0; row < rows; row++) if (!chunk.getValid(row)) yield offset + row;
    offset += chunk.length;
  }
}

function fillFor(dtype: DType, fill: unknown, row: number, reading: Reading): Scalar {
  if (isScalar(fill)) return converterTo(`${reading.place}: fillValue`, dtype)(fill);
  if (fill !== undefined) {
    throw new DTypeError(`${reading.place}: fillValue must be a scalar, but got ${describe(fill)}`);
  }
  if (isFloat(dtype)) return Number.NaN;
  throw reading.error(`row ${row} is null, which ${dtype} cannot hold. Pass { fillValue }.`);
}
