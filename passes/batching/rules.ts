/** The table of batching rules: each builds an op for all rows at once. */
import {
  broadcast,
  cast,
  check,
  concat,
  full,
  gather,
  iota,
  iotaAlong,
  literal,
  MAX_SIZE,
  make,
  map,
  matmul,
  moveAxis,
  pad,
  reduce,
  reshape,
  scatter,
  search,
  select,
  sizeFrom,
  sizeValue,
  transpose,
} from "../../ir/build.js";
import type { ControlKind } from "../../ir/control.js";
import type { Node, Op, OpKind } from "../../ir/node.js";
import { productOf, type Shape, type Size, upperBound } from "../../ir/types/size.js";
import { gatherAnywhere } from "../lookups.js";
import { CALL, type Rows, stacked } from "./rows.js";

export interface Context {
  /** The number of rows. */
  readonly count: Size;
  /** The shape of one row of the result. */
  readonly shape: Shape;
  /** A size of the graph as an int32 for each row. `sizeValue` and `check` keep such sizes. */
  perRow(size: Size): Node;
}

type Rule<K extends OpKind> = (op: Op<K>, inputs: readonly Rows[], context: Context) => Node;

/** These have no inputs, so only a size could batch them, and that makes them ragged. */
type Leaf = "parameter" | "data" | "literal" | "iota";

/** `control.ts` batches control flow. A `unique` takes a static form, or else runs in a loop. */
export type PlainKind = Exclude<OpKind, Leaf | ControlKind | "unique" | "result">;

/** Batched rows with axes of size 1 added, up to a rank. Shared ones broadcast as they are. */
function withRank({ node, isBatched }: Rows, rank: number): Node {
  if (!isBatched) return node;
  const ones = Array.from({ length: rank + 1 - node.shape.length }, () => 1);
  return reshape(node, node.shape.toSpliced(1, 0, ...ones));
}

const elementwise: Rule<OpKind> = (op, inputs, { count, shape }) =>
  make(
    op,
    inputs.map((x) =>
      x.node.shape.length === 0 ? x.node : broadcast(withRank(x, shape.length), [count, ...shape]),
    ),
  );

const asItIs: Rule<OpKind> = (op, [x]) => make(op, [x.node]);

const onNextAxis: Rule<"slice" | "cumulative"> = (op, [x]) =>
  make({ ...op, axis: op.axis + 1 }, [x.node]);

const withBatchAxis: Rule<"reshape" | "assume"> = (op, [x], { count }) =>
  make({ ...op, shape: [count, ...op.shape] }, [x.node]);

/** The positions of all rows, after the number of the row that each belongs to. */
function inOwnRow(positions: readonly Rows[], count: Size): Node[] {
  const all = positions.map((position) => stacked(position, count));
  return [iotaAlong(all[0].shape, 0), ...all];
}

/** A batch of matrices times one matrix, as one tall product. */
function timesShared(a: Node, b: Node): Node {
  const leading = a.shape.slice(0, -1);
  const tall = matmul(reshape(a, [productOf(leading), b.shape[0]]), b);
  return reshape(tall, [...leading, b.shape[1]]);
}

/** A binary search in each row, unrolled: it tries every power of two as a step. */
function searchEachRow(sorted: Node, x: Node, side: "left" | "right"): Node {
  const length = sorted.shape[1];
  const isNan = (value: Node): Node => map("notEqual", value, value);
  const before = (a: Node, b: Node): Node =>
    map("or", map("less", a, b), map("and", isNan(b), map("not", isNan(a))));
  const rows = iotaAlong(x.shape, 0);
  let passed = full(x.shape, 0, "int32");
  const longest = Math.min(upperBound(length), MAX_SIZE);
  for (let step = 2 ** Math.floor(Math.log2(longest)); step >= 1; step /= 2) {
    const probe = gatherAnywhere(sorted, [rows, map("add", passed, step - 1)]);
    const isPassed = side === "left" ? before(probe, x) : map("not", before(x, probe));
    const fits = map("lessEqual", step, map("subtract", sizeValue(length), passed));
    passed = map(
      "add",
      passed,
      map("where", map("and", fits, isPassed), literal(step, "int32"), 0),
    );
  }
  return passed;
}

/** Checks the first row that fails, which is the one that a loop would report. */
const checkEachRow: Rule<"check"> = ({ left, right, failure }, [x], { count, perRow }) => {
  const sides = [left, right].map(perRow);
  const rows = iota(count);
  const failing = reduce("minimum", map("where", map("less", sides[1], sides[0]), rows, MAX_SIZE));
  const [worstLeft, worstRight] = sides.map((side) => {
    const value = reduce("add", map("where", map("equal", rows, failing), side, 0));
    return sizeFrom(value, { origin: CALL, min: -MAX_SIZE });
  });
  return check(stacked(x, count), worstLeft, worstRight, failure);
};

const RULES: { readonly [K in PlainKind]: Rule<K> } = {
  sizeValue: ({ size }, _, { perRow }) => perRow(size),

  map: elementwise,
  cast: asItIs,
  bitcast: asItIs,
  index: asItIs,
  assert: elementwise,

  reshape: withBatchAxis,
  transpose: ({ axes }, [x]) => transpose(x.node, [0, ...axes.map((axis) => axis + 1)]),
  broadcast: (_, [x], { count, shape }) => broadcast(withRank(x, shape.length), [count, ...shape]),
  slice: onNextAxis,
  assume: withBatchAxis,
  check: checkEachRow,
  stopGradient: asItIs,

  concat: ({ axis }, pieces, { count }) =>
    concat(
      pieces.map((piece) => stacked(piece, count)),
      axis + 1,
    ),
  pad: ({ axis, size }, [x, fill], { count, shape }) =>
    pad(stacked(x, count), axis + 1, size, withRank(fill, shape.length)),
  reduce: ({ fn, axes }, [x]) =>
    reduce(
      fn,
      x.node,
      axes.map((axis) => axis + 1),
    ),
  cumulative: onNextAxis,
  matmul(_, [a, b], { count, shape }) {
    if (shape.length === 2 && !b.isBatched) return timesShared(a.node, b.node);
    if (shape.length === 2 && !a.isBatched) {
      return moveAxis(timesShared(moveAxis(b.node, 2, 1), moveAxis(a.node, 1, 0)), 2, 1);
    }
    return matmul(stacked(a, count), stacked(b, count));
  },

  gather(_, [x, ...positions], { count }) {
    const all = inOwnRow(positions, count);
    return gather(x.node, x.isBatched ? all : all.slice(1));
  },
  scatter: ({ fn }, [x, updates, ...positions], { count }) =>
    scatter(fn, stacked(x, count), inOwnRow(positions, count), stacked(updates, count)),
  count: (_, [mask]) => reduce("add", cast(mask.node, "int32"), [1]),
  // The mask is shared, since a batched one makes the result ragged.
  select({ size }, [mask, x], { count }) {
    const positions = select(mask.node, iota(mask.node.shape[0]), size);
    return gather(x.node, inOwnRow([{ node: positions, isBatched: false }], count));
  },
  sort: asItIs,
  argsort: asItIs,
  search: ({ side }, [sorted, x], { count }) =>
    sorted.isBatched
      ? searchEachRow(sorted.node, stacked(x, count), side)
      : search(sorted.node, x.node, side),
};

export const hasRule = (op: Op): op is Op<PlainKind> => op.kind in RULES;

export const applyRule = <K extends PlainKind>(
  op: Op<K>,
  inputs: readonly Rows[],
  context: Context,
): Node => RULES[op.kind](op, inputs, context);
