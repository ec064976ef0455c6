/** The kernel language compiled to C, against the same routines as wasm, which are tested against JS. */
import { describe, expect, test } from "vitest";
import { WASM } from "../../runtime/execution/target.js";
import { heap } from "../../runtime/memory/heap.js";
import { allocate } from "../../runtime/memory/storage.js";
import { findCompiler } from "../../runtime/native/compiler.js";
import { mismatches } from "../runtime/samples.js";
import { CASES, runCases } from "./language-cases.js";
import { canCompile, IS_NATIVE_RUN, SYSTEM_COMPILER, targetOf } from "./toolchain.js";

const LANES = [1, 4, 8, 16, 32];

/** Both compilers, for each instruction set that this processor can run, and under the sanitizer. */
function allCompilers() {
  const { instructions } = findCompiler("gcc").processor;
  const older = { avx512: ["haswell", "x86-64"], avx2: ["x86-64"] }[instructions] ?? [];
  const options = ["", ...older.map((name) => ` -march=${name}`)];
  return [
    ...["gcc", "clang"].flatMap((name) => options.map((option) => name + option)),
    "gcc -fsanitize=undefined,float-cast-overflow -fsanitize-undefined-trap-on-error",
  ];
}

const on = (target) => (routine, bytes) => {
  const { run } = target.compile(routine);
  const address = allocate(bytes.length);
  heap.views.uint8.set(bytes, address);
  run(address, 0, 0);
  const after = heap.bytesAt(address, bytes.length).slice();
  heap.release(address, bytes.length);
  return after;
};

/** Each case runs at `count` of the lane counts, in turn, since compiling takes most of the time. */
const withLanes = (cases, count, turn) =>
  cases.flatMap((each, at) =>
    LANES.slice(0, count).map((_, more) => ({
      ...each,
      lanes: LANES[(at + turn + 2 * more) % LANES.length],
    })),
  );

const RUNS = IS_NATIVE_RUN
  ? allCompilers().map((command, turn) => [command, turn === 0 ? LANES.length : 2, turn])
  : [[SYSTEM_COMPILER, 1, 0]];

describe.runIf(canCompile()).each(RUNS)("%s", (command, count, turn) => {
  test.each(Object.keys(CASES))("%s give what wasm gives", (group) => {
    const cases = withLanes(CASES[group], count, turn);
    const [actual, expected] = [targetOf(command), WASM].map((target) =>
      runCases(cases, on(target)),
    );
    const differences = cases.flatMap(({ name, lanes }, at) =>
      mismatches(actual[at], expected[at])
        .slice(0, 1)
        .map(({ row, got, wanted }) => `${name}, ${lanes} lanes, row ${row}: ${got} for ${wanted}`),
    );
    expect(differences).toEqual([]);
  });
});
