/**
 * Counts keys in one pass, into a table for each thread. A key's slot is its distance from the least
 * key if their range is narrow, and else comes from a hash. Either way the pass gives up, having
 * cost little, when the keys do not suit it, so that no input can make it slow.
 */
import { bytesOf } from "../../../ir/dtype.js";
import { breakIf, exit, forever, groupedLoop, loop, when } from "../../language/control.js";
import type { Pointer } from "../../language/memory.js";
import { constant, type Value, variable } from "../../language/value.js";
import { heap } from "../../memory/heap.js";
import { threadCount } from "../../threads/pool.js";
import { ceilDivide, entry, type Launch, specialised } from "../entry.js";
import type { KeySource, KeyType } from "./keys.js";
import { GROUP, rangeOf } from "./radix-sort.js";

export type Method = "direct table" | "hash table";

const PER_TASK = 65536;
/** Keys are read into a buffer of this many, which stays in the first-level cache. */
const BATCH = 512;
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
  /** The position at which each slot was first counted, where positions were asked for. */
  readonly firsts: number;
}

export const tableCount = (count: number): number =>
  Math.min(threadCount(), ceilDivide(count, PER_TASK));

/** Samples runs of keys from all over the input, and gives the least and the greatest. */
export function rangeSampler(source: KeySource) {
  const { type } = source.coding;
  const [RUNS, LENGTH] = [64, 16];
  const fields = { input: type, count: "count", keys: type } as const;
  const sample = entry("sample", fields, (task, { input, count, keys }) => {
    const gap = count.sub(LENGTH).div(RUNS - 1);
    const length = constant("int32", LENGTH);
    const row = constant("int32", 0);
    loop(0, RUNS, (at) =>
      source.read(
        task,
        { row, start: at.mul(gap), count: length, keys: keys.plus(at.mul(LENGTH)) },
        input,
      ),
    );
    for (const [at, bound] of rangeOf(keys, 0, length.mul(RUNS)).entries()) keys.store(at, bound);
  });
  return (launch: Launch, input: number, count: number): readonly [bigint, bigint] => {
    const keys = launch.scratch(RUNS * LENGTH * bytesOf(type));
    sample(launch, 1, { input, count, keys });
    const first = keys / bytesOf(type);
    return [BigInt(heap.views[type][first]), BigInt(heap.views[type][first + 1])];
  };
}

/** One batch of keys, and one thread's table. */
type Batch = Record<"length" | "start" | "bits" | "base", Value> & {
  readonly unread: Pointer;
  readonly keys: Pointer;
  readonly counts: Pointer;
  readonly firsts: Pointer;
  /** Where the batch's slots go, counted from the first thread's table by adding `base`. */
  readonly slots: Pointer;
  /** The number of slots in use, and then room for a batch's misses. */
  readonly notes: Pointer;
};

/** What is wanted beyond the counts. */
interface Extras {
  readonly firsts: boolean;
  readonly slots: boolean;
}

const giveUpIf = (condition: Value): void =>
  when(condition, () => exit(constant("int32", GAVE_UP)));

/** The last slot catches every key out of range, so that the loop needs no branch to leave by. */
function countDirectly(batch: Batch, wanted: Extras): void {
  const { unread, counts } = batch;
  const least = batch.keys.load(0);
  const last = constant("int32", 1).shl(batch.bits).sub(1);
  const limit = last.to(least.type);
  groupedLoop(0, batch.length, GROUP, (first, offsets) => {
    const slots = unread
      .loadEach(first, offsets)
      .map((key) => key.sub(least).min(limit).to("int32"));
    for (const [offset, slot] of slots.entries()) {
      const isFirst = counts.increment(slot).eq(0);
      if (wanted.firsts)
        when(isFirst, () => batch.firsts.store(slot, batch.start.add(first).add(offset)));
      if (wanted.slots) batch.slots.plus(offset).store(first, batch.base.add(slot));
    }
  });
  giveUpIf(counts.load(last).ne(0));
}

/**
 * First counts, without a branch, the keys that are already in their home slot, and then probes for
 * the others. An empty slot holds a key that has its home elsewhere, so that it matches nothing.
 */
function countByHash(batch: Batch, wanted: Extras, type: KeyType): void {
  const { unread, keys, counts, notes } = batch;
  const capacity = constant("int32", 1).shl(batch.bits);
  const shift = batch.bits.neg().add(8 * bytesOf(type));
  // Folding first lets keys that differ only in their high bits, such as floats, spread too.
  const fold = (key: Value): Value => key.xor(key.shr(4 * bytesOf(type)));
  const homeOf = (key: Value): Value => fold(key).mul(MULTIPLIERS[type]).shr(shift).to("int32");

  const [misses, missed] = [notes.plus(1), variable(0)];
  groupedLoop(0, batch.length, GROUP, (first, offsets) => {
    const given = unread.loadEach(first, offsets);
    const slots = given.map(homeOf);
    const hits = slots.map((slot, offset) => keys.load(slot).eq(given[offset]).to("int32"));
    for (const [offset, slot] of slots.entries()) {
      counts.update(slot, (seen) => seen.add(hits[offset]));
      if (wanted.slots) batch.slots.plus(offset).store(first, batch.base.add(slot));
    }
    for (const [offset, hit] of hits.entries()) {
      misses.store(missed, first.add(offset));
      missed.increase(hit.xor(1));
    }
  });

  const [used, probes] = [variable(notes.load(0)), variable(0)];
  loop(0, missed, (miss) => {
    const at = misses.load(miss);
    const key = unread.load(at);
    const slot = variable(homeOf(key));
    forever(() => {
      breakIf(counts.load(slot).eq(0).or(keys.load(slot).eq(key)));
      slot.set(slot.add(1).and(capacity.sub(1)));
      probes.increase(1);
      giveUpIf(probes.gt(4 * BATCH));
    });
    const seen = counts.load(slot);
    when(seen.eq(0), () => {
      keys.store(slot, key);
      batch.firsts.store(slot, batch.start.add(at));
      used.increase(1);
    });
    counts.store(slot, seen.add(1));
    if (wanted.slots) batch.slots.store(at, batch.base.add(slot));
  });
  notes.store(0, used);
  giveUpIf(used.gt(capacity.shr(2)));
}

const NOTE_WORDS = BATCH + 32;

function tallyEntry(source: KeySource, method: Method, wanted: Extras) {
  const { type } = source.coding;
  const fields = {
    ...({ input: type, count: "count", batches: type, notes: "int32", bits: "count" } as const),
    ...({ keys: type, counts: "int32", firsts: "int32", slots: "int32" } as const),
  };
  return entry(method.replace(" ", "-"), fields, (task, given) => {
    const base = task.thread.shl(given.bits);
    const table = {
      base,
      bits: given.bits,
      unread: given.batches.plus(task.thread.mul(BATCH)),
      keys: method === "hash table" ? given.keys.plus(base) : given.keys,
      counts: given.counts.plus(base),
      firsts: given.firsts.plus(base),
      notes: given.notes.plus(task.thread.mul(NOTE_WORDS)),
    };
    task.inBatches(task.share(given.count, PER_TASK), BATCH, (start, end) => {
      const length = end.sub(start);
      const row = constant("int32", 0);
      source.read(task, { row, start, count: length, keys: table.unread }, given.input);
      task.apart("tally", { ...table, start, length, slots: given.slots.plus(start) }, (batch) =>
        method === "hash table" ? countByHash(batch, wanted, type) : countDirectly(batch, wanted),
      );
    });
  });
}

export interface Counting {
  readonly input: number;
  readonly count: number;
  /** Where each element's slot goes, or 0. */
  readonly slots: number;
  readonly wantsFirsts: boolean;
}

/** Returns a function that tallies keys, or gives `undefined` if they do not suit the table. */
export function tallier(source: KeySource) {
  const { type } = source.coding;
  const entries = specialised((method: Method) =>
    specialised((firsts: boolean) =>
      specialised((slots: boolean) => tallyEntry(source, method, { firsts, slots })),
    ),
  );

  return (
    launch: Launch,
    { input, count, slots, wantsFirsts }: Counting,
    { method, bits, least }: { method: Method; bits: number; least: bigint },
  ): Tables | undefined => {
    const threads = tableCount(count);
    const zeroed = (bytes: number): number => {
      const address = launch.scratch(bytes);
      heap.views.uint8.fill(0, address, address + bytes);
      return address;
    };
    const size = threads * 2 ** bits;
    const keys = zeroed(method === "hash table" ? size * bytesOf(type) : 8);
    if (method === "direct table") heap.views.uint64[keys / 8] = least;
    else {
      // Slot 0 is the home of key 0, so when empty it holds key 1.
      for (let at = 0; at < size; at += 2 ** bits) heap.views.uint8[keys + at * bytesOf(type)] = 1;
    }
    const tables = { bits, keys, counts: zeroed(4 * size), firsts: launch.scratch(4 * size) };
    const batches = launch.scratch(threads * BATCH * bytesOf(type));
    const notes = zeroed(4 * threads * NOTE_WORDS);
    const tally = entries(method)(wantsFirsts)(slots !== 0);
    const tasks = ceilDivide(count, PER_TASK);
    const status = tally(launch, tasks, { ...tables, input, count, batches, notes, slots });
    for (const block of [batches, notes]) launch.discard(block);
    if (status === 0) return { ...tables, method, threads };
    for (const block of [keys, tables.counts, tables.firsts]) launch.discard(block);
    return undefined;
  };
}
