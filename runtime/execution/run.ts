/** The border between values and a run: brings inputs into wasm memory, and results out as values. */

import type { Plan } from "../../ir/plan/plan.js";
import { type DType, isComplex, storageOf } from "../../ir/types/dtype.js";
import { mergeWords, recode, type Words } from "../memory/dictionary.js";
import { arrayTypeOf, copyInto, type TypedArray } from "../memory/elements.js";
import { heap, SMALL_BYTES } from "../memory/heap.js";
import { type Recipe, Storage } from "../memory/storage.js";
import { Tensor } from "../memory/tensor.js";
import { Block, type Held, releaseAll } from "./block.js";
import { type Environment, execute } from "./execute.js";

/** A plan, and the dtypes of its outputs before strings and complex numbers were lowered. */
export interface Job {
  readonly plan: Plan;
  readonly dtypes: readonly DType[];
  readonly environment: Environment;
}

export function runPlan(job: Job, given: readonly Tensor[]): Tensor[] {
  const usesWords = job.dtypes.includes("string") || given.some(({ words }) => words);
  const words = usesWords
    ? mergeWords(given.flatMap((x) => (x.words ? [x.words] : [])))
    : undefined;
  const inputs = words ? given.map((input) => inDictionary(input, words)) : given;
  return withOutputs(job, inputs, (outputs) =>
    outputs.map(({ block, shape }, at) => {
      const dtype = job.dtypes[at];
      const contents =
        block.bytes <= SMALL_BYTES
          ? copyOut(block, dtype)
          : Storage.adopt(
              giveAway(outputs, at),
              block.bytes,
              recipeFor(job, inputs, at, block.bytes),
            );
      const own = Object.freeze(isComplex(dtype) ? shape.slice(0, -1) : shape);
      return new Tensor(dtype, own, contents, dtype === "string" ? words : undefined);
    }),
  );
}

function inDictionary(input: Tensor, words: Words): Tensor {
  const codes = input.words && input.words !== words && input.view();
  if (!input.words || !(codes instanceof Int32Array)) return input;
  return Tensor.copyOf(input.dtype, input.shape, recode(codes, input.words, words), words);
}

/** Runs a job, and shows its outputs to `take` while the inputs, which they may be, are still pinned. */
function withOutputs<T>(job: Job, inputs: readonly Tensor[], take: (outputs: Held[]) => T): T {
  const pinned: Storage[] = [];
  let held: Held[] = [];
  try {
    for (const { dtype, shape, contents } of inputs) {
      const isLarge = contents instanceof Storage;
      const block = isLarge
        ? Block.borrow(contents.pin(), contents.bytes)
        : copyIn(dtype, contents);
      if (isLarge) pinned.push(contents);
      held.push({ block, shape: isComplex(dtype) ? [...shape, 2] : shape });
    }
    const args = held;
    held = [];
    held = execute(job.plan, args, job.environment);
    return take(held);
  } finally {
    releaseAll(held);
    for (const storage of pinned) storage.unpin();
  }
}

function copyIn(dtype: DType, elements: TypedArray): Block {
  const block = Block.ofBytes(elements.byteLength);
  copyInto(heap.views[storageOf(dtype)], elements, block.address / elements.BYTES_PER_ELEMENT);
  return block;
}

function copyOut({ address, bytes }: Block, dtype: DType): TypedArray {
  const view = heap.views[storageOf(dtype)];
  const [first, length] = [address / view.BYTES_PER_ELEMENT, bytes / view.BYTES_PER_ELEMENT];
  const elements = new (arrayTypeOf(dtype))(length);
  if (length === 1) elements[0] = view[first];
  else copyInto(elements, view.subarray(first, first + length));
  return elements;
}

/** The address of an output's elements in a block that the run will not free. */
function giveAway(outputs: readonly Held[], at: number): number {
  const { block } = outputs[at];
  return (block.isExclusive ? block.retain() : block.copy()).address;
}

/** A smaller result is copied out faster than it is recomputed. */
const RECIPE_FROM = 2 ** 18;
/** A recipe keeps its inputs alive, so they may be at most this many times the result's size. */
const MAX_KEPT_ALIVE = 8;

/** Inputs that have recipes themselves give none, so that no chain of history forms. */
function recipeFor(
  job: Job,
  inputs: readonly Tensor[],
  at: number,
  bytes: number,
): Recipe | undefined {
  const large = inputs.flatMap(({ contents }) => (contents instanceof Storage ? contents : []));
  const keptAlive = large.reduce((sum, storage) => sum + storage.bytes, 0);
  if (bytes < RECIPE_FROM || keptAlive > MAX_KEPT_ALIVE * bytes) return undefined;
  if (large.some((storage) => storage.hasRecipe)) return undefined;
  for (const input of inputs) input.retain();
  return {
    compute: () => withOutputs(job, inputs, (outputs) => giveAway(outputs, at)),
    release() {
      for (const input of inputs) input.release();
    },
  };
}
