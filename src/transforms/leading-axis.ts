import { ShapeError } from "../../ir/errors.js";
import type { Size } from "../../ir/types/size.js";

/** The number of rows that several arrays must share. Of a number and a `Dim`, it takes the number. */
export function commonLength(call: string, lengths: readonly { name: string; size: Size }[]): Size {
  const [first, ...others] = lengths.filter(({ size }) => typeof size === "number");
  const other = others.find(({ size }) => size !== first.size);
  if (!other) return (first ?? lengths[0]).size;
  throw new ShapeError(
    `${call}: ${first.name} has ${first.size} rows, but ${other.name} has ${other.size}. ` +
      "They must have equally many.",
  );
}
