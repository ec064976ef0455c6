/** The timing loop. `peers/numpy_peer.py` follows the same schedule. */
import { readFileSync, writeFileSync } from "node:fs";
import type { Schedule, Timing } from "./protocol.js";

export const SCHEDULE: Schedule = {
  warmUp: 200,
  sampling: 300,
  samples: 5,
  slow: 400,
  verySlow: 3000,
};

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The most memory that has been resident since the last reset, on Linux. */
export function peakResident(): number | undefined {
  if (process.platform !== "linux") return undefined;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

function resetPeakResident(): number | undefined {
  try {
    writeFileSync("/proc/self/clear_refs", "5");
    return peakResident();
  } catch {
    return undefined;
  }
}

/** Times `call`, with the release of the result before it, and returns the last result too. */
export async function measure<R>(
  call: () => R | Promise<R>,
  release: (result: R) => void,
  schedule: Schedule,
): Promise<Timing & { result: R }> {
  const resident = resetPeakResident();
  const start = performance.now();
  let result: R = await call();
  const first = performance.now() - start;

  async function timePerCall(calls: number): Promise<number> {
    const before = performance.now();
    for (let i = 0; i < calls; i++) {
      release(result);
      const pending = call();
      result = pending instanceof Promise ? await pending : pending;
    }
    return (performance.now() - before) / calls;
  }

  const samples: number[] = [];
  let latest = first;
  // Short calls are timed in batches of about a millisecond.
  const batch = (): number => Math.ceil(1 / Math.max(latest, 1e-5));
  if (first > schedule.verySlow) samples.push(first);
  else {
    const warm = performance.now() + schedule.warmUp;
    while (performance.now() < warm) {
      latest = await timePerCall(batch());
      if (latest > schedule.slow) samples.push(latest);
    }
    const least = latest > schedule.slow ? 3 : schedule.samples;
    const end = performance.now() + schedule.sampling;
    while (samples.length < least || performance.now() < end) {
      samples.push(await timePerCall(batch()));
    }
  }
  const peakBytes = resident && (peakResident() ?? resident) - resident;
  return { first, samples, peakBytes, result };
}
