/** Runs a job's tasks on the caller and on whichever workers turn up, and returns when all are done. */
import { heap } from "../memory/heap.js";
import { tryAllocate } from "../memory/storage.js";
import { settings } from "../settings.js";
import * as protocol from "./protocol.js";
import { availableCores, spawnWorker } from "./spawn.js";

export interface Executable {
  /** Tells it from all others, for the workers' caches. */
  readonly id: number;
  /** What a worker needs to make its own `run`. */
  readonly bytes: Uint8Array;
  readonly run: protocol.TaskFunction;
}

/** More threads than this are used only when asked for: memory bandwidth is spent by then. */
const DEFAULT_MAX_THREADS = 16;
/** Starting a worker takes tens of milliseconds of a core, so small programs never do. */
const TASKS_BEFORE_SPAWN = 16;
/** The caller spins this long for the last tasks before it sleeps, where it is allowed to. */
const SPINS = 200_000;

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
export function runTasks(code: Executable, args: number, tasks: number): number {
  const threads = tasks > 1 ? Math.min(threadCount(), tasks) : 1;
  if (threads > 1) tasksSeen += tasks;
  const address = threads > 1 && tasksSeen >= TASKS_BEFORE_SPAWN && tryAllocate(code.bytes.length);
  if (address) return runShared({ ...code, address }, args, tasks, threads);
  for (let task = 0; task < tasks; task++) {
    const status = code.run(args, task, 0);
    if (status !== 0) return status;
  }
  return 0;
}

/** `address` is a block for the code, through which it reaches the workers. */
function runShared(
  code: Executable & { address: number },
  args: number,
  tasks: number,
  threads: number,
): number {
  control ??= new Int32Array(new SharedArrayBuffer(4 * protocol.WORDS));
  while (workers < threads - 1) spawnWorker({ memory: heap.memory, control, thread: ++workers });

  const { address } = code;
  heap.views.uint8.set(code.bytes, address);
  control[protocol.TASKS] = tasks;
  control[protocol.ARGUMENTS] = args;
  control[protocol.CODE_ID] = code.id;
  control[protocol.CODE_ADDRESS] = address;
  control[protocol.CODE_LENGTH] = code.bytes.length;
  control[protocol.STATUS] = 0;
  control[protocol.NEXT_TASK] = 0;
  Atomics.store(control, protocol.OPEN_TO, threads);
  Atomics.add(control, protocol.GENERATION, 1);
  if (Atomics.load(control, protocol.SLEEPING) > 0) Atomics.notify(control, protocol.GENERATION);
  try {
    protocol.work(control, code.run, 0);
  } catch (error) {
    protocol.stop(control, protocol.CRASHED);
    throw error;
  } finally {
    Atomics.store(control, protocol.OPEN_TO, 0);
    awaitWorkers(control);
    heap.release(address, code.bytes.length);
  }
  return Atomics.load(control, protocol.STATUS);
}

function awaitWorkers(words: Int32Array): void {
  for (let spins = 0; ; spins++) {
    const busy = Atomics.load(words, protocol.BUSY);
    if (busy === 0) return;
    if (spins < SPINS || !mayWait) continue;
    try {
      Atomics.wait(words, protocol.BUSY, busy, 10);
    } catch {
      // A browser's main thread may not block.
      mayWait = false;
    }
  }
}
