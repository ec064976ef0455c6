/** The running state of each kind of reduction. */
import type { Reduction } from "../../../ir/plan/kernel.js";
import { isFloat, type RealDType } from "../../../ir/types/dtype.js";
import { when } from "../../language/control.js";
import { typeFor } from "../../language/syntax.js";
import {
  acrossLanes,
  constant,
  ramp,
  select,
  shuffle,
  type Value,
  type Variable,
  variable,
} from "../../language/value.js";
import { lowerScalarOp } from "../../math/scalar-ops.js";
import { Totaller } from "./totals.js";

/** Elements on their way into a state. */
export interface Incoming {
  /** `place` is the position of the first lane's element among all that are reduced. */
  add(elements: Value, place: Value): void;
  close(): void;
}

/**
 * A state has one lane if vectors run along the reduced elements. If they run across rows, it has a
 * lane for each.
 */
export interface Accumulator {
  /** Those of the values that a state consists of. */
  readonly dtypes: readonly RealDType[];
  /** The most vectors that one batch may take. */
  readonly batchLength: number;
  /** Whether the elements must be taken in order, so that threads cannot share them. */
  readonly isSequential: boolean;
  /** An element that changes no state. */
  neutral(dtype: RealDType): Value;
  start(lanes: number): Value[];
  /** Joins a state with that of later elements. */
  merge(state: readonly Variable[], later: readonly Value[]): void;
  open(state: readonly Variable[], lanes: number, isShort?: boolean): Incoming;
  result(state: readonly Value[]): Value;
}

/** How many floats are summed in their own precision before they join a float64 total. */
const FLOAT_BATCH = 32;
/** So many 16-bit integers can be summed in each of 32 lanes, and then across them, in 32 bits. */
const NARROW_BATCH = 1024;

/** `elementType` is that of the reduction's value. */
export function accumulatorFor({ fn, dtype }: Reduction, elementType: RealDType): Accumulator {
  if (fn === "argmin" || fn === "argmax") return firstExtreme(fn, dtype);
  const totaller = new Totaller(fn, dtype);
  const plain = totalling(totaller, new Totaller(fn, elementType === dtype ? dtype : "int32"));
  if (!isFloat(dtype))
    return { ...plain, batchLength: elementType === dtype ? Infinity : NARROW_BATCH };
  if (fn === "add") return { ...plain, batchLength: FLOAT_BATCH };
  if (fn === "multiply") return { ...plain, isSequential: true, open: inOrder(totaller) };
  return { ...plain, open: watchingForNan(totaller, plain.open) };
}

/** Each batch is totalled lane by lane with `short`, and then joins the long total. */
function totalling(long: Totaller, short: Totaller): Accumulator {
  return {
    dtypes: [long.wide],
    batchLength: Infinity,
    isSequential: false,
    neutral: (dtype) => short.identity(dtype),
    start: (lanes) => [long.identity(long.wide, lanes)],
    merge: ([total], [later]) => total.set(long.combine(total, later)),
    open([total], lanes) {
      const inLanes = variable(short.identity(short.dtype, lanes));
      return {
        add: (elements) => inLanes.set(short.combine(inLanes, elements.to(typeFor(short.dtype)))),
        close() {
          const joined = total.lanes < lanes ? acrossLanes(inLanes, short.combine) : inLanes;
          total.set(long.extend(total, joined));
        },
      };
    },
    result: ([total]) => long.round(total),
  };
}

/** A product of every eighth element may overflow where the running product never does. */
const inOrder =
  (totaller: Totaller): Accumulator["open"] =>
  ([total], lanes) => ({
    add(elements) {
      if (total.lanes === lanes) total.set(totaller.extend(total, elements));
      else for (let at = 0; at < lanes; at++) total.set(totaller.extend(total, elements.lane(at)));
    },
    close() {},
  });

type Better = (a: readonly Value[], b: readonly Value[]) => Value[];

/** Compares whole vectors to the end, since a choice between scalars is a branch taken at random. */
function bestLane(state: readonly Value[], better: Better): Value[] {
  const half = state[0].lanes / 2;
  const part = (first: number) => state.map((value) => value.part(first, half));
  if (half >= 4) return bestLane(better(part(0), part(half)), better);
  const against = (values: readonly Value[], picks: number[]): Value[] =>
    better(
      values,
      values.map((value) => shuffle([value], picks)),
    );
  return against(against(state, [2, 3, 0, 1]), [1, 0, 3, 2]).map((value) => value.lane(0));
}

/** Watching for NaN on the side is cheaper than a minimum or maximum that passes it on. */
const watchingForNan =
  (totaller: Totaller, exactly: Accumulator["open"]): Accumulator["open"] =>
  (state, lanes) => {
    const [total] = state;
    if (total.lanes === lanes) return exactly(state, lanes);
    const pick = (a: Value, b: Value) => (totaller.fn === "minimum" ? a.pickMin(b) : a.pickMax(b));
    const inFours = (mask: Value): Value => {
      const half = mask.lanes / 2;
      return half < 4 ? mask : inFours(mask.part(0, half).or(mask.part(half, half)));
    };
    const best = variable(totaller.identity(totaller.dtype, lanes));
    const sawNan = variable(constant("bool", false, 4));
    return {
      add(elements) {
        best.set(pick(best, elements));
        sawNan.set(sawNan.or(inFours(elements.isNan())));
      },
      close() {
        const [extreme] = bestLane([best], ([a], [b]) => [pick(a, b)]);
        total.set(totaller.combine(total, select(sawNan.any(), Number.NaN, extreme)));
      },
    };
  };

/** The best element so far, and its place. A NaN beats any number, and nothing beats a NaN. */
function firstExtreme(fn: "argmin" | "argmax", dtype: RealDType): Accumulator {
  const extremes = new Totaller(fn === "argmin" ? "minimum" : "maximum", dtype);
  const mayBeat = (a: Value, b: Value): Value =>
    lowerScalarOp("lessEqual", dtype, fn === "argmin" ? [b, a] : [a, b]).not();
  const beats = (a: Value, b: Value): Value =>
    isFloat(dtype) ? mayBeat(a, b).and(b.eq(b)) : mayBeat(a, b);
  const better: Better = ([a, aPlace], [b, bPlace]) => {
    const takesB = beats(b, a).or(beats(a, b).not().and(bPlace.lt(aPlace)));
    return [select(takesB, b, a), select(takesB, bPlace, aPlace)];
  };
  // If nothing beats the identity then every element equals it, and the first is at 0.
  const start = (lanes: number) => [extremes.identity(dtype, lanes), constant("int32", 0, lanes)];
  const merge: Accumulator["merge"] = (state, later) => {
    for (const [at, value] of better(state, later).entries()) state[at].set(value);
  };
  return {
    dtypes: [dtype, "int32"],
    batchLength: Infinity,
    isSequential: false,
    neutral: () => extremes.identity(dtype),
    start,
    merge,
    open(state, lanes, isShort) {
      const isAlong = state[0].lanes < lanes;
      const [best, bestPlace] = isAlong ? start(lanes).map(variable) : state;
      return {
        add(elements, place) {
          const update = (): void => {
            const wins = beats(elements, best);
            bestPlace.set(select(wins, place, bestPlace));
            best.set(select(wins, elements, best));
          };
          // Along a long row, new records soon grow rare.
          if (isAlong && !isShort) when(mayBeat(elements, best).any(), update);
          else update();
        },
        close() {
          if (!isAlong) return;
          const isFound = beats(best, extremes.identity(dtype, lanes));
          merge(state, bestLane([best, select(isFound, bestPlace.add(ramp(lanes)), 0)], better));
        },
      };
    },
    result: ([, place]) => place.get(),
  };
}
