/** A worker thread. It never returns to its event loop: jobs and their code arrive in shared memory. */
import * as protocol from "./protocol.js";

/** Kernels follow each other closely, so look for the next one this many times before sleeping. */
const SPINS = 150_000;
const MAX_CACHED = 512;

/**
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {WebAssembly.Memory} memory
 */
function instantiate(bytes, memory) {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
  return /** @type {protocol.TaskFunction} */ (exports.run);
}

/** @param {Uint8Array} bytes */
function bindLoaded(bytes) {
  /** @type {protocol.NativeCode} */
  const code = JSON.parse(new TextDecoder().decode(bytes));
  const require = globalThis.process.getBuiltinModule("node:module").createRequire(code.koffi);
  return protocol.bindNative(require(code.koffi), code);
}

/** @param {{ memory: WebAssembly.Memory, control: Int32Array, thread: number }} setup */
function serve({ memory, control, thread }) {
  /** @type {Map<number, protocol.TaskFunction>} */
  const compiled = new Map();

  /** @returns {protocol.TaskFunction | undefined} */
  function currentCode() {
    const id = control[protocol.CODE_ID];
    if (compiled.has(id)) return compiled.get(id);
    if (compiled.size >= MAX_CACHED) compiled.clear();
    try {
      const address = control[protocol.CODE_ADDRESS] >>> 0;
      const bytes = new Uint8Array(memory.buffer, address, control[protocol.CODE_LENGTH]).slice();
      compiled.set(id, bytes[0] === 0 ? instantiate(bytes, memory) : bindLoaded(bytes));
    } catch {
      // It has claimed nothing yet, so the other threads do the job without it.
    }
    return compiled.get(id);
  }

  for (;;) {
    const generation = Atomics.load(control, protocol.GENERATION);
    Atomics.add(control, protocol.BUSY, 1);
    try {
      const run = thread < Atomics.load(control, protocol.OPEN_TO) && currentCode();
      if (run) protocol.work(control, run, thread);
    } catch {
      protocol.stop(control, protocol.CRASHED);
    }
    if (Atomics.sub(control, protocol.BUSY, 1) === 1) Atomics.notify(control, protocol.BUSY);

    let spins = SPINS;
    while (spins > 0 && Atomics.load(control, protocol.GENERATION) === generation) spins--;
    if (spins > 0) continue;
    Atomics.add(control, protocol.SLEEPING, 1);
    Atomics.wait(control, protocol.GENERATION, generation);
    Atomics.sub(control, protocol.SLEEPING, 1);
  }
}

const threads = globalThis.process?.getBuiltinModule?.("node:worker_threads");
if (threads?.workerData) serve(threads.workerData);
else globalThis.addEventListener("message", ({ data }) => serve(data));
