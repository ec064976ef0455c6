import type { Input } from "./inputs.js";

/** What a peer may implement, and the outputs that it must give, in order. */
export type Operation =
  /** The tanh form of GELU, of `x * 1.5 + y`. */
  | "gelu"
  /** `sum((x - y)^2)`. */
  | "squaredDistance"
  /** `x[x > 0]`. */
  | "select"
  | "selectedMean"
  /** The positions where `x > 0`. */
  | "nonzero"
  /** Sorted values, counts. */
  | "uniqueCounts"
  /** Sorted values, first indices, inverse, counts. */
  | "uniqueAll"
  | "uniqueValues"
  /** Sorted rows, counts. */
  | "uniqueRows"
  /** Sorted keys, the mean of each key's values. */
  | "groupMean"
  /** A copy of `bins` with each `x` added at its `index`. */
  | "scatterAdd"
  | "sort"
  | "argsort"
  | "softmax"
  | "matmul"
  /** `a.T @ b`. */
  | "transposedMatmul"
  /** `sum((x * y + 1) * x - y)`, as a JS number. */
  | "smallCall"
  /** One SGD step on softmax cross-entropy: the loss, then the new w1, b1, w2, b2. */
  | "mlpStep"
  | "columnSums"
  /** `x[::2]`, or `x.T`, feeding another operation. */
  | "stridedSelect"
  | "stridedSort"
  | "transposedAdd";

export const LEARNING_RATE = 0.1;

export interface Target {
  /** How many times as fast Lazuli should be. */
  readonly times: number;
  /** Who it is held against, if not every peer. */
  readonly rivals?: { readonly title: string; readonly ids: readonly string[] };
}

export interface Row {
  readonly id: string;
  readonly title: string;
  readonly operation: Operation;
  readonly inputs: readonly Input[];
  /** The largest relative error allowed in a float output. Without it, outputs must be equal. */
  readonly tolerance?: number;
  /** Whether it need only read its inputs and write its outputs once. */
  readonly streams?: boolean;
  readonly target?: Target;
  readonly nativeTarget?: Target;
}

export const TOLERANCE = { float32: 1e-4, float64: 1e-10 };

export const scaled = (size: number, scale: number): number =>
  Math.max(2, Math.round(size * scale));
