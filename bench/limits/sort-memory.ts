/** Prints the wasm memory that repeated sorts of `length` floats need. */
import { measure, SCHEDULE } from "../harness/timing.js";
import { lz } from "../peers/support/load-lazuli.js";

const { length } = JSON.parse(process.argv[2]);
const sorted = lz.jit(() => lz.sort(lz.sin(lz.arange(length, { dtype: "float32" }))));
await measure(sorted, (output) => output.dispose(), SCHEDULE);
console.log(lz.stats().wasmBytes);
