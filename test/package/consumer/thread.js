import { isMainThread, Worker } from "node:worker_threads";

if (isMainThread) new Worker(new URL(import.meta.url), { workerData: "the user's own" });
else await import("./script.js");
