export type Backend = "wasm" | "reference" | "native";

export interface Settings {
  /** How many threads run kernels, the caller included. Unset, it follows the machine. */
  threads: number | undefined;
  /** The most bytes that arrays may take in wasm memory at one time. */
  memoryLimit: number;
  backend: Backend;
}

/** All that a 32-bit wasm memory can address. */
export const ADDRESS_SPACE = 2 ** 32;

export const MAX_THREADS = 64;

export const settings: Settings = {
  threads: undefined,
  memoryLimit: ADDRESS_SPACE,
  backend: "wasm",
};

export const counters = { kernelsCompiled: 0, kernelsLaunched: 0 };
