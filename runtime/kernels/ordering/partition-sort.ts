/**
 * A stable sort of any number of keys, on all threads. One pass deals the keys into buckets that fit
 * in cache, by a table made from their histogram, so skewed keys such as floats fill them evenly.
 * Each bucket is then radix sorted. A bucket that is still too large is dealt again.
 */
import { bytesOf } from "../../../ir/dtype.js";
import { groupedLoop, loop, when } from "../../language/control.js";
import type { Pointer } from "../../language/memory.js";
import { constant, type Value, variable } from "../../language/value.js";
import { heap } from "../../memory/heap.js";
import { threadCount } from "../../threads/pool.js";
import {
  ceilDivide,
  clamp,
  entry,
  type Launch,
  roundUp,
  specialised,
  type Task,
} from "../entry.js";
import type { KeyType } from "./keys.js";
import {
  bitLength,
  GROUP,
  HISTOGRAM_WORDS,
  INSERTION_LIMIT,
  insertionSort,
  Records,
  radixSort,
  rangeOf,
} from "./radix-sort.js";

/** The most keys that one thread sorts in cache. */
export const BUCKET_LIMIT = 2 ** 17;
/** Below this, one thread sorts the whole array. */
export const PARALLEL_FROM = 2 ** 15;
const BUCKETS = 256;
const MIN_BUCKET = 2048;
const MAX_BIN_BITS = 16;
const BATCH = 8192;

/** The addresses of keys, and of their positions or 0. */
export interface Arrays {
  readonly keys: number;
  readonly positions: number;
}

/** Per-thread room for `radixSort` on up to `capacity` records. */
export function sortingRoom(launch: Launch, type: KeyType, capacity: number) {
  const rounded = roundUp(capacity, 16);
  const stride = rounded * (bytesOf(type) + 4) + 4 * HISTOGRAM_WORDS;
  return { room: launch.scratch(threadCount() * stride), capacity: rounded };
}

export function ownRoom(task: Task, room: Pointer, capacity: Value, carriesPositions: boolean) {
  const stride = capacity.mul(bytesOf(room.dtype) + 4).add(4 * HISTOGRAM_WORDS);
  const keys = room.as("uint8").plus(task.thread.mul(stride)).as(room.dtype);
  const positions = keys.plus(capacity).as("int32");
  const spare = new Records(keys, carriesPositions ? positions : undefined);
  return { spare, histograms: positions.plus(capacity) };
}

/** Visits a task's share of the keys in short calls. */
function forEachKey<T extends Record<string, Value | Pointer>>(
  task: Task,
  { count, each }: Record<"count" | "each", Value>,
  passed: T,
  body: (passed: T, first: Value, offsets: readonly number[]) => void,
): void {
  task.inBatches(task.share(count, each), BATCH, (start, end) =>
    task.apart("batch", { ...passed, start, end }, (own) =>
      groupedLoop(own.start, own.end, GROUP, (first, offsets) => body(own, first, offsets)),
    ),
  );
}

const measuring = specialised((type: KeyType) => {
  const fields = { keys: type, count: "count", each: "count", ranges: type } as const;

  const binFields = { ...fields, parts: "count", binBits: "count", counts: "int32" } as const;
  return {
    binFields,
    findRanges: entry("key-range", fields, (task, { keys, count, each, ranges }) => {
      const share = task.share(count, each);
      const range = ranges.plus(task.index.shl(1));
      for (const bound of [0, 1]) range.store(bound, keys.load(share[0]));
      task.inBatches(share, BATCH, (start, end) =>
        task.apart("range", { keys, start, end, range }, (own) => {
          const [least, greatest] = rangeOf(own.keys, own.start, own.end);
          own.range.update(0, (old) => old.min(least));
          own.range.update(1, (old) => old.max(greatest));
        }),
      );
    }),
    countBins: entry("histogram", binFields, (task, given) => {
      const counts = given.counts.plus(task.index.shl(given.binBits));
      counts.fillBytes(0, constant("int32", 1).shl(given.binBits));
      forEachKey(
        task,
        given,
        { keys: given.keys, counts, ...binning(given) },
        (own, first, offsets) => {
          for (const key of own.keys.loadEach(first, offsets))
            own.counts.increment(binOf(key, own));
        },
      );
    }),
  };
});

type Binning = Record<"least" | "shift", Value>;

/** The least key, and the shift that maps the others onto the bins. */
function binning(given: { ranges: Pointer; parts: Value; binBits: Value }): Binning {
  const [least, greatest] = rangeOf(given.ranges, 0, given.parts.shl(1));
  return { least, shift: bitLength(greatest.sub(least)).sub(given.binBits).max(0) };
}

const binOf = (key: Value, { least, shift }: Binning): Value =>
  key.sub(least).shr(shift).to("int32");

/**
 * Cuts the bins into buckets of about `target` keys. It writes each bin's bucket, each bucket's
 * start (with the number of buckets before them), and where each part writes within each bucket.
 */
const planBuckets = entry(
  "plan-buckets",
  {
    counts: "int32",
    parts: "count",
    binBits: "count",
    target: "count",
    buckets: "uint16",
    starts: "int32",
    cursors: "int32",
    stride: "count",
  },
  (_, { counts, parts, binBits, target, buckets, starts, cursors, stride }) => {
    const [bucket, filled] = [variable(0), variable(0)];
    cursors.fillBytes(0, parts.mul(stride));
    loop(0, variable(1).shl(binBits), (bin) => {
      const countOf = (part: Value): Value => counts.load(part.shl(binBits).add(bin));
      const size = variable(0);
      loop(0, parts, (part) => size.increase(countOf(part)));
      when(size.gt(0), () => {
        when(filled.gt(0).and(filled.add(size).gt(target)), () => {
          bucket.increase(1);
          filled.set(0);
        });
        filled.increase(size);
        buckets.store(bin, bucket);
        loop(0, parts, (part) =>
          cursors.update(part.mul(stride).add(bucket), (n) => n.add(countOf(part))),
        );
      });
    });
    const total = variable(0);
    starts.store(0, bucket.add(1));
    loop(0, bucket.add(2), (each) => {
      starts.plus(1).store(each, total);
      loop(0, parts, (part) => {
        const cursor = cursors.plus(part.mul(stride).add(each));
        const size = cursor.load(0);
        cursor.store(0, total);
        total.increase(size);
      });
    });
  },
);

/** What keys carry: nothing, the positions beside them, or their own positions, not yet written. */
type Cargo = "none" | "stored" | "implied";

const dealing = specialised((type: KeyType) =>
  specialised((cargo: Cargo) => {
    const { binFields } = measuring(type);
    const fields = {
      ...binFields,
      positions: "int32",
      toKeys: type,
      toPositions: "int32",
      buckets: "uint16",
      stride: "count",
    } as const;
    return entry("deal", fields, (task, given) => {
      const { keys, positions, toKeys, toPositions, buckets } = given;
      const cursors = given.counts.plus(task.index.mul(given.stride));
      const passed = { keys, toKeys, buckets, cursors, ...binning(given), positions, toPositions };
      forEachKey(task, given, passed, (own, first, offsets) => {
        const group = own.keys.loadEach(first, offsets);
        const chosen = group.map((key) => own.buckets.load(binOf(key, own)));
        const places = chosen.map((bucket) => own.cursors.increment(bucket));
        const carried = cargo === "stored" ? own.positions.loadEach(first, offsets) : undefined;
        for (const [at, place] of places.entries()) {
          own.toKeys.store(place, group[at]);
          if (cargo !== "none") own.toPositions.store(place, carried?.[at] ?? first.add(at));
        }
      });
    });
  }),
);

const finishing = specialised((type: KeyType) =>
  specialised((carries: boolean) => {
    const fields = {
      keys: type,
      positions: "int32",
      starts: "int32",
      room: type,
      capacity: "count",
    } as const;
    return entry("sort-bucket", fields, (task, { keys, positions, starts, room, capacity }) => {
      const start = starts.load(task.index);
      const count = starts.plus(1).load(task.index).sub(start);
      const { spare, histograms } = ownRoom(task, room, capacity, carries);
      const bucket = new Records(keys, carries ? positions : undefined).plus(start);
      when(count.le(capacity), () => radixSort(type, carries)(bucket, spare, histograms, count));
    });
  }),
);

/** It takes far less to compile than the radix sort, which a first small result should not wait for. */
const inserting = specialised((type: KeyType) =>
  entry(
    "sort-few",
    { keys: type, positions: "int32", count: "count" },
    (_, { keys, positions, count }) =>
      when(
        positions.address.ne(0),
        () => insertionSort(new Records(keys, positions), count),
        () => insertionSort(new Records(keys, undefined), count),
      ),
  ),
);

/**
 * Sorts `count` keys from `from` into `to`, using up `from`. If `to` has positions, each key carries
 * the one beside it in `from`, or else the place that it had there.
 */
export function partitionSort(
  launch: Launch,
  type: KeyType,
  from: Arrays,
  to: Arrays,
  count: number,
): void {
  const carries = to.positions !== 0;
  const keyBytes = bytesOf(type);
  const { room, capacity } = sortingRoom(launch, type, Math.min(count, BUCKET_LIMIT));
  const sortBuckets = (arrays: Arrays, starts: number, buckets: number): number =>
    finishing(type)(carries)(launch, buckets, { ...arrays, starts, room, capacity });
  const after = (arrays: Arrays, skipped: number): Arrays => ({
    keys: arrays.keys + skipped * keyBytes,
    positions: arrays.positions && arrays.positions + skipped * 4,
  });
  const move = (source: Arrays, target: Arrays, length: number): void => {
    const { uint8, int32 } = heap.views;
    uint8.copyWithin(target.keys, source.keys, source.keys + length * keyBytes);
    if (source.positions)
      uint8.copyWithin(target.positions, source.positions, source.positions + 4 * length);
    else if (carries) for (let at = 0; at < length; at++) int32[target.positions / 4 + at] = at;
  };

  /** Returns false, having done nothing, if the keys are all equal. */
  const sortInto = (source: Arrays, target: Arrays, length: number): boolean => {
    const bounds = deal(launch, type, source, target, length);
    if (!bounds) return false;
    const buckets = heap.views.int32[bounds / 4];
    sortBuckets(target, bounds + 4, buckets);
    const starts = heap.views.int32.slice(bounds / 4 + 1, bounds / 4 + buckets + 2);
    launch.discard(bounds);
    for (let bucket = 0; bucket < buckets; bucket++) {
      const size = starts[bucket + 1] - starts[bucket];
      if (size <= capacity) continue;
      const large = after(target, starts[bucket]);
      const positions = carries ? source.positions && after(source, starts[bucket]).positions : 0;
      const spare = { keys: after(source, starts[bucket]).keys, positions };
      if (carries && !positions) spare.positions = launch.scratch(4 * size);
      if (sortInto(large, spare, size)) move(spare, large, size);
      if (carries && !positions) launch.discard(spare.positions);
    }
    return true;
  };

  if (count >= PARALLEL_FROM) {
    if (!sortInto(from, to, count)) move(from, to, count);
  } else if (count <= INSERTION_LIMIT) {
    move(from, to, count);
    inserting(type)(launch, 1, { ...to, count });
  } else {
    move(from, to, count);
    const starts = launch.scratch(8);
    heap.views.int32.set([0, count], starts / 4);
    sortBuckets(to, starts, 1);
  }
  launch.discard(room);
}

/** Deals keys into buckets, and gives the address of their number and starts, or 0 if all are equal. */
function deal(launch: Launch, type: KeyType, from: Arrays, to: Arrays, count: number): number {
  const { findRanges, countBins } = measuring(type);
  const each = ceilDivide(count, clamp(Math.floor(count / 2 ** 14), 1, 2 * threadCount()));
  const parts = ceilDivide(count, each);
  const ranges = launch.scratch(2 * parts * bytesOf(type));
  const shared = { keys: from.keys, count, each, ranges };
  findRanges(launch, parts, shared);
  const bounds = heap.views[type].subarray(
    ranges / bytesOf(type),
    ranges / bytesOf(type) + 2 * parts,
  );
  if ([...bounds].every((key) => key === bounds[0])) return 0;

  const binBits = clamp(Math.ceil(Math.log2(count)) - 5, 10, MAX_BIN_BITS);
  const counts = launch.scratch((4 * parts) << binBits);
  const binned = { ...shared, parts, binBits, counts };
  countBins(launch, parts, binned);

  const target = clamp(ceilDivide(count, BUCKETS), MIN_BUCKET, BUCKET_LIMIT / 2);
  // Any two neighbouring buckets hold more than `target` keys together.
  const stride = roundUp(Math.min(2 * ceilDivide(count, target), 2 ** binBits) + 2, 32);
  const [buckets, cursors] = [launch.scratch(2 << binBits), launch.scratch(4 * parts * stride)];
  const starts = launch.scratch(4 * (stride + 1));
  planBuckets(launch, 1, { counts, parts, binBits, target, buckets, starts, cursors, stride });

  const cargo = to.positions === 0 ? "none" : from.positions === 0 ? "implied" : "stored";
  const destination = { toKeys: to.keys, toPositions: to.positions, buckets, stride };
  dealing(type)(cargo)(launch, parts, {
    ...binned,
    ...destination,
    counts: cursors,
    positions: from.positions,
  });
  for (const block of [ranges, counts, buckets, cursors]) launch.discard(block);
  return starts;
}
