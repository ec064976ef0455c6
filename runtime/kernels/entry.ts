/** Entry points: the routines that a kernel's host code launches, once per task. */

import type { Slot } from "../../ir/plan/terms.js";
import type { RealDType } from "../../ir/types/dtype.js";
import type { Target } from "../execution/target.js";
import { buildRoutine, exit, loop, routine, when } from "../language/control.js";
import { Pointer } from "../language/memory.js";
import type { Machine, Type } from "../language/syntax.js";
import { constant, type Value, type Variable } from "../language/value.js";
import type { Runnable } from "../threads/pool.js";

export type Span = readonly [start: Value, end: Value];

/** What the host knows of a part before it runs. */
export interface PartSizes {
  readonly target: Target;
  /** The size or address in a slot. */
  value(slot: Slot): number;
}

/** One run of a part of a kernel, as its host code sees it. */
export interface Launch extends PartSizes {
  /** The planner's estimate, in additions. */
  readonly work: number;
  /** A block that lasts until the kernel is done. */
  scratch(bytes: number): number;
  /** Gives back a scratch block early. */
  discard(address: number): void;
  /** Allocates the kernel's output with this position, where the plan could not know its length. */
  result(position: number, length: number): number;
  /** Runs tasks, and returns the or of their statuses. A `FAULT` is thrown as its error. */
  run(code: Runnable, tasks: number, fields: readonly number[]): number;
  /** Tells a profile which method the kernel chose. */
  method: string | undefined;
}

export interface Compiled {
  /** The host code, which launches entry points. */
  run(launch: Launch): void;
  /** The whole part on one thread, inside a compiled loop. */
  readonly inline?: {
    /** The bytes of scratch space that it needs. */
    room(sizes: PartSizes): number;
    /** `prepared` holds what `setUp` wrote, if that has run. */
    build(task: Task, room: Pointer, prepared?: Pointer): void;
    /** Work that depends on some arguments alone. A loop that never changes those does it once. */
    readonly setUp?: {
      readonly slots: readonly Slot[];
      bytes(sizes: PartSizes): number;
      build(task: Task, prepared: Pointer): void;
    };
  };
}

/** In additions: some tens of microseconds. */
const WORK_PER_TASK = 2 ** 18;

/**
 * How many tasks share some work. It never depends on the threads, so that partial sums are the same
 * on any number of them, and it is even, so that two threads finish together.
 */
export const tasksFor = (work: number): number =>
  work <= WORK_PER_TASK / 2 ? 1 : 2 * Math.ceil(work / (2 * WORK_PER_TASK));

/**
 * A kernel's arguments lie in 8-byte cells. The first few belong to the entry that is running, the
 * next holds the address of the threads' fault records, and then come the plan's slots.
 */
const FIELD_CELLS = 14;
export const FAULTS_CELL = FIELD_CELLS;
/** Set by a kernel that read a -0, whose sign its keys have lost. */
export const SIGNAL_CELL = FIELD_CELLS + 1;
export const FIRST_SLOT_CELL = FIELD_CELLS + 2;

/** The status of a task that refused an element. Its thread's record says which. */
export const FAULT = 1;
/** int32 task, int32 fault number, and the element. */
export const FAULT_RECORD_BYTES = 16;

const TASK_TYPES: readonly Type[] = ["uint32", "int32", "int32"];

/** What the code of one task can see. */
export class Task {
  constructor(
    readonly cells: Value,
    readonly index: Value,
    readonly thread: Value,
    readonly machine: Machine,
  ) {}

  cell(position: number, dtype: RealDType): Pointer {
    return new Pointer(dtype, this.cells.add(8 * position));
  }

  argument(slot: Slot, dtype: RealDType): Value {
    return this.cell(FIRST_SLOT_CELL + slot, dtype).load(0);
  }

  /** The register that stands for the one element at the address in a slot, if there is one. */
  registerAt(_slot: Slot): Variable | undefined {
    return undefined;
  }

  size(slot: Slot): Value {
    return this.argument(slot, "int32");
  }

  pointer(slot: Slot, dtype: RealDType): Pointer {
    return new Pointer(dtype, this.argument(slot, "uint32"));
  }

  /** This task's share of `total` items, when each task takes `each`. */
  share(total: Value, each: Value | number): [start: Value, end: Value] {
    const start = this.index.mul(each);
    return [start, start.add(total.sub(start).min(each))];
  }

  /** Runs `body` on consecutive pieces of a range, each of at most `length`. */
  inBatches([start, end]: Span, length: number, body: (start: Value, end: Value) => void): void {
    loop(start, end, (first) => body(first, first.add(length).min(end)), length);
  }

  /**
   * Builds `body` as a function of its own, which sees only `passed` and its own `task`, and calls
   * it. A status that it exits with ends the task. Engines optimise a function between calls, so a
   * long task should do its work in short ones.
   */
  apart<T extends Record<string, Value | Pointer>>(
    name: string,
    passed: T,
    body: (passed: T, task: Task) => void,
  ): void {
    const items = Object.entries(passed);
    const values = items.map(([, item]) => (item instanceof Pointer ? item.address : item));
    const types = [...values.map(({ type }) => type), ...TASK_TYPES];
    const call = routine(name, types, "int32", (...parameters) => {
      const own = items.map(([key, item], at) => [
        key,
        item instanceof Pointer ? new Pointer(item.dtype, parameters[at]) : parameters[at],
      ]);
      const [cells, index, thread] = parameters.slice(items.length);
      body(Object.fromEntries(own), new Task(cells, index, thread, this.machine));
      return constant("int32", 0);
    });
    const status = call(...values, this.cells, this.index, this.thread);
    when(status.ne(0), () => exit(status));
  }

  /** Ends the job because of `element`. */
  fail(fault: number, element: Value, dtype: RealDType): void {
    const records = new Pointer("int32", this.cell(FAULTS_CELL, "uint32").load(0));
    const record = records.plus(this.thread.mul(FAULT_RECORD_BYTES / 4));
    record.store(0, this.index);
    record.store(1, fault);
    record.plus(2).as(dtype).store(0, element);
    exit(constant("int32", FAULT));
  }
}

/** A field is an int32, or the address of an array of some dtype. */
type Fields = Readonly<Record<string, "count" | RealDType>>;
type FieldValues<F extends Fields> = {
  [Name in keyof F]: F[Name] extends "count" ? Value : Pointer;
};

export type EntryWriter<F extends Fields> = (
  launch: Launch,
  tasks: number,
  values: Record<keyof F, number>,
) => number;

let executables = 0;

/** Declares an entry point. It is built and compiled the first time that a target launches it. */
export function entry<const F extends Fields>(
  name: string,
  fields: F,
  build: (task: Task, fields: FieldValues<F>) => void,
): EntryWriter<F> {
  const names = Object.keys(fields);
  if (names.length > FIELD_CELLS) throw new TypeError(`${name} has too many fields`);
  const compiled = new Map<Target, Runnable>();

  const compile = (target: Target): Runnable => {
    const body = (cells: Value, index: Value, thread: Value): Value => {
      const task = new Task(cells, index, thread, target.machine);
      const bound = Object.entries(fields).map(([field, type], at) => [
        field,
        type === "count"
          ? task.cell(at, "int32").load(0)
          : new Pointer(type, task.cell(at, "uint32").load(0)),
      ]);
      build(task, Object.fromEntries(bound));
      return constant("int32", 0);
    };
    const built = buildRoutine(name, TASK_TYPES, body, "int32");
    const executable = { ...target.compile(built), id: ++executables };
    compiled.set(target, executable);
    return executable;
  };

  return (launch, tasks, values) => {
    if (tasks === 0) return 0;
    const code = compiled.get(launch.target) ?? compile(launch.target);
    return launch.run(
      code,
      tasks,
      names.map((field) => values[field]),
    );
  };
}

/** Remembers what `make` gives for each key: the entries of a library routine, by dtype. */
export function specialised<Key, T>(make: (key: Key) => T): (key: Key) => T {
  const made = new Map<Key, T>();
  return (key) => {
    const found = made.get(key) ?? make(key);
    made.set(key, found);
    return found;
  };
}

export const ceilDivide = (total: number, each: number): number => Math.ceil(total / each);
export const roundUp = (value: number, unit: number): number => ceilDivide(value, unit) * unit;
export const clamp = (value: number, low: number, high: number): number =>
  Math.max(low, Math.min(value, high));
