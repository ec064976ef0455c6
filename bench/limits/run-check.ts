/** Runs one check, and prints its findings. */
import type { Check, CheckId } from "./check.js";
import { above2GiB, chained, past4GiB, sameInput, training } from "./memory.js";
import { compile, idle, scaling } from "./time.js";

const CHECKS: Record<CheckId, Check> = {
  compile,
  scaling,
  "same-input": sameInput,
  chained,
  "past-4-gib": past4GiB,
  "above-2-gib": above2GiB,
  training,
  idle,
};

const { id, scale }: { id: CheckId; scale: number } = JSON.parse(process.argv[2]);
console.log(JSON.stringify(await CHECKS[id](scale)));
