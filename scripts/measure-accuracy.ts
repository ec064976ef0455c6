/**
 * Prints the worst error of each transcendental function, as the table of docs/accuracy.md.
 *
 *     npx tsx scripts/measure-accuracy.ts [millions of samples] [function …]
 */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { bytesIn } from "../runtime/memory/elements.js";
import { drawArguments, kernelOf, TRANSCENDENTALS } from "../test/runtime/math/arguments.js";

const JUDGE = fileURLToPath(new URL("measure-accuracy.py", import.meta.url));
const BATCH = 1_000_000;

function worstError(op: string, dtype: string, batches: number): number {
  const kernel = kernelOf(op, dtype);
  let worst = 0;
  for (let seed = 1; seed <= batches; seed++) {
    const operands = drawArguments(op, dtype, BATCH, seed);
    const input = Buffer.concat([kernel(...operands), ...operands].map(bytesIn));
    worst = Math.max(worst, Number(execFileSync("python3", [JUDGE, op, dtype], { input })));
  }
  return worst;
}

const [millions = "4", ...chosen] = process.argv.slice(2);
console.log("| function | float32 | float64 |\n| --- | --- | --- |");
for (const op of chosen.length > 0 ? chosen : TRANSCENDENTALS) {
  const errors = ["float32", "float64"].map((dtype) => worstError(op, dtype, Number(millions)));
  console.log(`| \`${op}\` | ${errors.map((error) => error.toFixed(2)).join(" | ")} |`);
}
