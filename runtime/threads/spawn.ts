/** Starts workers in whatever runtime this is, without importing a Node module. */

const node = globalThis.process?.getBuiltinModule?.bind(globalThis.process);

export function availableCores(): number {
  return node?.("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** A worker that cannot start costs only speed, so no failure is reported. */
export function spawnWorker(setup: object): void {
  try {
    if (node) {
      const { Worker } = node("node:worker_threads");
      const file = new URL("./worker.js", import.meta.url);
      // The program's own flags, such as a TypeScript loader, would only slow the worker's start.
      new Worker(file, { workerData: setup, execArgv: [] }).on("error", () => {}).unref();
      return;
    }
    // Bundlers look for exactly this expression.
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    worker.addEventListener("error", (event) => event.preventDefault());
    worker.postMessage(setup);
  } catch {
    // The caller does the work.
  }
}
