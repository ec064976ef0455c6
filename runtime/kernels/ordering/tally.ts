/**
 * Counts keys in one pass, into a table for each thread. A key's slot is its distance from the least
 * key if their range is narrow, and else comes from a hash. Either way the pass gives up, having
 * cost little, when the keys do not suit it, so that no input can make it slow.
 */
import { bytesOf } from "../../../ir/dtype.js";
import { breakIf, exit, forever, loop, when } from "../../language/control.js";
import { Pointer } from "../../language/memory.js";
import { constant, type Value, variable } from "../../language/value.js";
import { heap } from "../../memory/heap.js";
import { threadCount } from "../../threads/pool.js";
import { ceilDivide, entry, type Launch, specialised, type Task } from "../entry.js";
import type { KeySource, KeyType } from "./keys.js";
import { rangeOf } from "./radix-sort.js";

export type Method = "direct table" | "hash table";

const PER_TASK = 65536;
/** Keys are read into a buffer of this many, which stays in the first-level cache. */
const BATCH = 1024;
const GAVE_UP = 2;

/** 2^64 and 2^32 over the golden ratio, which spread keys in arithmetic progression evenly. */
const MULTIPLIERS = { uint64: 0x9e3779b97f4a7c15n, uint32: 0x9e3779b1n };

/** The tables of all threads. Slot `s` of thread `t` is element `t << bits | s` of each array. */
export interface Tables {
  readonly method: Method;
  readonly bits: number;
  readonly threads: number;
  /** The key of slot 0, for a direct table. Else the key of each slot. */
  readonly keys: number;
  readonly counts: number;
  /** The position at which each slot was first counted. */
  readonly firsts: number;
  /** Each element's slot, or 0 if not wanted. */
  readonly slots: number;
}

const fieldsFor = (type: KeyType) =>
  ({
    ...({ input: type, count: "count", batches: type, filled: "int32" } as const),
    ...({ bits: "count", keys: type, counts: "int32", firsts: "int32", slots: "int32" } as const),
  }) as const;

/** Samples runs of keys from all over the input, and writes the least and the greatest. */
export function rangeSampler(source: KeySource) {
  const { type } = source.coding;
  const [RUNS, LENGTH] = [64, 16];
  const sample = entry(
    "sample",
    { input: type, count: "count", keys: type },
    (task, { input, count, keys }) => {
      const read = source.reader(task, input);
      const gap = count.sub(LENGTH).div(RUNS - 1);
      const length = constant("int32", LENGTH);
      loop(0, RUNS, (run) => read(0, run.mul(gap), length, keys.plus(run.mul(LENGTH))));
      for (const [at, bound] of rangeOf(keys, 0, length.mul(RUNS)).entries()) keys.store(at, bound);
    },
  );
  return (launch: Launch, input: number, count: number): readonly [bigint, bigint] => {
    const keys = launch.scratch(RUNS * LENGTH * bytesOf(type));
    sample(launch, 1, { input, count, keys });
    const first = keys / bytesOf(type);
    return [BigInt(heap.views[type][first]), BigInt(heap.views[type][first + 1])];
  };
}

function countBatch(task: Task, type: KeyType, method: Method, recordsSlots: boolean) {
  const types = [
    "uint32",
    "int32",
    "int32",
    "int32",
    "uint32",
    "uint32",
    "uint32",
    "uint32",
    "uint32",
  ] as const;
  return task.subroutine("tally", types, (own, batch, start, length, bits, ...bases) => {
    const [counts, firsts, slots, filled] = bases
      .slice(1)
      .map((base) => new Pointer("int32", base));
    const [unread, keys] = [batch, bases[0]].map((base) => new Pointer(type, base));
    const [capacity, base] = [constant("int32", 1).shl(bits), own.thread.shl(bits)];
    const giveUpIf = (condition: Value): void =>
      when(condition, () => exit(constant("int32", GAVE_UP)));
    const [ownCounts, ownFirsts, ownSlots] = [
      counts.plus(base),
      firsts.plus(base),
      slots.plus(start),
    ];
    const record = (at: Value, slot: Value, onFirst: () => void = () => {}): void => {
      const seen = ownCounts.load(slot);
      when(seen.eq(0), () => {
        ownFirsts.store(slot, start.add(at));
        onFirst();
      });
      ownCounts.store(slot, seen.add(1));
      if (recordsSlots) ownSlots.store(at, base.add(slot));
    };

    if (method === "direct table") {
      const [least, limit] = [keys.load(0), capacity.to(type)];
      loop(0, length, (at) => {
        const distance = unread.load(at).sub(least);
        giveUpIf(distance.ge(limit));
        record(at, distance.to("int32"));
      });
      return;
    }
    const ownKeys = keys.plus(base);
    const shift = bits.neg().add(8 * bytesOf(type));
    const [used, probes] = [variable(filled.load(0)), variable(0)];
    loop(0, length, (at) => {
      const key = unread.load(at);
      // Folding first lets keys that differ only in their high bits, such as floats, spread too.
      const mixed = key.xor(key.shr(4 * bytesOf(type))).mul(MULTIPLIERS[type]);
      const slot = variable(mixed.shr(shift).to("int32"));
      when(ownKeys.load(slot).ne(key), () =>
        forever(() => {
          breakIf(ownCounts.load(slot).eq(0).or(ownKeys.load(slot).eq(key)));
          slot.set(slot.add(1).and(capacity.sub(1)));
          probes.increase(1);
          giveUpIf(probes.gt(4 * BATCH));
        }),
      );
      record(at, slot, () => {
        ownKeys.store(slot, key);
        used.increase(1);
      });
    });
    filled.store(0, used);
    giveUpIf(used.gt(capacity.shr(2)));
  });
}

/** Returns a function that tallies `count` keys, or gives `undefined` if they do not suit the table. */
export function tallier(source: KeySource) {
  const { type } = source.coding;
  const entries = specialised((method: Method) =>
    specialised((recordsSlots: boolean) =>
      entry(method.replace(" ", "-"), fieldsFor(type), (task, given) => {
        const read = source.reader(task, given.input);
        const tally = countBatch(task, type, method, recordsSlots);
        const batch = given.batches.plus(task.thread.mul(BATCH));
        const arrays = [
          given.keys,
          given.counts,
          given.firsts,
          given.slots,
          given.filled.plus(task.thread.mul(32)),
        ];
        const [start, end] = task.share(given.count, PER_TASK);
        const step = (first: Value): void => {
          const length = end.sub(first).min(BATCH);
          read(0, first, length, batch);
          tally(batch.address, first, length, given.bits, ...arrays.map(({ address }) => address));
        };
        loop(start, end, step, BATCH);
      }),
    ),
  );

  return (
    launch: Launch,
    { input, count, slots }: { input: number; count: number; slots: number },
    table: { method: Method; bits: number; least: bigint },
  ): Tables | undefined => {
    const { method, bits } = table;
    const tasks = ceilDivide(count, PER_TASK);
    const threads = Math.min(threadCount(), tasks);
    const zeroed = (bytes: number): number => {
      const address = launch.scratch(bytes);
      heap.views.uint8.fill(0, address, address + bytes);
      return address;
    };
    const size = threads * 2 ** bits;
    const keys = zeroed(method === "hash table" ? size * bytesOf(type) : 8);
    if (method === "direct table") heap.views.uint64[keys / 8] = table.least;
    const tables = {
      bits,
      keys,
      counts: zeroed(4 * size),
      firsts: launch.scratch(4 * size),
      slots,
    };
    const [batches, filled] = [
      launch.scratch(threads * BATCH * bytesOf(type)),
      zeroed(128 * threads),
    ];
    const status = entries(method)(slots !== 0)(launch, tasks, {
      ...tables,
      input,
      count,
      batches,
      filled,
    });
    for (const block of [batches, filled]) launch.discard(block);
    if (status === 0) return { ...tables, method, threads };
    for (const block of [keys, tables.counts, tables.firsts]) launch.discard(block);
    return undefined;
  };
}
