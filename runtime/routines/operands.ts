/** How a routine reads its inputs and writes its result. The work that is fused into it runs in here. */
import type { Code, Dimension, RoutineForm } from "../../ir/plan/kernel.js";
import type { Slot } from "../../ir/plan/terms.js";
import type { RoutineKind } from "../../ir/routines/table.js";
import type { RealDType } from "../../ir/types/dtype.js";
import type { PartSizes, Task } from "../kernels/entry.js";
import { mayRaise, SCALARS } from "../kernels/loops/needs.js";
import { Position, rootsOf } from "../kernels/loops/position.js";
import {
  forEachVector,
  lengthOf,
  measure,
  type Range,
  seek,
  toValue,
  vectorsFor,
} from "../kernels/loops/walk.js";
import type { Pointer } from "../language/memory.js";
import type { Value } from "../language/value.js";

export type RoutineCode<K extends RoutineKind = RoutineKind> = Code<"routine"> & {
  readonly form: RoutineForm<K>;
};

/** The lengths of an input's dimensions, for the host. */
export const shapeOfInput = (sizes: PartSizes, code: RoutineCode, input: number): number[] =>
  code.form.inputs[input].dimensions.map((axes) => measure(sizes, code, axes));

/** The arguments that an input is computed from, or `undefined` if reading it may raise. */
export function slotsOfInput({ form, terms }: RoutineCode, input: number): Slot[] | undefined {
  const used = new Set([form.inputs[input].value]);
  for (const id of used) for (const operand of terms[id].operands) used.add(operand);
  const own = Array.from(used, (id) => terms[id]);
  if (mayRaise(own)) return undefined;
  return own.flatMap(({ op }) => (op.kind === "argument" ? op.slot : []));
}

/** The elements of an output whose size the plan knows, or `undefined` if nothing reads it. */
export function outputOf(task: Task, code: RoutineCode, output: number): Pointer | undefined {
  const { address, dtype } = code.form.outputs[output] ?? {};
  return address === undefined || !dtype ? undefined : task.pointer(address, dtype);
}

/** An array that is narrowed down one dimension at a time. */
abstract class Cursor {
  protected constructor(
    protected readonly position: Position,
    protected readonly dimensions: readonly Dimension[],
  ) {}

  length(dimension: number): Value {
    return toValue(lengthOf(this.position, this.dimensions[dimension]));
  }

  /** Vectors no wider than `most`. Short ranges are the rule in routines, so narrower ones follow. */
  protected vectors(dimension: number, most: number) {
    const { widths, packs } = vectorsFor(this.position, this.dimensions[dimension], true);
    return { widths: widths.filter((lanes) => lanes <= most), packs };
  }
}

/** An input, or the part of it at some positions. Its elements are computed as they are read. */
export class Input extends Cursor {
  private constructor(
    position: Position,
    readonly operand: RoutineForm["inputs"][number],
  ) {
    super(position, operand.dimensions);
  }

  static of(task: Task, code: RoutineCode, input: number): Input {
    const operand = code.form.inputs[input];
    return new Input(Position.of(task, code).hoist([operand.value], false), operand);
  }

  get dtype(): RealDType {
    return this.operand.dtype;
  }

  /** The part at one position of a dimension. */
  at(dimension: number, place: Value): Input {
    const position = seek(this.position, this.dimensions[dimension], place);
    return new Input(position.hoist([this.operand.value], false), this.operand);
  }

  /** Visits the parts at a range of positions. Unlike `at`, it does not divide to find each. */
  forEachPart(dimension: number, range: Range, body: (part: Input, place: Value) => void): void {
    const walk = { axes: this.dimensions[dimension], range, roots: [] };
    const visit = (position: Position, place: Value): void =>
      body(new Input(position.hoist([this.operand.value], false), this.operand), place);
    forEachVector(this.position, walk, visit, SCALARS);
  }

  /** The one element, once every dimension has its position. */
  element(): Value {
    return this.position.within().value(this.operand.value);
  }

  /** Reads a range of the one dimension that is left, a vector at a time. `body` is built for each width. */
  forEach(
    dimension: number,
    range: Range,
    body: (elements: Value, place: Value) => void,
    widths: readonly number[] | number = Infinity,
  ): void {
    const { value } = this.operand;
    const axes = this.dimensions[dimension];
    const vectors =
      typeof widths === "number" || axes.length === 0
        ? this.vectors(dimension, Number(widths) || 1)
        : { widths, packs: false };
    forEachVector(
      this.position,
      { axes, range, roots: [value] },
      (position, place) => body(position.vector(value), place),
      vectors,
    );
  }
}

/** The result of a routine that takes an epilogue, or the part of it at some positions. */
export class Result extends Cursor {
  private constructor(
    position: Position,
    readonly epilogue: NonNullable<RoutineForm["epilogue"]>,
  ) {
    super(position, epilogue.dimensions);
  }

  static of(task: Task, code: RoutineCode): Result {
    const { epilogue } = code.form;
    if (!epilogue) throw new TypeError(`${code.form.name} takes no epilogue`);
    return new Result(Position.of(task, code), epilogue);
  }

  at(dimension: number, place: Value): Result {
    const position = seek(this.position, this.dimensions[dimension], place);
    return new Result(position.hoist(this.#roots, false), this.epilogue);
  }

  /** Stores a range of the one dimension that is left, and all that follows from it. */
  write(dimension: number, range: Range, elementsAt: (place: Value, lanes: number) => Value): void {
    forEachVector(
      this.position,
      { axes: this.dimensions[dimension], range, roots: this.#roots },
      (position, place) =>
        position.withTotals([elementsAt(place, position.lanes)]).store(this.epilogue.stores),
      this.vectors(dimension, Infinity),
    );
  }

  get #roots(): number[] {
    return rootsOf(this.position.code, this.epilogue.stores);
  }
}
