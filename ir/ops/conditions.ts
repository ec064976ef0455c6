/** What must hold of the sizes before a node may run. Both backends check exactly these. */
import { type Failure, failureError, type LazuliError } from "../errors.js";
import { asNodeSymbol, type Node, type Op } from "../node.js";
import {
  addSizes,
  formatShape,
  formatSize,
  minSize,
  multiplySizes,
  productOf,
  provablyAtMost,
  type Size,
  type SizeSymbol,
  sameSize,
  subtractSizes,
  symbolsIn,
} from "../types/size.js";

export interface Condition {
  readonly left: Size;
  readonly relation: "==" | "<=";
  readonly right: Size;
  /** May mention `{left}` and `{right}`. */
  readonly failure: Failure;
  readonly site?: string;
}

/** The conditions of a node that its sizes' bounds do not already prove. */
export function conditionsOf(node: Node): Condition[] {
  return allConditions(node)
    .filter(({ left, relation, right }) =>
      relation === "==" ? !sameSize(left, right) : !provablyAtMost(left, right),
    )
    .map((condition) => ({ ...condition, site: node.site }));
}

function allConditions({ op, inputs, shape }: Node): Condition[] {
  switch (op.kind) {
    case "check":
      return [atMost(op.left, op.right, op.failure)];
    case "assume":
      return shape.map((size, axis) => equalSizes(op.call, axis, size, inputs[0].shape[axis]));
    case "iota":
    case "broadcast":
    case "reshape":
    case "pad":
      return shape.map(nonNegative);
    case "slice":
      return [nonNegative(op.size), ...withinAxis(op, inputs[0].shape[op.axis])];
    case "gather": {
      // Clipping cannot save a position on an empty axis. A raising one reports itself.
      const anyPicked = minSize(productOf(shape), 1);
      const message = "take: cannot take elements from an axis of size 0";
      return inputs.slice(1).flatMap((position, axis) => {
        const size = inputs[0].shape[axis];
        if (isCheckedAgainst(position, size)) return [];
        return [atMost(anyPicked, size, { error: "IndexError", message })];
      });
    }
    default:
      return [];
  }
}

/** Whether every element of `position` has passed a raising `index` op for an axis of `size`. */
export function isCheckedAgainst(position: Node, size: Size): boolean {
  let { op, inputs } = position;
  while (op.kind === "broadcast" || op.kind === "reshape") ({ op, inputs } = inputs[0]);
  return op.kind === "index" && op.mode === "raise" && sameSize(op.size, size);
}

const atMost = (left: Size, right: Size, failure: Failure): Condition => ({
  left,
  relation: "<=",
  right,
  failure,
});

const nonNegative = (size: Size): Condition =>
  atMost(0, size, { error: "ShapeError", message: "A size turned out negative: {right}" });

function withinAxis({ start, step, size }: Op<"slice">, length: Size): Condition[] {
  const last = addSizes(start, multiplySizes(subtractSizes(size, 1), step));
  const [low, high] = step > 0 ? [start, last] : [last, start];
  const failure: Failure = { error: "IndexError", message: "slice: reaches outside its axis" };
  // An empty slice may start anywhere.
  const unlessEmpty = (left: Size, right: Size): Condition[] =>
    provablyAtMost(left, right)
      ? []
      : [atMost(multiplySizes(minSize(size, 1), subtractSizes(left, right)), 0, failure)];
  return [...unlessEmpty(0, low), ...unlessEmpty(addSizes(high, 1), length)];
}

function equalSizes(call: string, axis: number, left: Size, right: Size): Condition {
  const told = [describe(left, "left"), describe(right, "right")].filter(Boolean).join(" and ");
  const advice =
    typeof left === "number" || typeof right === "number"
      ? "Give the array a static { size }, or check its eval().shape first."
      : "Select both arrays with the same mask, or give both the same { size }.";
  const message =
    `${call}: sizes ${formatSize(left)} and ${formatSize(right)} must be equal on axis ${axis}` +
    `${told && `, but ${told}`}. ${advice}`;
  return { left, relation: "==", right, failure: { error: "ShapeError", message } };
}

function describe(size: Size, placeholder: string): string {
  if (typeof size === "number") return "";
  const origins = symbolsIn([size]).map((symbol) => asNodeSymbol(symbol).origin);
  return `${size} = {${placeholder}} (${[...new Set(origins)].join(", ")})`;
}

/** Throws the condition's error unless it holds of these values of its two sides. */
export function enforce(condition: Condition, left: number, right: number): void {
  if (condition.relation === "==" ? left === right : left <= right) return;
  throw failureError(condition.failure, { left, right }, condition.site);
}

/** Returns the value that a symbol turned out to have, if it is within the symbol's bounds. */
export function withinBounds(symbol: SizeSymbol, value: number): number {
  if (value >= symbol.min && value <= symbol.max) return value;
  const { name, origin, min, max } = asNodeSymbol(symbol);
  const message = `${origin}: the size ${name} must be from ${min} to ${max}, but is ${value}`;
  throw failureError({ error: "ShapeError", message }, {});
}

/** The error for an element that an `index` op refuses. */
export function indexError(
  call: string,
  value: number | bigint,
  size: number,
  site?: string,
): LazuliError {
  const message =
    typeof value === "number" && !Number.isInteger(value)
      ? `${call}: index {value} is not a whole number. Round the indices first.`
      : `${call}: index {value} is out of range for an axis of size {size}`;
  return failureError({ error: "IndexError", message }, { value, size }, site);
}

/** Compares the shape that a graph states for a value with the shape that the value has. */
export function expectShape(
  what: string,
  stated: readonly number[],
  actual: readonly number[],
): void {
  if (stated.length === actual.length && stated.every((size, axis) => size === actual[axis]))
    return;
  const message = `${what}: expected the shape ${formatShape(stated)}, but got ${formatShape(actual)}`;
  throw failureError({ error: "ShapeError", message }, {});
}
