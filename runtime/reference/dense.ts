/** The reference interpreter's arrays: plain JS lists, addressed by coordinates. */
import { MAX_SIZE } from "../../ir/build.js";
import { MemoryError } from "../../ir/errors.js";
import type { Scalar } from "../../ir/types/dtype.js";
import { elementCount } from "../memory/elements.js";

export type Coordinates = readonly number[];

export interface Dense {
  readonly shape: readonly number[];
  readonly elements: readonly Scalar[];
}

/** A JS list of boxed scalars cannot grow much past this. */
const MAX_ELEMENTS = Math.min(MAX_SIZE, 2 ** 26);

export const scalar = (value: Scalar): Dense => ({ shape: [], elements: [value] });

export const vector = (elements: readonly Scalar[]): Dense => ({
  shape: [elements.length],
  elements,
});

export const offsetOf = (shape: readonly number[], at: Coordinates): number =>
  shape.reduce((offset, size, axis) => offset * size + at[axis], 0);

export const elementAt = (x: Dense, at: Coordinates): Scalar => x.elements[offsetOf(x.shape, at)];

/** The element that broadcasting `x` puts at these coordinates. */
export function stretchedAt(x: Dense, at: Coordinates): Scalar {
  const added = at.length - x.shape.length;
  return elementAt(
    x,
    x.shape.map((size, axis) => (size === 1 ? 0 : at[axis + added])),
  );
}

/** Visits every coordinate of a shape in row-major order. */
export function forEachIn(
  shape: readonly number[],
  visit: (at: Coordinates, offset: number) => void,
): void {
  const count = elementCount(shape);
  if (count > MAX_ELEMENTS) {
    throw new MemoryError(
      `the reference backend holds at most ${MAX_ELEMENTS} elements in an array, not ${count}`,
    );
  }
  const at = shape.map(() => 0);
  for (let offset = 0; offset < count; offset++) {
    visit(at, offset);
    for (let axis = at.length - 1; axis >= 0 && ++at[axis] === shape[axis]; axis--) at[axis] = 0;
  }
}

export function tabulate(
  shape: readonly number[],
  element: (at: Coordinates, offset: number) => Scalar,
): Dense {
  const elements: Scalar[] = [];
  forEachIn(shape, (at, offset) => elements.push(element(at, offset)));
  return { shape, elements };
}

/** The slice at one position of the first axis. */
export function rowOf({ shape, elements }: Dense, row: number): Dense {
  const width = elementCount(shape.slice(1));
  return { shape: shape.slice(1), elements: elements.slice(row * width, (row + 1) * width) };
}
