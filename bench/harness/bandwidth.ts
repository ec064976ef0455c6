/** Prints the bytes per second that all cores together move with the C library's own loops. */
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { isMainThread, parentPort, Worker } from "node:worker_threads";

/** For each thread, and far larger than its share of any cache. */
const BYTES = 128 * 2 ** 20;
const MILLISECONDS = 300;

type Method = "read" | "copy";

if (isMainThread) {
  const script = new URL(import.meta.url);
  const workers = Array.from({ length: availableParallelism() }, () => new Worker(script));
  const answers = () => Promise.all(workers.map((worker) => once(worker, "message")));
  await answers();
  let best = 0;
  for (const method of ["read", "copy", "read", "copy"] satisfies Method[]) {
    for (const worker of workers) worker.postMessage(method);
    const rates = await answers();
    best = Math.max(
      best,
      rates.reduce((total, [rate]) => total + rate, 0),
    );
  }
  process.stdout.write(`${best}\n`, () => process.exit());
} else {
  const [source, target] = [Buffer.alloc(BYTES, 1), Buffer.alloc(BYTES, 1)];
  const move: Record<Method, () => number> = {
    read: () => (source.includes(0) ? 0 : BYTES),
    copy: () => 2 * source.copy(target),
  };
  parentPort?.on("message", (method: Method) => {
    const start = performance.now();
    let moved = 0;
    while (performance.now() - start < MILLISECONDS) moved += move[method]();
    parentPort?.postMessage((1000 * moved) / (performance.now() - start));
  });
  parentPort?.postMessage("ready");
}
