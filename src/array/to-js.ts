/** Copies a tensor out as JS values, and writes it as text. */

import { ValueError } from "../../ir/errors.js";
import { scalarKey } from "../../ir/fingerprint.js";
import { isBigInt, type Scalar } from "../../ir/types/dtype.js";
import { elementCount, type TypedArray } from "../../runtime/memory/elements.js";
import type { Tensor } from "../../runtime/memory/tensor.js";
import type { NestedArray } from "./types.js";

/** Reads elements as `item()` gives them: 64-bit integers as exact numbers, unless `bigint`. */
export function itemReader(call: string, tensor: Tensor, bigint: boolean): (at: number) => Scalar {
  const read = tensor.reader();
  if (bigint || !isBigInt(tensor.dtype)) return read;
  return (at) => {
    const value = read(at);
    if (typeof value === "bigint" && value <= 2n ** 53n && value >= -(2n ** 53n))
      return Number(value);
    throw new ValueError(
      `${call}: ${value} is past 2^53, so a JS number cannot hold it. Use ${call}({ bigint: true }).`,
    );
  };
}

export function toNested(tensor: Tensor, bigint: boolean): NestedArray<Scalar> {
  const read = itemReader("toArray", tensor, bigint);
  const { shape } = tensor;
  let next = 0;
  const build = (axis: number): NestedArray<Scalar> => {
    if (axis === shape.length) return read(next++);
    const list: NestedArray<Scalar>[] = [];
    for (let at = 0; at < shape[axis]; at++) list.push(build(axis + 1));
    return list;
  };
  return build(0);
}

export const toFlat = (tensor: Tensor): TypedArray | string[] =>
  tensor.dtype === "string" ? tensor.scalars().map(String) : tensor.view().slice();

/** An array of more elements than this shows only `EDGE` positions at each end of a long axis. */
const MAX_SHOWN = 100;
const EDGE = 3;
/** Many short axes would still show too much, so every list ends once this many are out. */
const MAX_WRITTEN = 1000;

export function formatValues(tensor: Tensor): string {
  const { shape, dtype } = tensor;
  if (tensor.size === 0) return "[]";
  const read = tensor.reader();
  const edge = tensor.size <= MAX_SHOWN ? Infinity : EDGE;
  let written = 0;
  const format = (axis: number, offset: number): string => {
    written++;
    if (axis === shape.length) return formatScalar(read(offset), /32|complex64/.test(dtype));
    const stride = elementCount(shape.slice(axis + 1));
    const items: string[] = [];
    for (let at = 0; at < shape[axis]; at++) {
      if (written > MAX_WRITTEN) {
        items.push("…");
        break;
      }
      if (at === edge && shape[axis] > 2 * edge) {
        items.push("…");
        at = shape[axis] - edge;
      }
      items.push(format(axis + 1, offset + at * stride));
    }
    return `[${items.join(axis + 1 < shape.length ? `,\n${" ".repeat(axis + 1)}` : ", ")}]`;
  };
  return format(0, 0);
}

function formatScalar(value: Scalar, single: boolean): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "object") {
    return `${formatScalar(value.re, single)}+${formatScalar(value.im, single)}i`.replace(
      "+-",
      "-",
    );
  }
  if (!single || typeof value !== "number" || Number.isInteger(value)) return scalarKey(value);
  // The shortest decimal that names this float32.
  const candidates = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return String(candidates.find((candidate) => Math.fround(candidate) === value) ?? value);
}
