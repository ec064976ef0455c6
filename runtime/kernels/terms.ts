/** Lowers a kernel's fused terms to the kernel language, each in the outermost loop that can hold it. */

import { SCALAR_OPS, SEARCH_COST } from "../../ir/ops/scalar-ops.js";
import type { Axis, Store, Term, TermId } from "../../ir/plan/kernel.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { Pointer } from "../language/memory.js";
import { type Machine, typeFor } from "../language/syntax.js";
import { ramp, type Value } from "../language/value.js";
import { lowerCast, lowerScalarOp } from "../math/scalar-ops.js";
import type { Task } from "./entry.js";
import { checkedIndex, refuseUnless, searchSorted } from "./lookup.js";

interface Position {
  readonly row?: Value;
  readonly middle?: Value;
  /** The first lane's position. */
  readonly inner?: Value;
  readonly lanes?: number;
  readonly totals?: readonly Value[];
}

/** What a term's value depends on. */
interface Needs {
  readonly axes: ReadonlySet<Axis>;
  readonly totals: number;
}

function needsOf(terms: readonly Term[]): Needs[] {
  const needs: Needs[] = [];
  for (const { op, operands } of terms) {
    const axes = new Set(operands.flatMap((operand) => [...needs[operand].axes]));
    if (op.kind === "axis") axes.add(op.axis);
    if (op.kind === "load" && op.along) axes.add("inner");
    const own = op.kind === "total" ? op.reduction + 1 : 0;
    needs.push({
      axes,
      totals: Math.max(own, ...operands.map((operand) => needs[operand].totals)),
    });
  }
  return needs;
}

/** The terms at some position in the loops. What it has computed, the scopes within it reuse. */
export class Scope {
  readonly #values = new Map<TermId, Value>();
  readonly #runs = new Map<string, Pointer>();

  private constructor(
    readonly task: Task,
    readonly terms: readonly Term[],
    readonly needs: readonly Needs[],
    readonly position: Position,
    readonly outer: Scope | undefined,
  ) {}

  static of(task: Task, terms: readonly Term[]): Scope {
    return new Scope(task, terms, needsOf(terms), {}, undefined);
  }

  /** The scope inside a loop or a branch. */
  at(position: Position): Scope {
    return new Scope(this.task, this.terms, this.needs, { ...this.position, ...position }, this);
  }

  /** Computes now all the parts of these terms and stores that do not change in the loops within. */
  hoist(terms: readonly TermId[], stores: readonly Store[] = []): this {
    const seen = new Set<TermId>();
    const visit = (id: TermId): void => {
      if (seen.has(id)) return;
      seen.add(id);
      const { op, operands, dtype } = this.terms[id];
      if (this.#isKnown(id)) this.value(id);
      else operands.forEach(visit);
      if (op.kind === "load" && op.along && this.#isKnown(operands[1])) {
        this.#run(dtype, operands[0], operands[1]);
      }
    };
    terms.forEach(visit);
    for (const { address, index, along, value } of stores) {
      [address, index, value].forEach(visit);
      if (along && this.#isKnown(index)) this.#run(this.terms[value].dtype, address, index);
    }
    return this;
  }

  /** A term's value: a scalar if it is the same in all lanes. */
  value(id: TermId): Value {
    for (let scope: Scope | undefined = this; scope; scope = scope.outer) {
      const known = scope.#values.get(id);
      if (known) return known;
    }
    const value = this.#compute(this.terms[id]);
    this.#values.set(id, value);
    return value;
  }

  /** A term's value in every lane. */
  vector(id: TermId): Value {
    return this.value(id).splat(this.position.lanes ?? 1);
  }

  /** Computes all the values before it stores any, since an output may overwrite an input. */
  store(stores: readonly Store[]): void {
    for (const { value } of stores) this.value(value);
    for (const { address, index, along, value } of stores) {
      const { dtype } = this.terms[value];
      if (along) {
        this.#run(dtype, address, index).store(this.#axis("inner"), this.vector(value));
        continue;
      }
      const [array, positions] = [new Pointer(dtype, this.value(address)), this.value(index)];
      for (let lane = 0; lane < positions.lanes; lane++) {
        array.store(positions.lane(lane), this.value(value).lane(lane));
      }
    }
  }

  #isKnown(id: TermId): boolean {
    const { axes, totals } = this.needs[id];
    const { position } = this;
    return totals <= (position.totals?.length ?? 0) && [...axes].every((axis) => position[axis]);
  }

  #axis(axis: Axis): Value {
    const value = this.position[axis];
    if (!value) throw new TypeError(`A term uses the ${axis} axis outside its loop`);
    return value;
  }

  /** The array whose element `inner` is at `index + inner` in another. */
  #run(dtype: Term["dtype"], address: TermId, index: TermId): Pointer {
    const key = `${dtype} ${address} ${index}`;
    for (let scope: Scope | undefined = this; scope; scope = scope.outer) {
      const known = scope.#runs.get(key);
      if (known) return known;
    }
    const run = new Pointer(dtype, this.value(address)).plus(this.value(index));
    this.#runs.set(key, run);
    return run;
  }

  #compute({ op, dtype, operands }: Term): Value {
    const { lanes = 1, totals = [] } = this.position;
    if (op.kind === "load" && op.along) {
      return this.#run(dtype, operands[0], operands[1]).load(this.#axis("inner"), lanes);
    }
    const values = operands.map((operand) => this.value(operand));
    const [first, second] = values;
    const dtypeOf = (position: number) => this.terms[operands.at(position) ?? 0].dtype;
    switch (op.kind) {
      case "argument":
        return this.task.argument(op.slot, dtype);
      case "axis":
        return op.axis === "inner" && lanes > 1
          ? ramp(lanes).add(this.#axis("inner"))
          : this.#axis(op.axis);
      case "total":
        return totals[op.reduction];
      case "load":
        return new Pointer(dtype, first).load(second);
      case "map":
        return lowerScalarOp(op.fn, dtypeOf(-1), values);
      case "cast":
        return lowerCast(first, dtypeOf(0), dtype);
      case "bitcast":
        return first.bits(typeFor(dtype));
      case "quotient":
        return first.bits("uint32").div(second.max(1).bits("uint32")).bits("int32");
      case "index":
        return checkedIndex(this.task, op, first, dtypeOf(0), second);
      case "assert":
        refuseUnless(this.task, second, op.fault, first, dtype);
        return first;
      case "search":
        return searchSorted(new Pointer(dtypeOf(2), first), second, values[2], op.side);
    }
  }
}

/** Whether a term steps through memory by a stride along `inner`, as a transpose does. */
export function readsAcross(terms: readonly Term[]): boolean {
  const needs = needsOf(terms);
  const isArithmetic = (id: TermId): boolean =>
    !needs[id].axes.has("inner") ||
    (terms[id].op.kind !== "load" && terms[id].operands.every(isArithmetic));
  return terms.some(
    ({ op, operands }, id) =>
      op.kind === "load" && !op.along && needs[id].axes.has("inner") && isArithmetic(operands[1]),
  );
}

/** Rough work per element, in additions. */
export function costOf(terms: readonly Term[]): number {
  const costs = terms.map(({ op }) => {
    if (op.kind === "map") return SCALAR_OPS[op.fn].cost;
    if (op.kind === "search") return SEARCH_COST;
    return op.kind === "argument" ? 0 : 1;
  });
  return costs.reduce((sum, cost) => sum + cost, 0);
}

/**
 * How many elements a loop takes at a time. Several hardware vectors at once hide latency, as long
 * as the registers hold out.
 */
export function lanesFor(terms: readonly Term[], { vectorBytes }: Machine): number {
  const needs = needsOf(terms);
  const varying = terms.filter((_, id) => needs[id].axes.has("inner"));
  const widest = varying.some(({ dtype }) => bytesOf(dtype) === 8) ? 8 : 4;
  const isLaneByLane = varying.some(
    ({ op }) => op.kind === "quotient" || op.kind === "search" || (op.kind === "load" && !op.along),
  );
  const vectors = isLaneByLane || costOf(varying) > 100 ? 2 : 4;
  return Math.min(Math.max((vectors * vectorBytes) / widest, 4), 32);
}

/**
 * How many elements a task takes: tens of microseconds of work. It depends on the code alone, never
 * on the threads, so that partial sums are the same on any number of them.
 */
export const chunkFor = (terms: readonly Term[]): number => (costOf(terms) > 20 ? 16384 : 65536);
