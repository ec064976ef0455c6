/** Turns the nodes that fuse into one stored node into scalar expressions. Views become index arithmetic. */

import type { Node, Op, OpKind } from "../../ir/node.js";
import { isCheckedAgainst } from "../../ir/ops/conditions.js";
import type { RealScalarOp, ScalarOp } from "../../ir/ops/scalar-ops.js";
import type { BufferId } from "../../ir/plan/kernel.js";
import type { Buffer } from "../../ir/plan/plan.js";
import { isReal, type RealDType } from "../../ir/types/dtype.js";
import { provablyAtMost, type Shape, type Size, subtractSizes } from "../../ir/types/size.js";
import { type Expression, Expressions } from "./expression.js";
import { holderOf } from "./roots.js";

export type Coordinates = readonly Expression[];

function realDType({ dtype }: Node): RealDType {
  if (isReal(dtype)) return dtype;
  throw new TypeError(`${dtype} must be lowered before fusion`);
}

/** What the kernels of one plan share: the stored nodes, their buffers, and the expressions. */
export class Workspace {
  readonly expressions = new Expressions();
  readonly buffers: Buffer[] = [];
  readonly #ids = new Map<Node | string, BufferId>();

  constructor(readonly roots: ReadonlyMap<Node, string>) {}

  newBuffer(dtype: RealDType, shape: Shape): BufferId {
    return this.buffers.push({ dtype, shape }) - 1;
  }

  bufferOf(node: Node): BufferId {
    const base = holderOf(node);
    const key = base.op.kind === "result" ? `${base.inputs[0].id}.${base.op.index}` : base;
    const id = this.#ids.get(key) ?? this.newBuffer(realDType(base), base.shape);
    this.#ids.set(key, id);
    return id;
  }
}

/** Lowers the operands of one stored node, and notes which nodes that takes in. */
export class Lowering {
  /** The nodes that were fused, operands first. */
  readonly fused = new Set<Node>();
  readonly expressions: Expressions;
  readonly #known = new Map<string, Map<Node, Expression>>();

  constructor(readonly workspace: Workspace) {
    this.expressions = workspace.expressions;
  }

  /** A node's element at some coordinates: loaded if the node is stored, and computed if not. */
  read(node: Node, at: Coordinates): Expression {
    const coordinates = node.shape.length === 0 ? [] : at;
    const key = coordinates.map((x) => x.id).join();
    const known = this.#known.get(key) ?? new Map<Node, Expression>();
    this.#known.set(key, known);
    const expression =
      known.get(node) ??
      (this.workspace.roots.has(node)
        ? this.#load(node, coordinates)
        : this.compute(node, coordinates));
    known.set(node, expression);
    return expression;
  }

  /** Like `read`, at a row-major position. */
  readFlat(node: Node, position: Expression): Expression {
    return this.read(node, this.expressions.unflatten(position, node.shape));
  }

  compute(node: Node, at: Coordinates): Expression {
    const expression = lowerOp(node.op, node, at, this);
    this.fused.add(node);
    return expression;
  }

  /** The buffer of a node that is read whole from memory. */
  stored(node: Node): BufferId {
    const base = holderOf(node);
    for (let alias = node; alias !== base; alias = alias.inputs[0]) this.fused.add(alias);
    return this.workspace.bufferOf(base);
  }

  /** An element of `positions` as a coordinate on an axis of `size`, clipped unless known to be on it. */
  coordinate(positions: Node, at: Coordinates, size: Size): Expression {
    const { expressions } = this;
    let value = this.read(positions, at);
    if (value.op.kind === "axis" && provablyAtMost(value.op.extent, size)) return value;
    if (!isCheckedAgainst(positions, size)) {
      value = expressions.map("minimum", "int32", value, expressions.size(subtractSizes(size, 1)));
      value = expressions.map("maximum", "int32", value, expressions.size(0));
    }
    return expressions.make({ kind: "position", extent: size }, "int32", [value]);
  }

  #load(node: Node, at: Coordinates): Expression {
    const op = { kind: "load", buffer: this.workspace.bufferOf(node) } as const;
    return this.expressions.make(op, realDType(node), [this.expressions.flatten(at, node.shape)]);
  }
}

type Rule<K extends OpKind> = (op: Op<K>, node: Node, at: Coordinates, to: Lowering) => Expression;

function lowerOp<K extends OpKind>(
  op: Op<K>,
  node: Node,
  at: Coordinates,
  to: Lowering,
): Expression {
  const rule: Rule<K> | undefined = RULES[op.kind];
  if (!rule) throw new TypeError(`${op.kind} cannot be fused`);
  return rule(op, node, at, to);
}

const operandsOf = (node: Node, at: Coordinates, to: Lowering): Expression[] =>
  node.inputs.map((input) => to.read(input, at));

const unchanged = (_: Op, node: Node, at: Coordinates, to: Lowering): Expression =>
  to.read(node.inputs[0], at);

const converted = (op: Op<"cast" | "bitcast">, node: Node, at: Coordinates, to: Lowering) =>
  to.expressions.make({ kind: op.kind }, realDType(node), operandsOf(node, at, to));

function realOp(fn: ScalarOp): RealScalarOp {
  if (fn !== "real" && fn !== "imag" && fn !== "complex") return fn;
  throw new TypeError(`${fn} must be lowered before fusion`);
}

/** `undefined` marks the ops that are always stored. */
const RULES: { readonly [K in OpKind]: Rule<K> | undefined } = {
  literal: ({ value }, node, _, to) =>
    to.expressions.make({ kind: "literal", value }, realDType(node)),
  iota: (_op, _node, at) => at[0],
  sizeValue: ({ size }, _node, _at, to) => to.expressions.size(size),

  map: ({ fn }, node, at, to) =>
    to.expressions.map(realOp(fn), realDType(node), ...operandsOf(node, at, to)),
  cast: converted,
  bitcast: converted,
  index(op, node, at, to) {
    const operands = [...operandsOf(node, at, to), to.expressions.size(op.size)];
    return to.expressions.make({ kind: "guard", node }, "int32", operands);
  },
  assert: (_, node, at, to) =>
    to.expressions.make({ kind: "guard", node }, realDType(node), operandsOf(node, at, to)),

  assume: unchanged,
  check: unchanged,
  stopGradient: unchanged,
  reshape: (op, { inputs: [x] }, at, to) => to.readFlat(x, to.expressions.flatten(at, op.shape)),
  transpose: ({ axes }, { inputs: [x] }, at, to) =>
    to.read(
      x,
      at.map((_, axis) => at[axes.indexOf(axis)]),
    ),
  broadcast(_, { inputs: [x] }, at, to) {
    const kept = at.slice(at.length - x.shape.length);
    return to.read(
      x,
      kept.map((coordinate, axis) => (x.shape[axis] === 1 ? to.expressions.size(0) : coordinate)),
    );
  },
  slice: ({ axis, start, step }, { inputs: [x] }, at, to) =>
    to.read(x, at.with(axis, to.expressions.linear([[at[axis], step]], start))),

  gather(_, { inputs: [x, ...positions] }, at, to) {
    const rank = positions[0].shape.length;
    const picked = positions.map((p, axis) => to.coordinate(p, at.slice(0, rank), x.shape[axis]));
    return to.read(x, [...picked, ...at.slice(rank)]);
  },
  search({ side }, { inputs: [sorted, x] }, at, to) {
    const { expressions } = to;
    const address = expressions.make({ kind: "address", buffer: to.stored(sorted) }, "uint32");
    const operands = [address, expressions.size(sorted.shape[0]), to.read(x, at)];
    return expressions.make({ kind: "search", side }, "int32", operands);
  },

  parameter: undefined,
  data: undefined,
  concat: undefined,
  pad: undefined,
  reduce: undefined,
  cumulative: undefined,
  matmul: undefined,
  scatter: undefined,
  count: undefined,
  select: undefined,
  sort: undefined,
  argsort: undefined,
  unique: undefined,
  cond: undefined,
  while: undefined,
  scan: undefined,
  result: undefined,
};
