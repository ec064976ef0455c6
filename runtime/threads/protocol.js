/**
 * The words through which the caller and the workers share a job. This file and the worker are
 * JavaScript, because a worker must load them as they are: from source, from the package or bundled.
 */

/** Bumped for each job. Workers sleep on it. */
export const GENERATION = 0;
/** How many threads may take part, or 0 while no job is open. */
export const OPEN_TO = 1;
/** How many workers are inside a job. The caller leaves only when none is. */
export const BUSY = 2;
/** How many workers are asleep, or about to be. */
export const SLEEPING = 3;
export const TASKS = 4;
export const ARGUMENTS = 5;
export const CODE_ID = 6;
export const CODE_ADDRESS = 7;
export const CODE_LENGTH = 8;
/** The statuses that tasks returned, or-ed together. */
export const STATUS = 9;
/** The next task to claim, on a cache line of its own. */
export const NEXT_TASK = 32;
export const WORDS = 48;

/** The status of a task that threw. */
export const CRASHED = 1 << 30;

/** @typedef {(args: number, task: number, thread: number) => number} TaskFunction */

/**
 * A job's code is a wasm module, which starts with a zero byte, or this as JSON: the path of the
 * koffi package, and the addresses of a function that the caller has loaded and of the memory.
 *
 * @typedef {{ koffi: string, entry: string, memory: string }} NativeCode
 */

/**
 * The part of koffi that Lazuli uses.
 *
 * @typedef {object} Koffi
 * @property {(path: string | null) => { symbol(name: string): unknown }} load
 * @property {(pointer: unknown) => bigint} address
 * @property {(result: string, parameters: string[]) => unknown} proto
 * @property {(address: bigint, type: unknown) => (...args: (bigint | number)[]) => number} decode
 */

/** @type {unknown} */
let nativeSignature;

/**
 * @param {Koffi} koffi
 * @param {NativeCode} code
 * @returns {TaskFunction}
 */
export function bindNative(koffi, { entry, memory }) {
  if (!nativeSignature) {
    // Koffi makes a thread's stack when that thread first loads something, and crashes without one.
    koffi.load(null);
    nativeSignature = koffi.proto("int32_t", ["void *", "uint32_t", "int32_t", "int32_t"]);
  }
  const run = koffi.decode(BigInt(entry), nativeSignature);
  const start = BigInt(memory);
  return (args, task, thread) => run(start, args, task, thread);
}

/**
 * Claims and runs tasks until none is left. A task that returns a status ends the job. Tasks are
 * claimed in order, so every task before that one is still run.
 *
 * @param {Int32Array} control
 * @param {TaskFunction} run
 * @param {number} thread
 */
export function work(control, run, thread) {
  const tasks = control[TASKS];
  const args = control[ARGUMENTS];
  for (let task = claim(control); task < tasks; task = claim(control)) {
    const status = run(args, task, thread);
    if (status !== 0) stop(control, status);
  }
}

/** @param {Int32Array} control */
const claim = (control) => Atomics.add(control, NEXT_TASK, 1);

/**
 * @param {Int32Array} control
 * @param {number} status
 */
export function stop(control, status) {
  Atomics.or(control, STATUS, status);
  Atomics.store(control, NEXT_TASK, control[TASKS]);
}
