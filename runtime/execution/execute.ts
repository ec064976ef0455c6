/** Runs a plan's steps in order. */
import { enforce, expectShape, withinBounds } from "../../ir/ops/conditions.js";
import type { Plan, Step } from "../../ir/plan/plan.js";
import { heap } from "../memory/heap.js";
import type { Held } from "./block.js";
import { type Execute, runCond, runScan, runWhile } from "./control.js";
import { Frame } from "./frame.js";
import { KernelLaunch } from "./launch.js";
import type { Target } from "./target.js";

/** Wraps each step, for a profile. `run` gives the launch if the step is a kernel. */
export type StepObserver = (step: Step, frame: Frame, run: () => KernelLaunch | undefined) => void;

export interface Environment {
  /** Chooses the target of a kernel whose outputs have been allocated. */
  targetFor(step: Step<"kernel">, frame: Frame): Target;
  readonly observe?: StepObserver;
}

/** Takes over the arguments, even if it throws, and hands over the outputs. */
export function execute(plan: Plan, args: readonly Held[], environment: Environment): Held[] {
  const frame = new Frame(plan);
  for (let at = 0; at < args.length; at++) frame.put(plan.parameters[at], args[at]);
  const { observe } = environment;
  try {
    for (const step of plan.steps) {
      if (observe) observe(step, frame, () => runStep(step, frame, environment));
      else runStep(step, frame, environment);
      frame.free(step.frees);
    }
    return plan.outputs.map((view) => frame.hold(view));
  } finally {
    frame.freeAll();
  }
}

function runStep(step: Step, frame: Frame, environment: Environment): KernelLaunch | undefined {
  switch (step.kind) {
    case "kernel":
      return runKernel(step, frame, environment);
    case "copy": {
      const source = frame.block(step.reads[0]);
      const isSpare = source.isExclusive && step.frees.includes(step.reads[0]);
      frame.blocks[step.writes[0]] = isSpare ? source.retain() : source.copy();
      break;
    }
    case "size": {
      const value = heap.views.int32[frame.block(step.reads[0]).address / 4];
      frame.bind(step.symbol, withinBounds(step.symbol, value));
      break;
    }
    case "check":
      enforce(step.condition, frame.size(step.condition.left), frame.size(step.condition.right));
      break;
    case "shape": {
      const [stated, actual = []] = [frame.shape(step.shape), frame.shapes[step.buffer]];
      if (actual.length > 0) expectShape(step.of, stated, actual);
      else expectShape(step.of, stated.slice(0, 1), [0]);
      break;
    }
    default:
      runControl(step, frame, (plan, args) => execute(plan, args, environment));
  }
  return undefined;
}

function runKernel(step: Step<"kernel">, frame: Frame, environment: Environment): KernelLaunch {
  for (const [output, input] of step.overwrites) {
    const block = frame.block(input);
    if (block.isExclusive && !frame.blocks[output]) frame.blocks[output] = block.retain();
  }
  if (step.kernel.form.kind !== "unique") {
    for (const buffer of step.writes) if (!frame.blocks[buffer]) frame.allocate(buffer);
  }
  const launch = new KernelLaunch(step, frame, environment.targetFor(step, frame));
  launch.start();
  return launch;
}

function runControl(step: Step<"cond" | "while" | "scan">, frame: Frame, run: Execute): void {
  const operands = step.operands.map((view) => frame.hold(view));
  frame.free(step.frees);
  const results =
    step.kind === "cond"
      ? runCond(step, operands, run)
      : step.kind === "while"
        ? runWhile(step, operands, run)
        : runScan(step, operands, frame.size(step.length), run);
  for (const [at, result] of results.entries()) {
    if (step.outputs[at] >= 0) frame.put(step.outputs[at], result);
    else result.block.release();
  }
}
