/**
 * jax-js runs kernels on threads only where it finds Web Workers, and Node has none. This supplies
 * as much of them as it uses, so that it is not held to one core.
 */
import { resolveObjectURL } from "node:buffer";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";

const PRELUDE = `
const { parentPort } = require("node:worker_threads");
const self = {};
const postMessage = (data) => parentPort.postMessage(data);
parentPort.on("message", (data) => self.onmessage({ data }));
`;

class WebWorker {
  onmessage?: (event: { data: unknown }) => void;
  readonly #worker: Promise<Worker>;

  constructor(url: string) {
    const blob = resolveObjectURL(url);
    if (!blob) throw new Error(`WebWorker: ${url} is not a blob`);
    this.#worker = blob.text().then((source) => {
      const worker = new Worker(PRELUDE + source, { eval: true });
      return worker.on("message", (data) => this.onmessage?.({ data }));
    });
  }

  postMessage(data: unknown): void {
    this.#worker.then((worker) => worker.postMessage(data));
  }
}

export function provideWebWorkers(): void {
  Object.assign(globalThis, { Worker: WebWorker });
  if ("navigator" in globalThis) return;
  Object.assign(globalThis, { navigator: { hardwareConcurrency: availableParallelism() } });
}
