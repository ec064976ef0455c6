/** A worker thread. It never returns to its event loop: jobs and their code arrive in shared memory. */
import {
  ASLEEP,
  AWAITED,
  bindNative,
  CODE_ADDRESS,
  CODE_ID,
  CODE_LENGTH,
  CRASHED,
  IDLE,
  INVITED,
  SPINS,
  stateOf,
  stop,
  WORKING,
  work,
} from "./protocol.js";

/** @import { NativeCode, TaskFunction } from "./protocol.js" */

const MAX_CACHED = 512;

/**
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {WebAssembly.Memory} memory
 */
function instantiate(bytes, memory) {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
  return /** @type {TaskFunction} */ (exports.run);
}

/** @param {Uint8Array} bytes */
function bindLoaded(bytes) {
  /** @type {NativeCode} */
  const code = JSON.parse(new TextDecoder().decode(bytes));
  const require = globalThis.process.getBuiltinModule("node:module").createRequire(code.koffi);
  return bindNative(require(code.koffi), code);
}

/**
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {WebAssembly.Memory} memory
 */
function compile(bytes, memory) {
  try {
    return bytes[0] === 0 ? instantiate(bytes, memory) : bindLoaded(bytes);
  } catch {
    // The other threads do such jobs without this one.
    return undefined;
  }
}

/** @param {{ memory: WebAssembly.Memory, control: Int32Array, thread: number }} setup */
function serve({ memory, control, thread }) {
  const state = stateOf(thread);
  /** @type {Map<number, TaskFunction | undefined>} */
  const compiled = new Map();

  function join() {
    for (let spins = 0; ; spins++) {
      const isInvited = Atomics.load(control, state) === INVITED;
      if (isInvited && Atomics.compareExchange(control, state, INVITED, WORKING) === INVITED)
        return;
      if (spins < SPINS) continue;
      Atomics.compareExchange(control, state, IDLE, ASLEEP);
      Atomics.wait(control, state, ASLEEP);
      spins = 0;
    }
  }

  /** @param {number} next */
  function leave(next) {
    if (Atomics.exchange(control, state, next) === AWAITED) Atomics.notify(control, state);
  }

  /**
   * Steps out of the job to compile its code, so that the caller never waits for that.
   *
   * @param {number} id
   */
  function learn(id) {
    const address = control[CODE_ADDRESS] >>> 0;
    const bytes = new Uint8Array(memory.buffer, address, control[CODE_LENGTH]).slice();
    leave(INVITED);
    if (compiled.size >= MAX_CACHED) compiled.clear();
    compiled.set(id, compile(bytes, memory));
  }

  for (;;) {
    join();
    const id = control[CODE_ID];
    const run = compiled.get(id);
    try {
      if (run) work(control, run, thread);
      else if (!compiled.has(id)) {
        learn(id);
        continue;
      }
    } catch {
      if (run) stop(control, CRASHED);
    }
    leave(IDLE);
  }
}

const threads = globalThis.process?.getBuiltinModule?.("node:worker_threads");
if (threads?.workerData) serve(threads.workerData);
else globalThis.addEventListener("message", ({ data }) => serve(data));
