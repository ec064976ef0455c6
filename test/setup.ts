import { verify } from "../ir/verify.js";
import { pipelineHooks } from "../passes/pipeline.js";
import { configure } from "../src/configure.js";

pipelineHooks.afterPass = (pass, graph) => verify(graph, `after ${pass.name}`);

// LAZULI_BACKEND=reference runs the whole suite on another backend.
if (process.env.LAZULI_BACKEND) configure({ backend: process.env.LAZULI_BACKEND });
