/** The native backend: large kernels run as C, and the rest as wasm. */
import { LazuliError } from "../../ir/errors.js";
import type { Kernel } from "../../ir/plan/kernel.js";
import { lowerBound, type Size, upperBound } from "../../ir/types/size.js";
import { type CompiledBackend, environments } from "../execution/backends.js";
import { type Target, WASM } from "../execution/target.js";
import { buildRoutine } from "../language/control.js";
import { settings } from "../settings.js";
import { cacheDirectory, DiskCache } from "./cache.js";
import { findCompiler } from "./compiler.js";
import { findLoader } from "./loader.js";
import { nativeTarget } from "./target.js";
import { Workload } from "./workload.js";

/** Checks that a kernel can be compiled, loaded and run here, and throws if not. */
export function startNative(): CompiledBackend {
  try {
    const compiler = findCompiler(process.env.CC?.trim() || "cc");
    const target = nativeTarget(compiler, new DiskCache(cacheDirectory()), findLoader());
    const trial = buildRoutine("trial", ["uint32", "int32", "int32"], (_, task) => task, "int32");
    target.compile(trial).run(0, 0, 0);
    return nativeBackend(target);
  } catch (cause) {
    throw failure("configure: the native backend cannot start, so nothing has changed", cause);
  }
}

/** `isForced` names kernels that run natively whatever their size, for tests. */
export function nativeBackend(
  target: Target,
  isForced: (kernel: Kernel) => boolean = () => false,
): CompiledBackend {
  let hasFailed = false;
  const guarded: Target = {
    ...target,
    compile(routine) {
      try {
        return target.compile(routine);
      } catch (cause) {
        hasFailed = true;
        environments.native = undefined;
        if (settings.backend === "native") settings.backend = "wasm";
        throw failure(
          "A native kernel could not be built, so the backend is wasm from now on",
          cause,
        );
      }
    },
  };

  const workloads = new WeakMap<Kernel, Workload>();
  const workloadOf = (kernel: Kernel): Workload => {
    const workload = workloads.get(kernel) ?? new Workload(kernel, target.machine);
    workloads.set(kernel, workload);
    return workload;
  };
  const choose = (kernel: Kernel, measure: (size: Size) => number): Target => {
    const workload = workloadOf(kernel);
    const gains = workload.isLarge(measure) && workload.fillsVectors(measure);
    // A value that was dropped from memory is recomputed by the backend that first made it.
    return !hasFailed && (gains || isForced(kernel)) ? guarded : WASM;
  };

  return {
    targetFor: ({ kernel }, frame) => choose(kernel, (size) => frame.size(size)),
    expectedTarget({ kernel }) {
      const workload = workloadOf(kernel);
      const isOpen = workload.sizes.some((size) => typeof size !== "number");
      return isOpen && workload.isLarge(upperBound)
        ? "native if large"
        : choose(kernel, lowerBound).name;
    },
  };
}

const failure = (what: string, cause: unknown): LazuliError =>
  new LazuliError(`${what}. ${cause instanceof Error ? cause.message : cause}`, { cause });
