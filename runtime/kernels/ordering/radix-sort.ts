/** A stable sort of keys that fit in cache, by one thread. Each key may carry an int32 along. */
import {
  breakIf,
  exit,
  groupedLoop,
  loop,
  procedure,
  repeatWhile,
  vectorLoop,
  when,
} from "../../language/control.js";
import { Pointer } from "../../language/memory.js";
import { acrossLanes, constant, type Value, variable } from "../../language/value.js";
import type { KeyType } from "./keys.js";

/** Keys, and the positions that they carry if any. */
export class Records {
  constructor(
    readonly keys: Pointer,
    readonly positions: Pointer | undefined,
  ) {}

  plus(count: Value): Records {
    return new Records(this.keys.plus(count), this.positions?.plus(count));
  }

  read(at: Value): readonly [Value, Value | undefined] {
    return [this.keys.load(at), this.positions?.load(at)];
  }

  write(at: Value, [key, position]: readonly [Value, Value | undefined]): void {
    this.keys.store(at, key);
    if (position) this.positions?.store(at, position);
  }

  copyFrom(source: Records, count: Value): void {
    this.keys.copyFrom(source.keys, count);
    if (source.positions) this.positions?.copyFrom(source.positions, count);
  }
}

/** How many keys a counting loop takes at a time. See `groupedLoop`. */
export const GROUP = 8;

export const INSERTION_LIMIT = 20;
const MAX_DIGIT_BITS = 11;

/** The int32 words that one sort needs for its two histograms. */
export const HISTOGRAM_WORDS = 2 << MAX_DIGIT_BITS;

export const bitLength = (value: Value): Value =>
  value
    .leadingZeros()
    .to("int32")
    .neg()
    .add(value.type.endsWith("64") ? 64 : 32);

/** The least and greatest of some keys, of which there is at least one. */
export function rangeOf(keys: Pointer, start: Value | number, end: Value): [Value, Value] {
  const first = keys.load(start);
  const lanes = 8;
  const [lows, highs] = [variable(first.splat(lanes)), variable(first.splat(lanes))];
  const [low, high] = [variable(first), variable(first)];
  vectorLoop(start, end, lanes, (at, width) => {
    const some = keys.load(at, width);
    const [least, greatest] = width === 1 ? [low, high] : [lows, highs];
    least.set(least.min(some));
    greatest.set(greatest.max(some));
  });
  return [
    acrossLanes(lows, (a, b) => a.min(b)).min(low),
    acrossLanes(highs, (a, b) => a.max(b)).max(high),
  ];
}

/** Replaces counts by the total before each. */
function countsToOffsets(counts: Pointer, length: Value): void {
  const total = variable(0);
  loop(0, length, (at) => {
    const count = counts.load(at);
    counts.store(at, total);
    total.increase(count);
  });
}

export function insertionSort(records: Records, count: Value): void {
  loop(1, count, (next) => {
    const record = records.read(next);
    const hole = variable(next);
    repeatWhile(
      () => hole.gt(0),
      () => {
        const before = records.read(hole.sub(1));
        breakIf(before[0].le(record[0]));
        records.write(hole, before);
        hole.increase(-1);
      },
    );
    records.write(hole, record);
  });
}

export type RadixSort = (
  records: Records,
  spare: Records,
  histograms: Pointer,
  count: Value,
) => void;

/**
 * Two counting passes sort by the leading bits of the keys' range, enough of them to tell most keys
 * apart. Runs that still tie are sorted the same way, so each level uses up at least eight bits.
 */
export function radixSort(type: KeyType, carriesPositions: boolean): RadixSort {
  const recordsAt = (keys: Value, positions: Value): Records =>
    new Records(
      new Pointer(type, keys),
      carriesPositions ? new Pointer("int32", positions) : undefined,
    );
  const addresses = ({ keys, positions }: Records) => [keys.address, positions?.address ?? 0];
  const sort: RadixSort = (records, spare, histograms, count) =>
    call(...addresses(records), ...addresses(spare), histograms.address, count);

  const types = ["uint32", "uint32", "uint32", "uint32", "uint32", "int32"] as const;
  const call = procedure(
    "radix-sort",
    types,
    (keys, positions, spareKeys, sparePositions, counts, count) => {
      const [records, spare] = [recordsAt(keys, positions), recordsAt(spareKeys, sparePositions)];
      when(count.le(INSERTION_LIMIT), () => {
        insertionSort(records, count);
        exit();
      });
      const [least, greatest] = rangeOf(records.keys, 0, count);
      when(least.eq(greatest), () => exit());

      const bits = bitLength(greatest.sub(least));
      const enough = bitLength(count)
        .add(6)
        .min(2 * MAX_DIGIT_BITS);
      const digitBits = bits.min(enough).add(1).shr(1);
      const ignored = bits.sub(digitBits.shl(1)).max(0);
      const digits = constant("int32", 1).shl(digitBits);
      const prefixOf = (key: Value): Value => key.sub(least).shr(ignored).to("int32");
      const [mask, highShift] = [digits.sub(1), ignored.add(digitBits)];
      const lowDigit = (key: Value): Value => prefixOf(key).and(mask);
      const highDigit = (key: Value): Value => key.sub(least).shr(highShift).to("int32");

      const lows = new Pointer("int32", counts);
      const highs = lows.plus(digits);
      loop(0, digits.shl(1), (at) => lows.store(at, constant("int32", 0, 4)), 4);
      groupedLoop(0, count, GROUP, (first, offsets) => {
        for (const key of records.keys.loadEach(first, offsets)) {
          lows.increment(lowDigit(key));
          highs.increment(highDigit(key));
        }
      });
      const distribute = (
        from: Records,
        to: Records,
        cursors: Pointer,
        digitOf: typeof lowDigit,
      ): void => {
        countsToOffsets(cursors, digits);
        groupedLoop(0, count, GROUP, (first, offsets) => {
          const group = from.keys.loadEach(first, offsets);
          const places = group.map((key) => cursors.increment(digitOf(key)));
          const carried = from.positions?.loadEach(first, offsets);
          for (const [at, place] of places.entries()) to.write(place, [group[at], carried?.[at]]);
        });
      };
      distribute(records, spare, lows, lowDigit);
      distribute(spare, records, highs, highDigit);
      when(ignored.eq(0), () => exit());

      // Only a run with a key out of order needs more work.
      const next = variable(1);
      repeatWhile(
        () => next.lt(count),
        () => {
          const key = records.keys.load(next);
          when(key.lt(records.keys.load(next.sub(1))), () => {
            const ties = (at: Value): Value => prefixOf(records.keys.load(at)).eq(prefixOf(key));
            const start = variable(next);
            repeatWhile(
              () => start.gt(0).and(ties(start.sub(1).max(0))),
              () => start.increase(-1),
            );
            repeatWhile(
              () => next.lt(count).and(ties(next)),
              () => next.increase(1),
            );
            sort(records.plus(start), spare, lows, next.sub(start));
          });
          next.increase(1);
        },
      );
    },
  );
  return sort;
}
