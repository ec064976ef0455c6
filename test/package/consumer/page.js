import { smoke } from "./smoke.js";

const attempts = crossOriginIsolated ? undefined : 10;

function inWebWorker() {
  const worker = new Worker(new URL("./web-worker.js", import.meta.url), { type: "module" });
  worker.postMessage(attempts);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  });
}

const answers = await (location.search === "?worker" ? inWebWorker() : smoke(attempts)).catch(
  String,
);
document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(answers);
