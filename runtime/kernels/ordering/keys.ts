/** Unsigned keys that order as their elements sort: NaN last, and -0 with +0. */

import type { Term, TermId } from "../../../ir/plan/kernel.js";
import { bytesOf, isFloat, isSigned, type RealDType } from "../../../ir/types/dtype.js";
import { breakIf, loop, repeatWhile, vectorLoop, when } from "../../language/control.js";
import type { Pointer } from "../../language/memory.js";
import { typeFor } from "../../language/syntax.js";
import { constant, ramp, select, type Value, variable } from "../../language/value.js";
import { ceilDivide, entry, type Launch, SIGNAL_CELL, type Task } from "../entry.js";
import { lanesFor, Scope } from "../terms.js";

export type KeyType = "uint32" | "uint64";

export const keyTypeFor = (dtype: RealDType): KeyType =>
  bytesOf(dtype) === 8 ? "uint64" : "uint32";

/** How many keys are left above that of infinity in 32 bits, to tell NaNs apart. */
export const NAN_KEYS_IN_32_BITS = 2 ** 24 - 2;

export class Coding {
  readonly #float: "float32" | "float64";
  readonly #signed: "int32" | "int64";
  readonly #topBit: bigint;
  /** What is taken off a float's key, so that -Infinity gets 0 and the most room is left for NaNs. */
  readonly #bias: bigint;
  readonly #firstNan: bigint;

  constructor(
    readonly dtype: RealDType,
    readonly type: KeyType,
    readonly options: { readonly descending?: boolean; readonly distinctNans?: boolean } = {},
  ) {
    const wide = type === "uint64";
    this.#float = wide ? "float64" : "float32";
    this.#signed = wide ? "int64" : "int32";
    this.#topBit = wide ? 1n << 63n : 1n << 31n;
    this.#bias = wide ? (1n << 52n) - 1n : (1n << 23n) - 1n;
    this.#firstNan = 2n * (this.#topBit - this.#bias - 1n) + 2n;
  }

  /** `first` is the position of the first lane, from which distinct NaNs get their keys. */
  encode(elements: Value, first: Value): Value {
    const key = isFloat(this.dtype)
      ? this.#encodeFloat(elements, first)
      : this.#encodeInteger(elements);
    return this.options.descending ? key.not() : key;
  }

  /** The element of a key. Every zero comes back as +0. */
  decode(given: Value): Value {
    const key = this.options.descending ? given.not() : given;
    const type = typeFor(this.dtype);
    if (!isFloat(this.dtype)) return (isSigned(this.dtype) ? key.xor(this.#topBit) : key).to(type);
    const ordered = key.add(this.#bias);
    const float = ordered.xor(this.#flips(ordered.not())).bits(this.#float);
    return select(key.lt(this.#firstNan), float, Number.NaN).to(type);
  }

  #encodeInteger(elements: Value): Value {
    const key = elements.to(this.type);
    return isSigned(this.dtype) ? key.xor(this.#topBit) : key;
  }

  #encodeFloat(elements: Value, first: Value): Value {
    const float = elements.to(this.#float);
    // Adding 0 turns -0 into +0.
    const bits = float.add(0).bits(this.type);
    const key = bits.xor(this.#flips(bits)).sub(this.#bias);
    if (!this.options.distinctNans) return select(float.isNan(), this.#firstNan, key);
    const positions = elements.lanes === 1 ? first : ramp(elements.lanes).add(first);
    return select(float.isNan(), positions.to(this.type).add(this.#firstNan), key);
  }

  /** All bits of a negative float are flipped, and only the sign of a positive one. */
  #flips(bits: Value): Value {
    const width = this.type === "uint64" ? 64 : 32;
    return bits
      .bits(this.#signed)
      .shr(width - 1)
      .bits(this.type)
      .or(this.#topBit);
  }
}

/** A run of elements of one row, and where their keys go. */
type KeyRun = Record<"row" | "start" | "count", Value> & { readonly keys: Pointer };

/** Where keys come from: a fused term, or a buffer. */
export interface KeySource {
  readonly coding: Coding;
  /** `input` is the buffer, for a source that has one. */
  read(task: Task, run: KeyRun, input: Pointer): void;
}

export function fusedSource(terms: readonly Term[], value: TermId, coding: Coding): KeySource {
  const build = ({ row, start, count, keys }: KeyRun, task: Task): void => {
    const scope = Scope.of(task, terms).at({ row }).hoist([value]);
    const lanes = Math.max(lanesFor(terms, task.machine) / 2, 4);
    const sawMinusZero = variable(constant("bool", false, lanes));
    vectorLoop(0, count, lanes, (at, width) => {
      const inner = start.add(at);
      const elements = scope.at({ inner, lanes: width }).vector(value);
      keys.store(at, coding.encode(elements, inner));
      if (isFloat(coding.dtype)) sawMinusZero.set(sawMinusZero.or(isMinusZero(elements)));
    });
    when(sawMinusZero.any(), () => task.cell(SIGNAL_CELL, "int32").store(0, 1));
  };
  return { coding, read: (task, run) => task.apart("read-keys", run, build) };
}

export const bufferSource = (type: KeyType): KeySource => ({
  coding: new Coding(type, type),
  read: (_, { start, count, keys }, input) => keys.copyFrom(input.plus(start), count),
});

export const KEYS_PER_TASK = 32768;

/** Writes all the keys of one row to a buffer. */
export const keyWriter = (source: KeySource) => {
  const { type } = source.coding;
  const fields = { input: type, keys: type, row: "count", count: "count" } as const;
  const write = entry("keys", fields, (task, { input, keys, row, count }) => {
    const [start, end] = task.share(count, KEYS_PER_TASK);
    source.read(task, { row, start, count: end.sub(start), keys: keys.plus(start) }, input);
  });
  return (launch: Launch, values: Record<keyof typeof fields, number>): void =>
    void write(launch, ceilDivide(values.count, KEYS_PER_TASK), values);
};

function isMinusZero(elements: Value): Value {
  const isWide = elements.type === "float64";
  return elements.bits(isWide ? "uint64" : "uint32").eq(isWide ? 1n << 63n : 1n << 31n);
}

/** Gives the zeros of a sorted row the signs that the input's zeros have, in order. */
export function restoreZeros(
  task: Task,
  elements: { scope: Scope; value: TermId; length: Value },
  sorted: Pointer,
  length: Value,
): void {
  if (!isFloat(sorted.dtype)) return;
  when(task.cell(SIGNAL_CELL, "int32").load(0).ne(0), () => {
    const next = variable(0);
    const isZeroNext = (): Value => next.lt(length).and(sorted.load(next).eq(0));
    repeatWhile(
      () => next.lt(length).and(sorted.load(next).ne(0)),
      () => next.increase(1),
    );
    loop(0, elements.length, (inner) => {
      breakIf(isZeroNext().not());
      const element = elements.scope.at({ inner }).value(elements.value);
      when(element.eq(0), () => {
        sorted.store(next, element);
        next.increase(1);
      });
    });
  });
}
