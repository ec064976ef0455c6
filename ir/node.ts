/** The three mutually recursive types of the IR: ops, nodes and graphs. */

import type { Failure } from "./errors.js";
import type { Combiner, ScalarOp } from "./ops/scalar-ops.js";
import type { DType, Scalar } from "./types/dtype.js";
import type { Shape, Size, SizeSymbol } from "./types/size.js";

export interface ArrayType {
  readonly dtype: DType;
  readonly shape: Shape;
}

/** A computed array. Only the runtime looks inside one. */
export interface Value extends ArrayType {
  readonly shape: readonly number[];
}

/** The attributes of each op. `ops/table.ts` holds their type rules. */
export interface OpAttributes {
  /** An argument of a graph. */
  parameter: { name: string; dtype: DType; shape: Shape };
  /** A computed array. A graph holds none: closing one turns them into parameters. */
  data: { value: Value; shape: Shape };
  /** A 0-d constant. The only string literal is the empty one; other strings are data. */
  literal: { dtype: DType; value: Scalar };
  /** int32 `0, 1, …, size - 1`. */
  iota: { size: Size };
  /** A size as a 0-d int32. */
  sizeValue: { size: Size };

  /** A scalar op over operands that have one shape or are 0-d. */
  map: { fn: ScalarOp };
  cast: { dtype: DType };
  bitcast: { dtype: DType };
  /**
   * Turns integers or whole floats into int32 positions on an axis of `size`. With `wrap`, a
   * negative one first has `size` added. One that is still out of range raises an `IndexError`, is
   * clipped, or is marked as -1. A fraction always raises.
   */
  index: { size: Size; mode: "raise" | "clip" | "mark"; wrap: boolean; call: string };
  /** `(x, ok)`: `x`, but raises with `{value}` where `ok` is false. */
  assert: { failure: Failure };

  reshape: { shape: Shape };
  transpose: { axes: readonly number[] };
  /** Stretches axes of size 1 and adds leading ones. */
  broadcast: { shape: Shape };
  /** `size` elements of one axis, from `start`, `step` apart. */
  slice: { axis: number; start: Size; step: number; size: Size };
  /** The input, whose sizes are checked at run time to equal `shape`. */
  assume: { shape: Shape; call: string };
  /** The input, after a run-time check that `left <= right`. */
  check: { left: Size; right: Size; failure: Failure };
  stopGradient: NoAttributes;

  concat: { axis: number };
  /** `(x, fill)`: one axis cut or extended to `size`. `fill` broadcasts, with size 1 on the axis. */
  pad: { axis: number; size: Size };
  /** Removes `axes`, which ascend. No elements give the combiner's identity. */
  reduce: { fn: Combiner; axes: readonly number[] };
  /** An inclusive running total along one axis. */
  cumulative: { fn: Combiner; axis: number };
  /** `[…, m, k]` times `[…, k, n]`, with equal leading axes. */
  matmul: NoAttributes;

  /** `(x, ...positions)`: int32 arrays of one shape pick from `x`'s leading axes, clipping. */
  gather: NoAttributes;
  /** `(x, updates, ...positions)`: gather's inverse. It drops what is out of range; the last set wins. */
  scatter: { fn: Combiner | "set" };
  /** How many elements of a 1-D mask are true, as a 0-d int32. */
  count: NoAttributes;
  /** `(mask, x, count(mask))`, all 1-D: the `size` elements of `x` where `mask` is true. */
  select: { size: Size };
  /** Along the last axis, stably. NaN is the largest value, and -0 ties with +0. */
  sort: { descending: boolean };
  argsort: { descending: boolean };
  /** `(sorted, x)`: where each element of `x` would go in the 1-D `sorted`, as int32. */
  search: { side: "left" | "right" };

  /**
   * Groups the elements of a vector or the rows of a matrix, in sort order. Its results are
   * `UNIQUE_RESULTS`. A matrix has no `values`, and its NaNs are always equal.
   */
  unique: { equalNan: boolean };
  /** `(predicate, ...operands)`: runs one of two graphs on the operands. */
  cond: { onTrue: Graph; onFalse: Graph };
  /**
   * `(...carries, ...constants)`: both graphs take all of them, and `body` gives the next carries.
   * A size that changes between steps is carried too, as a 0-d int32.
   */
  while: { test: Graph; body: Graph };
  /**
   * `(...carries, ...sequences, ...constants)`: `body` takes one row of each sequence, and gives
   * the next carries and then its rows of output. The results are the carries and those, stacked.
   */
  scan: { body: Graph; carries: number; sequences: number; length: Size; reverse: boolean };
  /** One result of an op that has several. Its shape is checked when it runs. */
  result: { index: number; shape: Shape };
}

type NoAttributes = Record<never, never>;

export const UNIQUE_RESULTS = ["count", "values", "indices", "inverse", "counts"] as const;
export type UniqueResult = (typeof UNIQUE_RESULTS)[number];

export type OpKind = keyof OpAttributes;
export type Op<K extends OpKind = OpKind> = {
  [P in K]: { readonly kind: P } & Readonly<OpAttributes[P]>;
}[K];

/** A closed function from parameters to outputs. */
export interface Graph {
  readonly parameters: readonly Node[];
  readonly outputs: readonly Node[];
  /** The parameters and all that the outputs need, each node after what it depends on. */
  readonly nodes: readonly Node[];
}

export interface Definition {
  readonly op: Op;
  readonly inputs: readonly Node[];
  /** The inputs, and the sources of the symbols in the op's attributes. */
  readonly dependencies: readonly Node[];
}

/** The mutable place beside a node. A read swaps the definition for the value that it denotes. */
export interface Cell {
  definition: Definition;
  /** How many handles on this node have not been disposed. */
  handles: number;
  /** Whether another node was built on this one, and may still need its value. */
  builtOn: boolean;
  /** Whether a read has computed through this node without keeping its value. */
  passed: boolean;
  /** For a mask, the size of what it selects: the same mask gives the same symbol. */
  selected: Size | undefined;
  /** For control flow, the `result` nodes, which a read fills together. */
  results: readonly Node[] | undefined;
}

let nodesMade = 0;

/** The id that the next node will get. Nodes with lower ids existed before now. */
export const nextNodeId = (): number => nodesMade;

/** One array in a graph. Build nodes with `build.ts`, which applies the type rules. */
export class Node implements ArrayType {
  readonly id: number = nodesMade++;
  readonly dtype: DType;
  readonly shape: Shape;
  /** Whether it depends on a parameter, and so has no value of its own. */
  readonly traced: boolean;
  /** The user's source line, in debug mode. */
  readonly site: string | undefined;
  readonly cell: Cell;

  constructor(definition: Definition, type: ArrayType, site: string | undefined) {
    this.dtype = type.dtype;
    this.shape = Object.freeze(type.shape);
    this.site = site;
    this.traced = definition.op.kind === "parameter";
    for (const dependency of definition.dependencies) {
      this.traced ||= dependency.traced;
      dependency.cell.builtOn = true;
    }
    this.cell = {
      definition,
      handles: 0,
      builtOn: false,
      passed: false,
      selected: undefined,
      results: undefined,
    };
    Object.freeze(this);
  }

  get op(): Op {
    return this.cell.definition.op;
  }

  get inputs(): readonly Node[] {
    return this.cell.definition.inputs;
  }

  get dependencies(): readonly Node[] {
    return this.cell.definition.dependencies;
  }
}

export interface SymbolFacts {
  readonly name: string;
  /** What made the size, in words for an error message: "uniqueValues", "get with a mask". */
  readonly origin: string;
  readonly min: number;
  readonly max: number;
}

/** A size that is the value of a 0-d int32 node: a parameter, a count, a maximum. */
export class NodeSymbol implements SizeSymbol, SymbolFacts {
  readonly id: number;
  readonly name: string;
  readonly origin: string;
  readonly min: number;
  readonly max: number;

  constructor(
    readonly source: Node,
    facts: SymbolFacts,
  ) {
    this.id = source.id;
    this.name = facts.name;
    this.origin = facts.origin;
    this.min = facts.min;
    this.max = facts.max;
    Object.freeze(this);
  }
}

/** The size algebra knows nothing of nodes, but every symbol in a graph is a `NodeSymbol`. */
export function asNodeSymbol(symbol: SizeSymbol): NodeSymbol {
  if (symbol instanceof NodeSymbol) return symbol;
  throw new TypeError(`The symbol ${symbol.name} belongs to no node`);
}
