/** What the garbage collector does for arrays that a program forgets. */
import { setTimeout as pause } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import * as lz from "lazuli";
import { afterEach, expect, test } from "vitest";
import { heap } from "../../runtime/memory/heap.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

const MIB = 2 ** 20;
const oneMib = (value) => lz.asarray(new Float32Array(MIB / 4).fill(value));

async function runFinalizers() {
  for (let round = 0; round < 5; round++) {
    await pause(1);
    collect();
  }
}

afterEach(() => lz.configure({ memoryLimit: 2 ** 32 }));

test("forgotten arrays leave wasm memory, and a kept one stays", async () => {
  const kept = oneMib(7);
  const before = heap.used;
  for (const round of [1, 2]) {
    Array.from({ length: 8 }, () => oneMib(round));
    expect(heap.used).toBe(before + 8 * MIB);
    await runFinalizers();
    expect(heap.used).toBe(before);
  }
  expect(kept.get(-1).item()).toBe(7);
});

test("so does one that was outside wasm memory at the first pause, and came back", async () => {
  await runFinalizers();
  lz.configure({ memoryLimit: 1.5 * MIB });
  const arrays = [oneMib(1), oneMib(2)];
  lz.configure({ memoryLimit: 2 ** 32 });
  await runFinalizers();
  const before = heap.used;
  expect(
    lz
      .jit((x) => x.sum())(arrays[0])
      .item(),
  ).toBe(MIB / 4);
  expect(heap.used - before).toBe(MIB);
  arrays.length = 0;
  await runFinalizers();
  expect(heap.used).toBe(before - MIB);
});

test.each([
  ["disposed", (result) => result.dispose()],
  ["forgotten", () => {}],
])("a loop that never pauses keeps no record of its %s results", (_, finish) => {
  lz.configure({ memoryLimit: MIB });
  const [x, step] = [lz.ones([2100]).eval(), lz.jit((x) => x.add(1))];
  const bytesAfter = (steps) => {
    for (let at = 0; at < steps; at++) finish(step(x));
    collect();
    return process.memoryUsage().heapUsed;
  };
  const [warm, steps] = [bytesAfter(10_000), 50_000];
  expect((bytesAfter(steps) - warm) / steps).toBeLessThan(30);
});
