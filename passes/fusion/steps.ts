import type { BufferId, Kernel } from "../../ir/plan/kernel.js";
import type { Step } from "../../ir/plan/plan.js";

/** The fields of a step that touches no buffer. Later passes fill in `frees`, `nodes` and `reasons`. */
export const BLANK = { reads: [], writes: [], frees: [], nodes: [], reasons: [] } as const;

export function kernelStep(
  kernel: Kernel,
  writes: readonly BufferId[],
  overwrites: Step<"kernel">["overwrites"] = [],
): Step {
  const used = kernel.arguments.flatMap((argument) =>
    "buffer" in argument ? argument.buffer : [],
  );
  const reads = [...new Set(used)].filter((buffer) => !writes.includes(buffer));
  return { ...BLANK, kind: "kernel", kernel, overwrites, reads, writes };
}
