/** Frees each buffer after its last use, and lets an output overwrite an input that dies with it. */

import type { BufferId } from "../ir/plan/kernel.js";
import type { Plan } from "../ir/plan/plan.js";
import { productOf, sameSize } from "../ir/types/size.js";

export function assignBuffers(plan: Plan): Plan {
  const lastUse = new Map<BufferId, number>();
  for (const [at, { reads, writes }] of plan.steps.entries()) {
    for (const buffer of [...reads, ...writes]) lastUse.set(buffer, at);
  }
  for (const { buffer } of plan.outputs) lastUse.delete(buffer);
  const frees: BufferId[][] = plan.steps.map(() => []);
  for (const [buffer, at] of lastUse) frees[at].push(buffer);

  const elementsOf = (buffer: BufferId) => productOf(plan.buffers[buffer].shape);
  const chooseOverwrites = (candidates: readonly (readonly [BufferId, BufferId])[], at: number) => {
    const taken = new Set<BufferId>();
    return candidates.filter(([output, input]) => {
      const isFree = lastUse.get(input) === at && !taken.has(input) && !taken.has(output);
      if (!isFree || !sameSize(elementsOf(output), elementsOf(input))) return false;
      taken.add(input).add(output);
      return true;
    });
  };

  const steps = plan.steps.map((step, at) => ({
    ...step,
    frees: frees[at],
    ...(step.kind === "kernel" && { overwrites: chooseOverwrites(step.overwrites, at) }),
  }));
  return { ...plan, steps };
}
