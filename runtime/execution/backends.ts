/** The compiled backends. Importing `lazuli/native` adds one. */
import type { Backend } from "../settings.js";
import type { Environment } from "./execute.js";
import { WASM } from "./target.js";

export const environments: Partial<Record<Backend, Environment>> = {
  wasm: { targetFor: () => WASM },
};
