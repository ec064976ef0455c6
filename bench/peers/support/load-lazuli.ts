import type * as Lazuli from "lazuli";
import type { LazuliSetup } from "../../harness/protocol.js";

const { main, native, threads }: LazuliSetup = JSON.parse(process.argv[2]).lazuli;

/** Lazuli, loaded and configured as this process's argument asks. */
export const lz: typeof Lazuli = await import(main);

if (native) await import(native);
lz.configure({ threads, backend: native ? "native" : "wasm" });
