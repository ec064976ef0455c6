/**
 * A whole `scan` or `while` as one kernel. Its parts are inlined, with scalars in registers. The host
 * calls it for a stretch of steps at a time, because engines optimise code only between calls.
 */
import type { Binding, Code, Form, Instruction, Local } from "../../ir/plan/kernel.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { when } from "../language/control.js";
import { Pointer } from "../language/memory.js";
import { heap } from "../memory/heap.js";
import { type Compiled, ceilDivide, entry, type Launch, type PartSizes } from "./entry.js";
import { checkExtent } from "./limits.js";
import { type Inlined, Locals, type RunInstruction } from "./loop-steps.js";

/** The work of one call, in additions. */
const WORK_PER_CALL = 2 ** 17;
const MAX_STEPS = 2 ** 16;

/** Between calls each local lies in a cell of 8 bytes: its one element, or the address of its elements. */
const CELL = 8;

export function compileLoop(code: Code<"loop">, compile: (code: Code) => Compiled): Compiled {
  const { form } = code;
  const inlined: Inlined = new Map(
    runsIn([form.loop]).map((run) => {
      const { inline } = compile(run.code);
      if (!inline) throw new TypeError("A kernel in a compiled loop has no inline form");
      return [run, inline];
    }),
  );
  const setUps = [...inlined].flatMap(([run, { setUp }]) =>
    setUp?.slots.every((slot) => isFixed(form, run.bindings[slot])) ? { run, ...setUp } : [],
  );
  /** After the locals come a cell that says whether a `while` is done, and one for each set-up. */
  const doneCell = form.locals.length;
  const fields = {
    cells: "uint64",
    room: "uint64",
    start: "count",
    end: "count",
    isFirst: "count",
  } as const;
  const runSteps = entry(form.loop.kind, fields, (task, { cells, room, start, end, isFirst }) => {
    const locals = new Locals(task, form.locals, cells, room, inlined);
    for (const [at, { run, build }] of setUps.entries()) {
      const prepared = new Pointer(
        "uint8",
        cells
          .plus(doneCell + 1 + at)
          .as("uint32")
          .load(0),
      );
      when(isFirst.ne(0), () => locals.inPart(run, (part) => build(part, prepared)));
      locals.prepared.set(run, prepared);
    }
    const isDone = locals.repeat(form.loop, [start, end]);
    locals.save();
    if (isDone) cells.plus(doneCell).as("bool").store(0, isDone);
  });

  return {
    run(launch) {
      const cells = launch.scratch(CELL * (doneCell + 1 + setUps.length));
      for (const [id, local] of form.locals.entries()) prepare(launch, local, cells + CELL * id);
      for (const [at, { run, bytes }] of setUps.entries()) {
        const address = launch.scratch(bytes(sizesOf(launch, run)));
        heap.views.uint32[(cells + CELL * (doneCell + 1 + at)) / 4] = address;
      }
      // The parts run one after another, so they share one piece of scratch space.
      const rooms = [...inlined].map(([run, inline]) => inline.room(sizesOf(launch, run)));
      const room = launch.scratch(Math.max(0, ...rooms));
      let calls = 0;
      const call = (start: number, end: number) =>
        runSteps(launch, 1, { cells, room, start, end, isFirst: Number(calls++ === 0) });
      const stride = Math.min(
        ceilDivide(WORK_PER_CALL, launch.value(form.workPerStep) || 1),
        MAX_STEPS,
      );
      if (form.loop.kind === "scan") {
        const length = checkExtent(1, launch.value(form.loop.length));
        for (let start = 0; start < length; start += stride) {
          call(start, Math.min(start + stride, length));
        }
      } else {
        do call(0, stride);
        while (heap.views.uint8[cells + CELL * doneCell] === 0);
      }
      bringHome(
        launch,
        form.results.map((id) => [form.locals[id], cells + CELL * id]),
      );
    },
  };
}

function runsIn(instructions: readonly Instruction[]): RunInstruction[] {
  return instructions.flatMap((each) => {
    if (each.kind === "run") return [each];
    if (each.kind === "cond") return runsIn([...each.onTrue, ...each.onFalse]);
    if (each.kind === "while") return runsIn([...each.test, ...each.body]);
    return each.kind === "scan" ? runsIn(each.body) : [];
  });
}

/** Whether an argument is the same at every step. Of the buffers, a loop writes only its results. */
function isFixed({ locals, results }: Form<"loop">, binding: Binding): boolean {
  if ("slot" in binding) return true;
  const id = "address" in binding ? binding.address : binding.element;
  return locals[id].address !== undefined && !results.includes(id);
}

const sizesOf = (launch: Launch, { bindings }: RunInstruction): PartSizes => ({
  target: launch.target,
  value(slot) {
    const binding = bindings[slot];
    return "slot" in binding ? launch.value(binding.slot) : 0;
  },
});

const bytesIn = (launch: Launch, { dtype, length }: Local): number =>
  launch.value(length) * bytesOf(dtype);

function prepare(launch: Launch, local: Local, cell: number): void {
  const given = local.address === undefined ? undefined : launch.value(local.address);
  if (local.isScalar) {
    if (given) heap.views.uint8.copyWithin(cell, given, given + bytesOf(local.dtype));
  } else if (!local.isRow) {
    const address = given ?? launch.scratch(bytesIn(launch, local));
    heap.views.uint32[cell / 4] = address;
  }
}

/** Copies each result to its own buffer from wherever its last value lies, which may be another's buffer. */
function bringHome(launch: Launch, results: readonly (readonly [Local, number])[]): void {
  const moves = results.map(([local, cell]) => ({
    from: local.isScalar ? cell : heap.views.uint32[cell / 4],
    to: launch.value(local.address ?? 0),
    bytes: bytesIn(launch, local),
  }));
  const move = ({ from, bytes }: { from: number; bytes: number }, to: number): number => {
    heap.views.uint8.copyWithin(to, from, from + bytes);
    return to;
  };
  const away = moves.filter(({ from, to }) => from !== to);
  for (const each of away) {
    if (away.some(({ to }) => to === each.from)) each.from = move(each, launch.scratch(each.bytes));
  }
  for (const each of away) move(each, each.to);
}
