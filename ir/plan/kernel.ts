/**
 * A kernel as the planner describes it to the runtime: plain data, with every size, address and
 * scalar moved out into arguments. Equal `KernelCode` means the same compiled code.
 */

import type { Failure } from "../errors.js";
import type { UniqueResult } from "../node.js";
import type { Combiner, RealScalarOp } from "../ops/scalar-ops.js";
import type { RealDType, Scalar } from "../types/dtype.js";
import type { Size } from "../types/size.js";

export type BufferId = number;
/** A position in a kernel's arguments. */
export type Slot = number;
/** A position in a kernel's terms. */
export type TermId = number;

export type Argument =
  | { readonly kind: "size"; readonly size: Size }
  | { readonly kind: "address"; readonly buffer: BufferId }
  | { readonly kind: "literal"; readonly dtype: RealDType; readonly value: Scalar }
  /** The first element of a buffer. */
  | { readonly kind: "element"; readonly dtype: RealDType; readonly buffer: BufferId };

/** A kernel has up to three nested loops. Vectors run along `inner`. */
export type Axis = "row" | "middle" | "inner";

/** The operations that terms share with the planner's expressions. */
export type ElementOp =
  | { readonly kind: "map"; readonly fn: RealScalarOp }
  | { readonly kind: "cast" | "bitcast" }
  /** The result of the kernel's reduction with this number, for the current row. */
  | { readonly kind: "total"; readonly reduction: number }
  /** `(address, length, value)` */
  | { readonly kind: "search"; readonly side: "left" | "right" };

export type TermOp =
  | ElementOp
  | { readonly kind: "argument"; readonly slot: Slot }
  | { readonly kind: "axis"; readonly axis: Axis }
  /** `(address, index)`: the element at `index`, or with `along` at `index + inner`. */
  | { readonly kind: "load"; readonly along: boolean }
  /** `(a, b)`: of int32 values that are not negative. */
  | { readonly kind: "quotient" }
  /** `(value, size)` */
  | {
      readonly kind: "index";
      readonly mode: "raise" | "clip" | "mark";
      readonly wrap: boolean;
      readonly fault: number;
    }
  /** `(value, ok)` */
  | { readonly kind: "assert"; readonly fault: number };

/** One scalar of a loop body. Its operands come before it. */
export interface Term {
  readonly op: TermOp;
  readonly dtype: RealDType;
  readonly operands: readonly TermId[];
}

/** Writes `value` where a `load` with the same fields would read. */
export interface Store {
  readonly address: TermId;
  readonly index: TermId;
  readonly along: boolean;
  readonly value: TermId;
}

/** One pass over a row. Reductions are numbered through all phases, in order. */
export interface Phase {
  readonly middle?: Slot;
  readonly inner: Slot;
  readonly stores: readonly Store[];
  readonly reductions: readonly { readonly fn: Combiner; readonly value: TermId }[];
}

/** A value over `[row, middle, inner]`, combined along `middle`. */
interface AlongMiddle {
  readonly fn: Combiner;
  readonly rows: Slot;
  readonly middle: Slot;
  readonly inner: Slot;
  readonly value: TermId;
  readonly output: Slot;
}

/** A mask is counted, and then compacted, in blocks of this many elements. */
export const SELECT_BLOCK = 32768;

export interface KernelForms {
  /**
   * Maps and reductions. For each row it runs the phases and then stores the row's `results`.
   * Without `rows` there is one row, and at most one phase.
   */
  loops: { rows?: Slot; phases: readonly Phase[]; results: readonly Store[] };
  /** A reduction that keeps the innermost axis. */
  columns: AlongMiddle;
  cumulative: AlongMiddle;
  /** Writes the count, and for each block the count before it, with the total last. */
  count: { inner: Slot; mask: TermId; output: Slot; offsets: Slot };
  select: {
    inner: Slot;
    /** The number of elements that the outputs have room for. */
    size: Slot;
    mask: TermId;
    offsets: Slot;
    outputs: readonly { readonly output: Slot; readonly value: TermId }[];
  };
  /**
   * Updates `output`, of `size` elements, in place. With `middle`, each `position` starts a run of
   * `inner` elements. With `drops`, a position may be -1, and is then skipped.
   */
  scatter: {
    fn: Combiner | "set";
    middle?: Slot;
    inner: Slot;
    size: Slot;
    position: TermId;
    drops: boolean;
    value: TermId;
    output: Slot;
  };
  sort: {
    rows: Slot;
    inner: Slot;
    descending: boolean;
    indices: boolean;
    value: TermId;
    output: Slot;
  };
  /** Allocates its `results` itself. With `height`, the elements form that many rows to group. */
  unique: {
    height?: Slot;
    inner: Slot;
    equalNan: boolean;
    value: TermId;
    results: readonly UniqueResult[];
  };
  /**
   * `row` is the batch. `right` is over `middle < k, inner < n`. `left` is over `middle < m, inner < k`,
   * or if `transposed` over `middle < k, inner < m`.
   */
  matmul: {
    rows: Slot;
    m: Slot;
    k: Slot;
    n: Slot;
    left: TermId;
    transposed: boolean;
    right: TermId;
    output: Slot;
  };
}

export type KernelKind = keyof KernelForms;
export type KernelForm<K extends KernelKind = KernelKind> = {
  [P in K]: { readonly kind: P } & Readonly<KernelForms[P]>;
}[K];

export interface KernelCode<K extends KernelKind = KernelKind> {
  readonly form: KernelForm<K>;
  readonly terms: readonly Term[];
}

/** What to raise when the term with this `fault` number refuses an element of `dtype`. */
export type Fault = { readonly dtype: RealDType; readonly site: string | undefined } & (
  | { readonly kind: "index"; readonly call: string; readonly size: Size }
  | { readonly kind: "assert"; readonly failure: Failure }
);

export interface Kernel extends KernelCode {
  readonly arguments: readonly Argument[];
  readonly faults: readonly Fault[];
}
