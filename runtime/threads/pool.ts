/** Runs a job's tasks on the caller and on whichever workers turn up, and returns when all are done. */
import { heap } from "../memory/heap.js";
import { tryAllocate } from "../memory/storage.js";
import { MAX_THREADS, settings } from "../settings.js";
import { availableCores } from "./cores.js";
import {
  ARGUMENTS,
  ASLEEP,
  AWAITED,
  CODE_ADDRESS,
  CODE_ID,
  CODE_LENGTH,
  CRASHED,
  IDLE,
  INVITED,
  NEXT_TASK,
  SPINS,
  STATUS,
  stateOf,
  stop,
  TASKS,
  type TaskFunction,
  WORKING,
  work,
} from "./protocol.js";
import { spawnWorker } from "./spawn.js";

export interface Runnable {
  /** Tells it from all others, for the workers' caches. */
  readonly id: number;
  /** What a worker needs to make its own `run`. */
  readonly bytes: Uint8Array;
  readonly run: TaskFunction;
}

/** More threads than this are used only when asked for: memory bandwidth is spent by then. */
const DEFAULT_MAX_THREADS = 16;
/** Starting a worker takes tens of milliseconds of a core, so small programs never do. */
const TASKS_BEFORE_SPAWN = 16;

let defaultThreads: number | undefined;
let control: Int32Array | undefined;
let workers = 0;
let tasksSeen = 0;
let mayWait = true;

/** The most threads that can take part in a job. Each has a number below this. */
export function threadCount(): number {
  if (!heap.shared) return 1;
  defaultThreads ??= Math.min(availableCores(), DEFAULT_MAX_THREADS);
  return settings.threads ?? defaultThreads;
}

/** Returns the or of the tasks' statuses. */
export function runTasks(code: Runnable, args: number, tasks: number): number {
  const threads = tasks > 1 ? Math.min(threadCount(), tasks) : 1;
  if (threads > 1) tasksSeen += tasks;
  const address = threads > 1 && tasksSeen >= TASKS_BEFORE_SPAWN ? publish(code) : 0;
  if (address === 0) return runAlone(code, args, tasks);

  control ??= new Int32Array(new SharedArrayBuffer(4 * stateOf(MAX_THREADS)));
  while (workers < threads - 1) spawnWorker({ memory: heap.memory, control, thread: ++workers });
  control[TASKS] = tasks;
  control[ARGUMENTS] = args;
  control[CODE_ID] = code.id;
  control[CODE_ADDRESS] = address;
  control[CODE_LENGTH] = code.bytes.length;
  control[STATUS] = 0;
  control[NEXT_TASK] = 0;
  for (let thread = 1; thread < threads; thread++) invite(control, stateOf(thread));
  try {
    work(control, code.run, 0);
  } catch (error) {
    stop(control, CRASHED);
    throw error;
  } finally {
    for (let thread = 1; thread < threads; thread++) dismiss(control, stateOf(thread));
    heap.release(address, code.bytes.length);
  }
  return Atomics.load(control, STATUS);
}

function runAlone(code: Runnable, args: number, tasks: number): number {
  for (let task = 0; task < tasks; task++) {
    const status = code.run(args, task, 0);
    if (status !== 0) return status;
  }
  return 0;
}

/** Copies the code to where workers can read it. Returns the address, or 0 if there is no room. */
function publish({ bytes }: Runnable): number {
  const address = heap.takeSmall(bytes.length) || tryAllocate(bytes.length);
  if (address !== 0) heap.views.uint8.set(bytes, address);
  return address;
}

function invite(words: Int32Array, state: number): void {
  const before = Atomics.exchange(words, state, INVITED);
  if (before === ASLEEP) Atomics.notify(words, state);
}

/** Takes back a worker's invitation or, if it has joined the job, waits until it has left. */
function dismiss(words: Int32Array, state: number): void {
  for (let spins = 0; ; spins++) {
    const now = Atomics.load(words, state);
    if (now === INVITED) Atomics.compareExchange(words, state, INVITED, IDLE);
    else if (now !== WORKING && now !== AWAITED) return;
    else if (spins >= SPINS && mayWait) {
      Atomics.compareExchange(words, state, WORKING, AWAITED);
      mayWait = tryToSleep(words, state, AWAITED);
    }
  }
}

function tryToSleep(words: Int32Array, state: number, value: number): boolean {
  try {
    Atomics.wait(words, state, value);
    return true;
  } catch {
    // A browser's main thread may not block.
    return false;
  }
}
