export { evaluate } from "./evaluate.js";
export { type Jitted, jit } from "./jit/jit.js";
export type { JitOptions } from "./jit/options.js";
export * as tree from "./tree-functions.js";
