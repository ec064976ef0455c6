import { setTimeout } from "node:timers/promises";
import * as lz from "lazuli";
import { expect, test } from "vitest";
import { breakIf, buildRoutine, forever, when } from "../../runtime/language/control.js";
import { Pointer } from "../../runtime/language/memory.js";
import { constant, variable } from "../../runtime/language/value.js";
import { heap } from "../../runtime/memory/heap.js";
import { allocate } from "../../runtime/memory/storage.js";
import { runTasks } from "../../runtime/threads/pool.js";
import { CRASHED } from "../../runtime/threads/protocol.js";
import { instantiate } from "../../runtime/wasm/instantiate.js";

let ids = 1e6;

/** A job whose tasks take a little while each, and then run `body`. */
function job(body) {
  const routine = buildRoutine(
    "probe",
    ["uint32", "int32", "int32"],
    (args, task, thread) => {
      const [words, steps] = [new Pointer("int32", args), variable(0)];
      forever(() => {
        words.store(task, steps);
        steps.increase(1);
        breakIf(steps.gt(100_000));
      });
      body(words, task, thread);
      return constant("int32", 0);
    },
    "int32",
  );
  return { ...instantiate(routine), id: ids++ };
}

/** Repeats until `attempt` holds. Workers start in their own time, and the caller never waits for them. */
async function eventually(attempt) {
  while (!attempt()) await setTimeout(5);
}

const TASKS = 64;
const words = allocate(4 * TASKS);
const whoRan = job((array, task, thread) => array.store(task, thread));

function threadsThatRan() {
  runTasks(whoRan, words, TASKS);
  return new Set(heap.views.int32.subarray(words / 4, words / 4 + TASKS));
}

test("workers take tasks, and only as many as are asked for", async () => {
  lz.configure({ threads: 5 });
  await eventually(() => Math.max(...threadsThatRan()) > 1);
  lz.configure({ threads: 2 });
  for (let run = 0; run < 10; run++) expect(Math.max(...threadsThatRan())).toBeLessThan(2);
});

test("a worker that traps ends the job with a status, and serves the next", async () => {
  lz.configure({ threads: 2 });
  const trapsOnWorkers = job((_, task, thread) =>
    when(thread.gt(0), () => new Pointer("int32", constant("uint32", 2 ** 32 - 4)).store(0, task)),
  );
  await eventually(() => runTasks(trapsOnWorkers, words, TASKS) === CRASHED);
  await eventually(() => threadsThatRan().has(1));
  expect(lz.ones([1_000_000]).sum().item()).toBe(1_000_000);
});

test("a worker that cannot compile a job leaves it to the others", () => {
  lz.configure({ threads: 2 });
  const unusable = { ...whoRan, id: ids++, bytes: Uint8Array.of(1, 2, 3) };
  expect(runTasks(unusable, words, TASKS)).toBe(0);
  expect(new Set(heap.views.int32.subarray(words / 4, words / 4 + TASKS))).toEqual(new Set([0]));
});

test("results and errors are the same, bit for bit, on 1, 2 and 5 threads", () => {
  const length = 600_000;
  const x = lz.asarray(Float32Array.from({ length }, (_, at) => Math.sin(at) * 2 ** (at % 23)));
  const bins = lz.asarray(Int32Array.from({ length }, (_, at) => (at * at) % 1009));
  const outcomes = [1, 2, 5].map((threads) => {
    lz.configure({ threads });
    const matrix = x.astype("float64").reshape([-1, 300]);
    const results = lz.evaluate([
      x.sum(),
      x.get(x.gt(0)).mean(),
      matrix.div(3).sum({ axis: 0 }),
      matrix.get(":200").matmul(matrix.get("-90:").T),
      lz.zeros([1009]).at(bins).add(x.astype("float64").div(3)),
      lz.zeros([1009]).at(bins).set(x),
      ...Object.values(lz.uniqueAll(bins)),
    ]);
    expect(() => x.get(lz.arange(length).mul(3)).sum().item()).toThrow(
      "index 600000 is out of range",
    );
    return results.map((each) => Buffer.from(each.data().buffer).toString("base64"));
  });
  expect(outcomes[1]).toEqual(outcomes[0]);
  expect(outcomes[2]).toEqual(outcomes[0]);
});
