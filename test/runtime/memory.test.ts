import fc from "fast-check";
import * as lz from "lazuli";
import { afterEach, describe, expect, test } from "vitest";
import { Heap, heap } from "../../runtime/memory/heap.js";

const MIB = 2 ** 20;
const floats = (mib) => (mib * MIB) / 4;
const counting = (mib) =>
  lz.asarray(Float32Array.from({ length: floats(mib) }, (_, at) => at % 100));
const ends = (x) => [x.get(1).item(), x.get(-1).item()];

afterEach(() => lz.configure({ memoryLimit: 2 ** 32 }));

test("the allocator never hands out overlapping blocks, and merges what is freed", () => {
  const requests = fc.array(fc.tuple(fc.nat(200_000), fc.nat(3)), { maxLength: 60, size: "max" });
  const own = new Heap();
  const property = fc.property(requests, (list) => {
    const taken = [];
    for (const [bytes, freed] of list) {
      const start = own.takeWarm(bytes) || own.takeFresh(bytes, 64 * MIB);
      expect(
        taken.filter(([other, length]) => start < other + length && other < start + bytes),
      ).toEqual([]);
      taken.push([start, bytes]);
      if (freed < taken.length - 1) own.release(...taken.splice(freed, 1)[0]);
    }
    for (const block of taken) own.release(...block);
    expect(own.used).toBe(0);
    own.release(own.takeWarm(64 * MIB) || own.takeFresh(64 * MIB, 64 * MIB) || NaN, 64 * MIB);
  });
  fc.assert(property, { seed: 11, numRuns: 40 });
  expect(own.takeWarm(64 * MIB)).toBeGreaterThan(0);
});

describe("under a memory limit", () => {
  test("results that are never disposed leave wasm memory, and all stay right", () => {
    lz.configure({ memoryLimit: 8 * MIB });
    const x = counting(1);
    const fromOneInput = Array.from({ length: 20 }, (_, k) => x.add(k + 3).eval());
    const chained = [x];
    for (let k = 0; k < 20; k++) chained.push(chained[k].add(5).eval());
    expect(heap.used).toBeLessThanOrEqual(8 * MIB);
    const last = (floats(1) - 1) % 100;
    for (const [k, each] of fromOneInput.entries())
      expect(ends(each)).toEqual([k + 4, last + k + 3]);
    for (const [k, each] of chained.entries())
      expect(ends(each)).toEqual([1 + 5 * k, last + 5 * k]);
  });

  test("a result outlives the disposed input that it could be recomputed from", () => {
    lz.configure({ memoryLimit: 4 * MIB });
    const x = counting(1);
    const doubled = lz.jit((input) => input.mul(2))(x);
    x.dispose();
    for (let k = 0; k < 6; k++) counting(1);
    expect(doubled.get(7).item()).toBe(14);
  });

  test("a step that needs more is refused with the sizes, and nothing is lost", () => {
    const x = counting(1);
    lz.configure({ memoryLimit: 4 * MIB });
    const tooLarge = lz.concat([x, x, x, x, x]);
    expect(() => tooLarge.eval()).toThrow(lz.MemoryError);
    expect(() => tooLarge.eval()).toThrow(/needs 5 MiB .* the limit is 4 MiB/);
    expect(x.get(42).item()).toBe(42);
    lz.configure({ memoryLimit: 64 * MIB });
    expect(tooLarge.eval().shape).toEqual([floats(5)]);
  });

  test("a buffer with a large bound takes only its real size", () => {
    const x = counting(1);
    lz.configure({ memoryLimit: 8 * MIB });
    const outer = lz
      .uniqueValues(x)
      .get(":", null)
      .mul(lz.uniqueValues(x.add(1)));
    expect(outer.eval().shape).toEqual([100, 100]);
  });

  test("a chain of updates reuses one buffer", () => {
    lz.configure({ memoryLimit: 5 * MIB });
    let x = lz.zeros([floats(4)], { dtype: "float32" });
    for (let k = 0; k < 4; k++)
      x = x
        .at([k])
        .set(k + 1)
        .mul(2);
    expect(x.eval().get(":5").toArray()).toEqual([16, 16, 12, 8, 0]);
  });
});

test.each([
  ["more bytes than wasm can address", () => lz.zeros([2 ** 30]).eval()],
  [
    "more elements than an array holds",
    () =>
      lz
        .ones([2 ** 20, 2 ** 20])
        .sum()
        .item(),
  ],
])("%s are refused at once", (_, run) => expect(run).toThrow(lz.MemoryError));

test("disposing the only handle frees at once, and failed runs leak nothing", () => {
  const x = counting(1);
  const pick = lz.jit((input, at) => lz.sort(input).get(at).add(input));
  const before = heap.used;
  pick(x, lz.asarray(3, { dtype: "int32" })).dispose();
  expect(() => pick(x, lz.asarray(1e9, { dtype: "int32" }))).toThrow(lz.IndexError);
  expect(heap.used).toBeLessThanOrEqual(before);
});
