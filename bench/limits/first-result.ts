/** Prints how long it takes to import Lazuli and read a first result. */
import type * as Lazuli from "lazuli";

const { main } = JSON.parse(process.argv[2]).lazuli;
const start = performance.now();
const lz: typeof Lazuli = await import(main);
const result = lz.asarray([1, 2, 3]).mul(2).sum().item();
const elapsed = performance.now() - start;
if (result !== 12) throw new Error(`expected 12, but got ${result}`);
console.log(elapsed);
