/** What each op with one result computes, in the plainest way. */

import { failureError } from "../../ir/errors.js";
import type { Node, Op, OpKind } from "../../ir/node.js";
import { indexError } from "../../ir/ops/conditions.js";
import type { Combiner } from "../../ir/ops/scalar-ops.js";
import { applyScalarOp, castScalar, identityOf } from "../../ir/ops/scalar-semantics.js";
import { type DType, isFloat, type Scalar } from "../../ir/types/dtype.js";
import type { Size } from "../../ir/types/size.js";
import { viewAs } from "../memory/elements.js";
import { Tensor } from "../memory/tensor.js";
import {
  type Coordinates,
  type Dense,
  elementAt,
  forEachIn,
  offsetOf,
  scalar,
  stretchedAt,
  tabulate,
  vector,
} from "./dense.js";
import { searchSorted, sortRuns } from "./ordering.js";

export interface Context {
  readonly node: Node;
  /** The node's shape, in numbers. */
  readonly shape: readonly number[];
  size(size: Size): number;
}

export type PlainKind = Exclude<
  OpKind,
  "parameter" | "data" | "unique" | "cond" | "while" | "scan" | "result"
>;

type Meaning<K extends OpKind> = (op: Op<K>, inputs: readonly Dense[], context: Context) => Dense;

const sameElements = (_: Op, [x]: readonly Dense[], { shape }: Context): Dense => ({
  shape,
  elements: x.elements,
});

const each = (x: Dense, change: (value: Scalar) => Scalar): Dense => ({
  shape: x.shape,
  elements: x.elements.map(change),
});

export const MEANINGS: { readonly [K in PlainKind]: Meaning<K> } = {
  literal: (op) => scalar(op.value),
  iota: (_op, _inputs, { shape }) => tabulate(shape, (_, offset) => offset),
  sizeValue: (op, _, { size }) => scalar(size(op.size)),

  map(op, inputs, { node, shape }) {
    const { dtype } = node.inputs[inputs.length - 1];
    return tabulate(shape, (at) =>
      applyScalarOp(
        op.fn,
        dtype,
        inputs.map((x) => elementAt(x, at)),
      ),
    );
  },
  cast: (op, [x], { node }) => each(x, (v) => castScalar(v, op.dtype, node.inputs[0].dtype)),
  bitcast(op, [x], { node }) {
    const bits = Tensor.of(node.inputs[0].dtype, x.shape, x.elements).view();
    return { shape: x.shape, elements: [...viewAs(op.dtype, bits)] };
  },
  index: (op, [x], context) =>
    each(x, (value) => {
      const size = context.size(op.size);
      const given = Number(value);
      const position = op.wrap && given < 0 ? given + size : given;
      const inRange = position >= 0 && position < size;
      if (!Number.isInteger(given) || (!inRange && op.mode === "raise")) {
        const shown = typeof value === "bigint" ? value : given;
        throw indexError(op.call, shown, size, context.node.site);
      }
      if (inRange) return position + 0;
      return op.mode === "mark" ? -1 : clip(position, size);
    }),
  assert: (op, [x, ok], { node, shape }) =>
    tabulate(shape, (at) => {
      const value = elementAt(x, at);
      if (elementAt(ok, at)) return value;
      throw failureError(op.failure, { value }, node.site);
    }),

  reshape: sameElements,
  assume: sameElements,
  check: sameElements,
  stopGradient: sameElements,
  transpose: (op, [x], { shape }) =>
    tabulate(shape, (at) =>
      elementAt(
        x,
        at.map((_, axis) => at[op.axes.indexOf(axis)]),
      ),
    ),
  broadcast: (_, [x], { shape }) => tabulate(shape, (at) => stretchedAt(x, at)),
  slice: ({ axis, start, step }, [x], { shape, size }) =>
    tabulate(shape, (at) => elementAt(x, at.with(axis, size(start) + at[axis] * step))),

  concat: ({ axis }, pieces, { shape }) =>
    tabulate(shape, (at) => {
      let [piece, position] = [0, at[axis]];
      while (position >= pieces[piece].shape[axis]) position -= pieces[piece++].shape[axis];
      return elementAt(pieces[piece], at.with(axis, position));
    }),
  pad: ({ axis }, [x, fill], { shape }) =>
    tabulate(shape, (at) => (at[axis] < x.shape[axis] ? elementAt(x, at) : stretchedAt(fill, at))),
  reduce({ fn, axes }, [x], { node, shape }) {
    const totals = [...tabulate(shape, () => identityOf(fn, node.dtype)).elements];
    forEachIn(x.shape, (at, offset) => {
      const kept = at.filter((_, axis) => !axes.includes(axis));
      const target = offsetOf(shape, kept);
      totals[target] = accumulate(fn, node.dtype, totals[target], x.elements[offset]);
    });
    return rounded({ shape, elements: totals }, node.dtype);
  },
  cumulative({ fn, axis }, [x], { node, shape }) {
    const totals = [...x.elements];
    forEachIn(shape, (at, offset) => {
      if (at[axis] === 0) return;
      const before = totals[offsetOf(shape, at.with(axis, at[axis] - 1))];
      totals[offset] = accumulate(fn, node.dtype, before, totals[offset]);
    });
    return rounded({ shape, elements: totals }, node.dtype);
  },
  matmul(_, [a, b], { node: { dtype }, shape }) {
    const last = shape.length - 1;
    const products = tabulate(shape, (at) => {
      let total = identityOf("add", dtype);
      for (let k = 0; k < a.shape[last]; k++) {
        const factors = [elementAt(a, at.with(last, k)), elementAt(b, at.with(last - 1, k))];
        total = accumulate("add", dtype, total, applyScalarOp("multiply", dtype, factors));
      }
      return total;
    });
    return rounded(products, dtype);
  },

  gather: (_, [x, ...positions], { shape }) =>
    tabulate(shape, (at) =>
      elementAt(
        x,
        picked(positions, at).map((position, axis) => clip(position, x.shape[axis])),
      ),
    ),
  scatter({ fn }, [x, updates, ...positions], { node, shape }) {
    const elements = [...x.elements];
    forEachIn(updates.shape, (at, offset) => {
      const target = picked(positions, at);
      if (target.some((position, axis) => position < 0 || position >= shape[axis])) return;
      const [slot, update] = [offsetOf(shape, target), updates.elements[offset]];
      elements[slot] = fn === "set" ? update : accumulate(fn, node.dtype, elements[slot], update);
    });
    return rounded({ shape, elements }, node.dtype);
  },
  count: (_, [mask]) => scalar(mask.elements.filter(Boolean).length),
  select: (_, [mask, x]) => vector(x.elements.filter((_, at) => mask.elements[at])),
  sort: (op, [x]) => sortRuns(x, op.descending, (run, origin) => run[origin]),
  argsort: (op, [x]) => sortRuns(x, op.descending, (_, origin) => origin),
  search: (op, [sorted, x]) => each(x, (value) => searchSorted(sorted, value, op.side)),
};

const clip = (position: number, size: number): number => Math.max(Math.min(position, size - 1), 0);

/** The coordinates in the indexed array of the picked element at `at`. */
const picked = (positions: readonly Dense[], at: Coordinates): number[] => [
  ...positions.map((position) => Number(elementAt(position, at))),
  ...at.slice(positions[0].shape.length),
];

/** Floats accumulate in float64, to be `rounded` at the end. */
const accumulate = (fn: Combiner, dtype: DType, total: Scalar, value: Scalar): Scalar =>
  applyScalarOp(fn, isFloat(dtype) ? "float64" : dtype, [total, value]);

const rounded = (x: Dense, dtype: DType): Dense =>
  isFloat(dtype) ? each(x, (value) => castScalar(value, dtype)) : x;
