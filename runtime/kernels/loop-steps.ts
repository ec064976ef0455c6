/** The code of a compiled loop's steps. */
import type { Instruction, Local, LoopInstruction } from "../../ir/plan/kernel.js";
import type { Slot } from "../../ir/plan/terms.js";
import type { RealDType } from "../../ir/types/dtype.js";
import { breakIf, forever, loop, when } from "../language/control.js";
import { Pointer } from "../language/memory.js";
import { constant, type Value, type Variable, variable } from "../language/value.js";
import { type Compiled, type Span, Task } from "./entry.js";

export type RunInstruction = Extract<Instruction, { kind: "run" }>;
export type Inlined = ReadonlyMap<RunInstruction, NonNullable<Compiled["inline"]>>;

/** The locals while the loop runs: a register for each, which holds a scalar or an address. */
export class Locals {
  readonly registers: readonly Variable[];
  readonly prepared = new Map<RunInstruction, Pointer>();

  constructor(
    readonly task: Task,
    readonly locals: readonly Local[],
    readonly cells: Pointer,
    readonly room: Pointer,
    readonly inlined: Inlined,
  ) {
    this.registers = locals.map((_, id) => variable(this.cellOf(id).load(0)));
  }

  cellOf(id: number): Pointer {
    const { isScalar, dtype } = this.locals[id];
    return this.cells.plus(id).as(isScalar ? dtype : "uint32");
  }

  save(): void {
    for (const [id, register] of this.registers.entries()) this.cellOf(id).store(0, register);
  }

  /** By default it runs all the steps. For a `while`, it gives whether the test has failed. */
  repeat(instruction: LoopInstruction, range?: Span): Value | undefined {
    if (instruction.kind === "while") {
      const goesOn = variable(constant("bool", true));
      const step = (): void => {
        this.#emit(instruction.test);
        goesOn.set(this.registers[instruction.flag]);
        breakIf(goesOn.not());
        this.#emit(instruction.body);
      };
      if (range) loop(...range, step);
      else forever(step);
      return goesOn.not();
    }
    const length = this.task.size(instruction.length);
    loop(range?.[0] ?? 0, range?.[1] ?? length, (done) => {
      const step = instruction.reverse ? length.sub(1).sub(done) : done;
      const rowIn = (of: number, row: number): Pointer =>
        this.#elementsOf(of).plus(this.locals[row].isScalar ? step : step.mul(this.#lengthOf(row)));
      for (const { row, of } of instruction.sequences) {
        if (this.locals[of].isScalar) this.#copy(of, row);
        else
          this.registers[row].set(
            this.locals[row].isScalar ? rowIn(of, row).load(0) : rowIn(of, row).address,
          );
      }
      this.#emit(instruction.body);
      for (const { row, of } of instruction.stacks) {
        if (this.locals[of].isScalar) this.#copy(row, of);
        else if (this.locals[row].isScalar) rowIn(of, row).store(0, this.registers[row]);
        else rowIn(of, row).copyFrom(this.#elementsOf(row), this.#lengthOf(row));
      }
      this.#emit(instruction.advance);
    });
    return undefined;
  }

  #emit(instructions: readonly Instruction[]): void {
    for (const each of instructions) {
      switch (each.kind) {
        case "run":
          this.inPart(each, (part) =>
            this.inlined.get(each)?.build(part, this.room, this.prepared.get(each)),
          );
          break;
        case "copy":
          this.#copy(each.from, each.to);
          break;
        case "swap": {
          const [from, to] = [this.registers[each.from], this.registers[each.to]];
          const old = to.get();
          to.set(from);
          from.set(old);
          break;
        }
        case "cond":
          when(
            this.registers[each.flag],
            () => this.#emit(each.onTrue),
            () => this.#emit(each.onFalse),
          );
          break;
        default:
          this.repeat(each);
      }
    }
  }

  /** A nest sets the registers of the scalars that it writes. Other parts reach them through their cells. */
  inPart(run: RunInstruction, build: (part: Task) => void): void {
    const inCells = run.bindings
      .flatMap((binding) => ("address" in binding ? binding.address : []))
      .filter((id) => this.locals[id].isScalar)
      .filter((id) => run.code.form.kind !== "nest" || !run.writes.includes(id));
    for (const id of inCells) this.cellOf(id).store(0, this.registers[id]);
    build(new InlinedTask(this, run));
    for (const id of inCells) {
      if (run.writes.includes(id)) this.registers[id].set(this.cellOf(id).load(0));
    }
  }

  #copy(from: number, to: number): void {
    if (this.locals[to].isScalar) this.registers[to].set(this.registers[from]);
    else this.#elementsOf(to).copyFrom(this.#elementsOf(from), this.#lengthOf(to));
  }

  #elementsOf(id: number): Pointer {
    return new Pointer(this.locals[id].dtype, this.registers[id]);
  }

  #lengthOf(id: number): Value {
    return this.task.size(this.locals[id].length);
  }
}

/** What a part sees inside a compiled loop: its arguments come from the loop's, and from its locals. */
class InlinedTask extends Task {
  /** The values that the locals had when the part began. */
  readonly #given: readonly (Value | undefined)[];

  constructor(
    readonly locals: Locals,
    readonly run: RunInstruction,
  ) {
    const { cells, index, thread, machine } = locals.task;
    super(cells, index, thread, machine);
    this.#given = run.bindings.map((binding) => {
      if ("slot" in binding) return undefined;
      if ("element" in binding) return locals.registers[binding.element].get();
      const id = binding.address;
      return locals.locals[id].isScalar ? locals.cellOf(id).address : locals.registers[id].get();
    });
  }

  override argument(slot: Slot, dtype: RealDType): Value {
    const binding = this.run.bindings[slot];
    return this.#given[slot] ?? super.argument("slot" in binding ? binding.slot : 0, dtype);
  }

  override registerAt(slot: Slot): Variable | undefined {
    const binding = this.run.bindings[slot];
    const isScalar = "address" in binding && this.locals.locals[binding.address].isScalar;
    return isScalar && this.run.code.form.kind === "nest"
      ? this.locals.registers[binding.address]
      : undefined;
  }

  override apart<T extends Record<string, Value | Pointer>>(
    _name: string,
    passed: T,
    body: (passed: T, task: Task) => void,
  ): void {
    body(passed, this);
  }

  override fail(fault: number, element: Value, dtype: RealDType): void {
    super.fail(this.run.firstFault + fault, element, dtype);
  }
}
