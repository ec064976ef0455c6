import { MemoryError } from "../../ir/errors.js";

/** The longest loop. Indices are int32, and a loop may look one block past its end. */
export const MAX_EXTENT = 2 ** 31 - 2 ** 21;

/** The most elements that one kernel visits, stored or not: about a minute of the simplest work. */
const MAX_VISITS = 2 ** 38;

/** Returns the number of elements in two nested loops, if a kernel can run them. */
export function checkExtent(outer: number, inner: number): number {
  if (outer <= MAX_EXTENT && inner <= MAX_EXTENT && outer * inner <= MAX_VISITS)
    return outer * inner;
  throw new MemoryError(
    `a step spans ${outer * inner} elements, but an array holds at most ${MAX_EXTENT}. ` +
      "Work on smaller pieces.",
  );
}
