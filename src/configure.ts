import { ValueError } from "../ir/errors.js";
import { heap } from "../runtime/memory/heap.js";
import {
  ADDRESS_SPACE,
  type Backend,
  counters,
  MAX_THREADS,
  settings,
} from "../runtime/settings.js";
import { checkChoice, checkInteger, checkOptions } from "./array/arguments.js";

export interface Configuration {
  /** How many threads run kernels, the caller included. Results do not depend on it. */
  threads?: number;
  /** The most bytes that arrays may take in wasm memory at one time. At most 4 GiB. */
  memoryLimit?: number;
  backend?: Backend;
}

/**
 * Changes the settings that are given, and leaves the others.
 *
 * @example
 * lz.configure({ threads: 2 });
 */
export function configure(options: Configuration): void {
  const call = "configure";
  const given = checkOptions(call, options, ["threads", "memoryLimit", "backend"]);
  const inRange = (name: "threads" | "memoryLimit", most: number): number | undefined => {
    if (given[name] === undefined) return undefined;
    const value = checkInteger(call, name, given[name]);
    if (value >= 1 && value <= most) return value;
    throw new ValueError(`${call}: ${name} must be from 1 to ${most}, but got ${value}`);
  };
  const backends = ["wasm", "reference", "native"] as const;
  Object.assign(settings, {
    threads: inRange("threads", MAX_THREADS) ?? settings.threads,
    memoryLimit: inRange("memoryLimit", ADDRESS_SPACE) ?? settings.memoryLimit,
    backend: checkChoice(call, "backend", given.backend ?? settings.backend, backends),
  });
}

export interface Stats {
  readonly kernelsCompiled: number;
  readonly kernelsLaunched: number;
  /** The size of the wasm memory, which never shrinks. */
  readonly wasmBytes: number;
}

/**
 * What the engine has done so far.
 *
 * @example
 * lz.stats().wasmBytes > 0; // true
 */
export const stats = (): Stats => ({ ...counters, wasmBytes: heap.views.uint8.length });
