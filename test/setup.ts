import { vi } from "vitest";
import { verify } from "../ir/verify.js";
import { pipelineHooks } from "../passes/pipeline.js";
import { configure } from "../src/configure.js";

pipelineHooks.afterPass = (pass, graph) => verify(graph, `after ${pass.name}`);

if (process.env.LAZULI_BACKEND === "native") {
  (await import("./native/force.js")).forceNative();
  vi.setConfig({ testTimeout: 300_000, hookTimeout: 300_000 });
}

// LAZULI_BACKEND=reference or native runs the whole suite on another backend.
if (process.env.LAZULI_BACKEND) configure({ backend: process.env.LAZULI_BACKEND });
