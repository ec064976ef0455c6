/** A pass over few rows, which threads share out by cutting it along its length. */
import type { Code } from "../../ir/plan/kernel.js";
import { loop, when } from "../language/control.js";
import type { Pointer } from "../language/memory.js";
import { type Value, variable } from "../language/value.js";
import { ceilDivide, entry, type Launch, roundUp, specialised, tasksFor } from "./entry.js";
import { forEachOverlapping, overlappingLanes } from "./loops/overlap.js";
import type { PassCode, States } from "./loops/passes.js";
import { Position } from "./loops/position.js";
import { forEachRow, WHOLE_VECTORS } from "./loops/rows.js";
import { granuleOf, lengthOf, measure, toValue, vectorsFor } from "./loops/walk.js";

/** Rows that give fewer tasks than this are also cut along their pass. */
const ENOUGH_TASKS = 16;
/** Vectors across rows take a strip of this many rows, and a block of this many steps of the pass. */
const STRIP = 4096;
const BLOCK = 16;
/** Short rows lie together in memory, so they take longer blocks. */
const SHORT_ROWS_BLOCK = 32;
/** Up to this many elements stay in cache, in whatever order they are read. */
const CACHED = 2 ** 14;
/**
 * A processor fetches ahead for each load in the code that moves by a steady stride. So a cheap pass
 * over many elements takes shorter blocks, and has loads of its own for each of their steps.
 */
const UNROLLED = { block: 8, mostCost: 16, fromElements: 2 ** 18 };

/**
 * Runs a nest's only pass in parts that leave their states in memory, and then joins those in order.
 * The parts depend on the sizes alone, so the result is the same on any number of threads. Where
 * vectors run across rows, as in a sum down columns, blocks also make the loads follow memory.
 * The function that it gives says whether it ran.
 */
export function sharedPass(
  code: Code<"nest">,
  pass: PassCode,
): (launch: Launch, rows: number) => boolean {
  const { form } = code;
  const { accumulators } = pass;
  const isAcross = form.vectors === "outer";
  const [rowGranule, granule] = [form.outer, pass.pass.axes].map((axes) => granuleOf(code, axes));
  const fields = { saved: "uint64", rows: "count", parts: "count", strip: "count" } as const;

  /** For each value of each state, the array that holds it for every row of a part. */
  const arraysOf = (saved: Pointer, rows: Value, parts: Value, part: Value): Pointer[][] => {
    let arrays = 0;
    return accumulators.map(({ dtypes }) =>
      dtypes.map((dtype) => saved.plus(parts.mul(arrays++).add(part).mul(rows)).as(dtype)),
    );
  };
  const loadStates = (arrays: Pointer[][], row: Position, place: Value): Value[][] =>
    arrays.map((state) => state.map((array) => array.load(place, row.lanes)));

  /** A number is the lanes of short rows, which end in an overlapping vector. */
  const accumulating = specialised((way: "looped" | "unrolled" | number) =>
    entry("part", { ...fields, each: "count" }, (task, given) => {
      const unrolls = way === "unrolled";
      const { saved, rows, parts, strip, each } = given;
      const part = task.index.rem(parts);
      const arrays = arraysOf(saved, rows, parts, part);
      const [top, first] = [task.index.div(parts).mul(strip), part.mul(each)];
      const outside = Position.of(task, code);
      const length = toValue(lengthOf(outside, pass.pass.axes));
      const [widest] = vectorsFor(outside, form.outer).widths;
      const block = unrolls
        ? UNROLLED.block
        : roundUp(way === "looped" ? BLOCK : SHORT_ROWS_BLOCK, granule);
      const rowRange = [top, top.add(rows.sub(top).min(strip))] as const;
      const runBlock = (start: Value, end: Value): void => {
        /** It gives the function that saves the states. */
        const runRow = (row: Position, place: Value) => {
          const states = pass.start(row);
          if (isAcross) when(start.ne(first), () => resume(states, loadStates(arrays, row, place)));
          const inLoop = (): void => pass.run(row, states, [start, end]);
          const unrolled = (): void => pass.runUnrolled(row, states, start, block);
          if (unrolls && row.lanes === widest) when(end.sub(start).eq(block), unrolled, inLoop);
          else inLoop();
          return () => {
            for (const [at, array] of arrays.flat().entries())
              array.store(place, states.flat()[at]);
          };
        };
        if (typeof way === "number")
          forEachOverlapping(outside.within().hoist(pass.roots, true), form.outer[0], way, runRow);
        else forEachRow(task, code, [pass], rowRange, (row, place) => runRow(row, place)(), []);
      };
      const range = [first, first.add(length.sub(first).min(each))] as const;
      if (isAcross) task.inBatches(range, block, runBlock);
      else runBlock(...range);
    }),
  );

  const finish = entry("join", fields, (task, { saved, rows, parts, strip }) =>
    forEachRow(task, code, [], task.share(rows, strip), (row, place) => {
      const stateOf = (part: Value) => loadStates(arraysOf(saved, rows, parts, part), row, place);
      const states = stateOf(toValue(0)).map((state) => state.map(variable));
      loop(1, parts, (part) => {
        for (const [at, later] of stateOf(part).entries())
          accumulators[at].merge(states[at], later);
      });
      pass.finish(row, states).store(form.results);
    }),
  );

  const valueCount = accumulators.flatMap(({ dtypes }) => dtypes).length;
  const isSequential = accumulators.some((each) => each.isSequential);
  const mayUnroll =
    isAcross && pass.pass.axes.length === 1 && granule === 1 && code.cost <= UNROLLED.mostCost;
  const mayOverlap = isAcross && form.outer.length === 1 && pass.pass.stores.length === 0;
  return (launch, rows) => {
    const length = measure(launch, code, pass.pass.axes);
    const tasks = tasksFor(launch.work);
    const strip = roundUp(isAcross ? STRIP : 1, rowGranule);
    const strips = ceilDivide(rows, strip);
    const wanted = Math.min(tasks, isAcross ? ENOUGH_TASKS : Infinity);
    const most = isSequential || strips >= ENOUGH_TASKS ? 1 : ceilDivide(wanted, strips);
    const needsBlocks = isAcross && length > 2 * BLOCK && rows * length > CACHED;
    if (length === 0 || (most === 1 && !needsBlocks)) return false;
    const each = roundUp(ceilDivide(length, most), (isAcross ? 1 : WHOLE_VECTORS) * granule);
    const parts = ceilDivide(length, each);
    const values = { saved: launch.scratch(8 * valueCount * parts * rows), rows, parts, strip };
    const unrolls = mayUnroll && rows * length >= UNROLLED.fromElements;
    const lanes = mayOverlap ? overlappingLanes(launch, code, form.outer) : undefined;
    accumulating(lanes ?? (unrolls ? "unrolled" : "looped"))(launch, strips * parts, {
      ...values,
      each,
    });
    const joined = isAcross ? strip : rows;
    if (form.results.length > 0)
      finish(launch, ceilDivide(rows, joined), { ...values, strip: joined });
    return true;
  };
}

function resume(states: States, saved: readonly (readonly Value[])[]): void {
  for (const [at, value] of saved.flat().entries()) states.flat()[at].set(value);
}
