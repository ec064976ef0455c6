export * as nn from "../nn/nn.js";
export * as random from "../random/random.js";
export { cond, type ScanOptions, scan, whileLoop } from "./control.js";
export { evaluate } from "./evaluate.js";
export { type GradOptions, grad, jvp, stopGradient, valueAndGrad, vjp } from "./grad.js";
export { type Jitted, jit } from "./jit/jit.js";
export type { JitOptions } from "./jit/options.js";
export * as tree from "./tree-functions.js";
export { type VmapOptions, vmap } from "./vmap.js";
