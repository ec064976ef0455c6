/** The side of the protocol that runs in a JS contender's process. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Operation } from "../workloads/row.js";
import { type DType, type HostArray, readArray, writeArray } from "./arrays.js";
import type { Attempt, Job, Reply } from "./protocol.js";
import { measure } from "./timing.js";

type Call<R> = () => R[] | Promise<R[]>;

/** The call to time, or several ways to write it, by name. The fastest counts. */
type Forms<R> = Call<R> | Record<string, Call<R>>;

/** A library whose inputs have type `A` and whose outputs have type `R`. */
export interface Library<A, R = A> {
  readonly version: string;
  /** The dtypes that it has, if not all. */
  readonly dtypes?: readonly DType[];
  /** Puts an input into the library's own memory. Not timed. */
  load(input: HostArray): A;
  /** Each prepares, which is not timed, and returns what is. */
  readonly operations: { [K in Operation]?: (...inputs: A[]) => Forms<R> | Promise<Forms<R>> };
  /** Frees an output. Timed. */
  release?(output: R): void;
  /** An output as a typed array, a flat list or a number. Not timed. */
  read(output: R): unknown;
}

export const job: Job = JSON.parse(process.argv[2]);

export function versionOf(name: string): string {
  const manifest = new URL(`node_modules/${name}/package.json`, import.meta.url);
  return JSON.parse(readFileSync(manifest, "utf8")).version;
}

async function attemptAll<A, R>(library: Library<A, R>): Promise<Attempt[]> {
  const prepare = library.operations[job.operation];
  if (!prepare || job.inputs.some(({ dtype }) => library.dtypes?.includes(dtype) === false)) {
    return [];
  }
  const hostArrays = job.inputs.map(readArray);
  const forms = await prepare(...hostArrays.map((input) => library.load(input)));
  const release = (outputs: R[]): void => {
    for (const output of outputs) library.release?.(output);
  };
  const attempts: Attempt[] = [];
  for (const [form, call] of Object.entries(typeof forms === "function" ? { "": forms } : forms)) {
    const { result, ...timing } = await measure<R[]>(call, release, job.schedule);
    const outputs = [];
    for (const [i, output] of result.entries()) {
      const path = join(job.outputFolder, `${attempts.length}-${i}`);
      outputs.push(writeArray(path, await library.read(output)));
    }
    attempts.push({ form, ...timing, outputs });
  }
  // Held until now, because freeing them during a call would hide that much of its memory.
  hostArrays.length = 0;
  return attempts;
}

export async function serve<A, R = A>(library: Library<A, R>): Promise<void> {
  const reply: Reply = {
    version: library.version,
    operations: Object.keys(library.operations),
    attempts: await attemptAll(library),
  };
  process.stdout.write(`\n${JSON.stringify(reply)}\n`, () => process.exit());
}
