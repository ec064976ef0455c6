/** What all transforms share: calling a user's function on stand-ins, and handing back results. */
import { TraceError, ValueError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { OPS } from "../../ir/ops.js";
import { Scope } from "../../ir/scope.js";
import { describe } from "../array/arguments.js";
import { NDArray, type Weak } from "../array/ndarray.js";
import { toNode, wrap } from "../array/operands.js";
import type { Structure } from "./signature.js";
import { unflatten } from "./tree.js";

export type Untyped = (...args: unknown[]) => unknown;

export function checkFunction(call: string, name: string, fn: unknown): Untyped {
  if (typeof fn === "function") return fn as Untyped;
  throw new ValueError(`${call}: ${name} must be a function, but got ${describe(fn)}`);
}

/** How many traced functions are running. */
let depth = 0;

export const isTracing = (): boolean => depth > 0;

/** Calls a function that is being traced. */
export function callTraced(call: string, fn: Untyped, args: readonly unknown[]): unknown {
  depth++;
  try {
    const result = fn(...args);
    if (!(result instanceof Promise)) return result;
    throw new TraceError(
      `${call}: the function returned a promise, but tracing is synchronous. Await outside it.`,
    );
  } finally {
    depth--;
  }
}

/** Once no trace is running, a node that still depends on a parameter has escaped from one. */
export function refuseEscaped(call: string, nodes: readonly Node[]): void {
  if (isTracing() || !nodes.some((node) => node.traced)) return;
  throw new TraceError(
    `${call}: it uses a traced array that escaped from a function that has already returned. ` +
      "Return the array from that function instead of storing it in an outer variable.",
  );
}

/** What `build` makes, ready for the user: nothing has escaped, and each loop will run only once. */
export function publish(call: string, build: () => readonly Node[]): readonly Node[] {
  const scope = new Scope();
  const nodes = build();
  refuseEscaped(call, nodes);
  if (isTracing()) return nodes;
  for (const node of scope.nodesBehind(nodes)) {
    const [source] = node.inputs;
    if (node.op.kind !== "result" || OPS[source.op.kind].fusion !== "control") continue;
    source.cell.results = [...(source.cell.results ?? []), node];
  }
  return nodes;
}

export const treeOfNodes = (structure: Structure, nodes: readonly Node[]): unknown =>
  unflatten(
    structure,
    nodes.map((node) => wrap(node)),
  );

/** The weakness of a leaf that is a JS number, or a traced one. */
export function weakOfLeaf(leaf: unknown): Weak | undefined {
  if (typeof leaf === "number") return { isWhole: () => Number.isInteger(leaf) };
  return leaf instanceof NDArray ? NDArray.weakOf(leaf) : undefined;
}

/** A leaf as a traced function sees it: an array, and a weak one if it was a number. */
export const toArgument = (call: string, leaf: unknown): NDArray =>
  wrap(toNode(call, leaf), weakOfLeaf(leaf));
