/** The table of ops: how many inputs each takes, its type rule, and how it fuses. */

import { ShapeError } from "../errors.js";
import {
  type ArrayType,
  type Graph,
  type Node,
  type Op,
  type OpKind,
  UNIQUE_RESULTS,
} from "../node.js";
import {
  bytesOf,
  complexOf,
  type DType,
  isComplex,
  isReal,
  kindOf,
  partOf,
} from "../types/dtype.js";
import { addSizes, productOf, sameShape, sameSize } from "../types/size.js";
import { SCALAR_OPS } from "./scalar-ops.js";
import {
  commonDType,
  commonShape,
  int32,
  needAlike,
  needCombiner,
  needDType,
  needMask,
  needReal,
  needShape,
  pickedShape,
  sortable,
  stretchesTo,
  withAxis,
} from "./type-rules.js";

/**
 * - `stored`: arrives in a buffer.
 * - `generated`: computed from its position alone, wherever it is needed.
 * - `elementwise`, `lookup`: computed inside the loop of its consumer.
 * - `view`: index arithmetic. An `alias` also keeps the layout, so it can share its input's buffer.
 * - `kernel`: has a loop of its own, into which its inputs fuse.
 * - `control`: runs subgraphs on buffers.
 */
export type Fusion =
  "stored" | "generated" | "elementwise" | "lookup" | "view" | "alias" | "kernel" | "control";

/** What is known of one of several results. The `result` node states its sizes. */
export interface ResultType {
  readonly dtype: DType;
  readonly rank: number;
}

type Rule<K extends OpKind, T> = (op: Op<K>, inputs: readonly Node[]) => T;

export type OpDefinition<K extends OpKind> = {
  readonly fusion: Fusion;
  /** The least and greatest number of inputs. */
  readonly arity: readonly [number, number];
  /** Whether an element's value can make it raise. Such an op must never run on extra elements. */
  readonly raises?: true;
} & ({ readonly type: Rule<K, ArrayType> } | { readonly results: Rule<K, readonly ResultType[]> });

const NULLARY = [0, 0] as const;
const UNARY = [1, 1] as const;
const BINARY = [2, 2] as const;
const atLeast = (count: number) => [count, Infinity] as const;

const unchanged = (_: Op, [x]: readonly Node[]): ArrayType => x;

export const OPS: { readonly [K in OpKind]: OpDefinition<K> } = {
  parameter: { fusion: "stored", arity: NULLARY, type: (op) => op },
  data: {
    fusion: "stored",
    arity: NULLARY,
    type: ({ value, shape }) => ({ dtype: value.dtype, shape }),
  },
  literal: {
    fusion: "generated",
    arity: NULLARY,
    type(op) {
      needDType(
        op,
        op.dtype !== "string" || op.value === "",
        "the empty string or a number",
        op.dtype,
      );
      return { dtype: op.dtype, shape: [] };
    },
  },
  iota: { fusion: "generated", arity: NULLARY, type: (op) => int32([op.size]) },
  sizeValue: { fusion: "generated", arity: NULLARY, type: () => int32([]) },

  map: {
    fusion: "elementwise",
    arity: [1, 3],
    type(op, inputs) {
      const { arity, kinds, result } = SCALAR_OPS[op.fn];
      needShape(op, inputs.length === arity, `${arity} operands`, inputs);
      if (op.fn === "where") needMask(op, inputs[0]);
      const dtype = commonDType(op, op.fn === "where" ? inputs.slice(1) : inputs);
      needDType(op, kinds.includes(kindOf(dtype)), "another kind of dtype", dtype);
      const shape = commonShape(op, inputs);
      if (result === "part" && isComplex(dtype)) return { dtype: partOf(dtype), shape };
      if (result === "complex") return { dtype: complexOf(dtype), shape };
      return { dtype: result === "bool" ? "bool" : dtype, shape };
    },
  },
  cast: {
    fusion: "elementwise",
    arity: UNARY,
    type(op, [x]) {
      needReal(op, x.dtype);
      needReal(op, op.dtype);
      return { dtype: op.dtype, shape: x.shape };
    },
  },
  bitcast: {
    fusion: "elementwise",
    arity: UNARY,
    type(op, [x]) {
      const fits = (d: DType) => isReal(d) && bytesOf(d) >= 4 && bytesOf(d) === bytesOf(op.dtype);
      needDType(op, fits(x.dtype) && fits(op.dtype), "32 or 64 bits on both sides", x.dtype);
      return { dtype: op.dtype, shape: x.shape };
    },
  },
  index: {
    fusion: "elementwise",
    arity: UNARY,
    raises: true,
    type(op, [x]) {
      needDType(op, isReal(x.dtype) && x.dtype !== "bool", "integers or floats", x.dtype);
      return int32(x.shape);
    },
  },
  assert: {
    fusion: "elementwise",
    arity: BINARY,
    raises: true,
    type(op, [x, ok]) {
      needReal(op, x.dtype);
      needMask(op, ok);
      return { dtype: x.dtype, shape: commonShape(op, [x, ok]) };
    },
  },

  reshape: {
    fusion: "alias",
    arity: UNARY,
    type(op, [x]) {
      const fits = sameSize(productOf(x.shape), productOf(op.shape));
      needShape(op, fits, "as many elements as the new shape has", [x]);
      return { dtype: x.dtype, shape: op.shape };
    },
  },
  transpose: {
    fusion: "view",
    arity: UNARY,
    type(op, [x]) {
      const { axes } = op;
      const permutes = axes.length === x.shape.length && axes.every((_, at) => axes.includes(at));
      needShape(op, permutes, "a permutation of its axes", [x]);
      return { dtype: x.dtype, shape: axes.map((axis) => x.shape[axis]) };
    },
  },
  broadcast: {
    fusion: "view",
    arity: UNARY,
    type(op, [x]) {
      needShape(op, stretchesTo(x.shape, op.shape), "a shape that stretches to the new one", [x]);
      return { dtype: x.dtype, shape: op.shape };
    },
  },
  slice: { fusion: "view", arity: UNARY, type: (op, [x]) => withAxis(op, x, op.size) },
  assume: {
    fusion: "alias",
    arity: UNARY,
    type(op, [x]) {
      needShape(op, x.shape.length === op.shape.length, `${op.shape.length} axes`, [x]);
      return { dtype: x.dtype, shape: op.shape };
    },
  },
  check: { fusion: "alias", arity: UNARY, type: unchanged },
  stopGradient: { fusion: "alias", arity: UNARY, type: unchanged },

  concat: {
    fusion: "kernel",
    arity: atLeast(1),
    type(op, inputs) {
      commonDType(op, inputs);
      const [first, ...rest] = inputs.map((x) => withAxis(op, x, 0).shape);
      const agree = rest.every((shape) => sameShape(shape, first));
      needShape(op, agree, "shapes that differ on the axis alone", inputs);
      return withAxis(op, inputs[0], inputs.map((x) => x.shape[op.axis]).reduce(addSizes));
    },
  },
  pad: {
    fusion: "kernel",
    arity: BINARY,
    type(op, [x, fill]) {
      commonDType(op, [x, fill]);
      const fits = stretchesTo(fill.shape, withAxis(op, x, 1).shape);
      needShape(op, fits, "a fill that broadcasts to one slice", [x, fill]);
      return withAxis(op, x, op.size);
    },
  },
  reduce: {
    fusion: "kernel",
    arity: UNARY,
    type(op, [x]) {
      needCombiner(op, op.fn, x.dtype);
      const valid = op.axes.every((axis, at) => axis in x.shape && axis > (op.axes[at - 1] ?? -1));
      needShape(op, valid, "ascending axes within its rank", [x]);
      return { dtype: x.dtype, shape: x.shape.filter((_, axis) => !op.axes.includes(axis)) };
    },
  },
  cumulative: {
    fusion: "kernel",
    arity: UNARY,
    type(op, [x]) {
      needCombiner(op, op.fn, x.dtype);
      return withAxis(op, x, x.shape[op.axis]);
    },
  },
  matmul: {
    fusion: "kernel",
    arity: BINARY,
    type(op, [a, b]) {
      const dtype = commonDType(op, [a, b]);
      needCombiner(op, "add", dtype);
      const last = a.shape.length - 1;
      const fits = last > 0 && sameShape(a.shape.toSpliced(last - 1, 1), b.shape.slice(0, -1));
      needShape(op, fits, "shapes […, m, k] and […, k, n]", [a, b]);
      return { dtype, shape: a.shape.with(last, b.shape[last]) };
    },
  },

  gather: {
    fusion: "lookup",
    arity: atLeast(2),
    type: (op, [x, ...positions]) => ({ dtype: x.dtype, shape: pickedShape(op, x, positions) }),
  },
  scatter: {
    fusion: "kernel",
    arity: atLeast(3),
    type(op, [x, updates, ...positions]) {
      commonDType(op, [x, updates]);
      if (op.fn !== "set") needCombiner(op, op.fn, x.dtype);
      const fits = sameShape(updates.shape, pickedShape(op, x, positions));
      needShape(op, fits, "one update per picked element", [x, updates, ...positions]);
      return x;
    },
  },
  count: {
    fusion: "kernel",
    arity: UNARY,
    type(op, [mask]) {
      needMask(op, mask);
      needShape(op, mask.shape.length === 1, "a vector", [mask]);
      return int32([]);
    },
  },
  select: {
    fusion: "kernel",
    arity: [3, 3],
    type(op, [mask, x, count]) {
      const counted = count.op.kind === "count" && count.inputs[0] === mask;
      const fits = counted && sameShape(mask.shape, x.shape);
      needShape(op, fits, "a mask, a vector as long, and that mask's count", [mask, x, count]);
      return { dtype: x.dtype, shape: [op.size] };
    },
  },
  sort: { fusion: "kernel", arity: UNARY, type: (op, [x]) => sortable(op, x, Infinity) },
  argsort: {
    fusion: "kernel",
    arity: UNARY,
    type: (op, [x]) => int32(sortable(op, x, Infinity).shape),
  },
  search: {
    fusion: "lookup",
    arity: BINARY,
    type(op, [sorted, x]) {
      commonDType(op, [sortable(op, sorted, 1), x]);
      return int32(x.shape);
    },
  },

  unique: {
    fusion: "kernel",
    arity: UNARY,
    results(op, [x]) {
      const { dtype } = sortable(op, x, op.equalNan ? 2 : 1);
      return UNIQUE_RESULTS.map((name) => ({
        dtype: name === "values" ? dtype : "int32",
        rank: name === "count" ? 0 : 1,
      }));
    },
  },
  cond: {
    fusion: "control",
    arity: atLeast(1),
    results(op, [predicate, ...operands]) {
      needAlike(op, [predicate], [PREDICATE]);
      needAlike(op, operands, op.onTrue.parameters);
      needAlike(op, operands, op.onFalse.parameters);
      needAlike(op, op.onFalse.outputs, op.onTrue.outputs);
      return resultsOf(op.onTrue, Infinity);
    },
  },
  while: {
    fusion: "control",
    arity: atLeast(0),
    results(op, inputs) {
      needAlike(op, inputs, op.test.parameters);
      needAlike(op, inputs, op.body.parameters);
      needAlike(op, op.test.outputs, [PREDICATE]);
      needAlike(op, op.body.outputs, inputs.slice(0, op.body.outputs.length));
      return resultsOf(op.body, Infinity);
    },
  },
  scan: {
    fusion: "control",
    arity: atLeast(0),
    results(op, inputs) {
      const { body, carries, sequences } = op;
      needShape(op, carries + sequences <= inputs.length, "all its carries and sequences", inputs);
      const rows = inputs.map((x, at) => {
        if (at < carries || at >= carries + sequences) return x;
        needShape(op, sameShape(x.shape.slice(0, 1), [op.length]), "sequences of its length", [x]);
        return { dtype: x.dtype, shape: x.shape.slice(1) };
      });
      needAlike(op, rows, body.parameters);
      needAlike(op, body.outputs.slice(0, carries), inputs.slice(0, carries));
      return resultsOf(body, carries);
    },
  },
  result: {
    fusion: "stored",
    arity: UNARY,
    type(op, [source]) {
      const type = resultTypes(source.op, source.inputs)?.[op.index];
      const absent =
        source.op.kind === "unique" &&
        UNIQUE_RESULTS[op.index] === "values" &&
        source.inputs[0].shape.length > 1;
      if (!type || absent || type.rank !== op.shape.length) {
        throw new ShapeError(`result: ${source.op.kind} has no result ${op.index} of that rank`);
      }
      return { dtype: type.dtype, shape: op.shape };
    },
  },
};

const PREDICATE: ArrayType = { dtype: "bool", shape: [] };

/** The placeholder type of a node with several results, which only `result` may take as input. */
const SEVERAL: ArrayType = { dtype: "bool", shape: [0] };

export const hasResults = (op: Op): boolean => "results" in OPS[op.kind];

function resultTypes<K extends OpKind>(
  op: Op<K>,
  inputs: readonly Node[],
): readonly ResultType[] | undefined {
  const definition: OpDefinition<K> = OPS[op.kind];
  return "results" in definition ? definition.results(op, inputs) : undefined;
}

/** Applies an op's type rule. Public functions check first, to word errors in the user's terms. */
export function typeOf<K extends OpKind>(op: Op<K>, inputs: readonly Node[]): ArrayType {
  const definition: OpDefinition<K> = OPS[op.kind];
  const [least, most] = definition.arity;
  if (inputs.length < least || inputs.length > most) {
    throw new ShapeError(`${op.kind}: cannot take ${inputs.length} inputs`);
  }
  if (op.kind !== "result" && inputs.some((input) => input.shape === SEVERAL.shape)) {
    throw new ShapeError(`${op.kind}: an input has several results. Pick one with "result".`);
  }
  if ("type" in definition) return definition.type(op, inputs);
  definition.results(op, inputs);
  return SEVERAL;
}

const resultsOf = (graph: Graph, firstStacked: number): ResultType[] =>
  graph.outputs.map(({ dtype, shape }, at) => ({
    dtype,
    rank: shape.length + Number(at >= firstStacked),
  }));
