/** Writes expressions out as a kernel's terms, moving every size, address and scalar into an argument. */

import type { Node } from "../../ir/node.js";
import type {
  Argument,
  BufferId,
  Fault,
  Kernel,
  KernelForm,
  Slot,
  Store,
  Term,
  TermId,
  TermOp,
} from "../../ir/plan/kernel.js";
import type { RealDType } from "../../ir/types/dtype.js";
import type { Size } from "../../ir/types/size.js";
import { type Expression, type Expressions, linearParts } from "./expression.js";

const isZero = ({ op, operands }: Expression): boolean =>
  op.kind === "linear" && op.offset === 0 && operands.length === 0;

export class KernelWriter {
  readonly #terms: Term[] = [];
  readonly #arguments: Argument[] = [];
  readonly #faults: Fault[] = [];
  readonly #written = new Map<Expression, TermId>();

  constructor(readonly expressions: Expressions) {}

  finish(form: KernelForm): Kernel {
    return { form, terms: this.#terms, arguments: this.#arguments, faults: this.#faults };
  }

  size(size: Size): Slot {
    return this.#arguments.push({ kind: "size", size }) - 1;
  }

  address(buffer: BufferId): Slot {
    return this.#arguments.push({ kind: "address", buffer }) - 1;
  }

  store(buffer: BufferId, index: Expression, value: Expression): Store {
    return { ...this.#place(buffer, index), value: this.term(value) };
  }

  term(x: Expression): TermId {
    // Each use of a scalar gets its own argument, so the code does not depend on which are equal.
    const scalar = this.#scalar(x);
    if (scalar !== undefined) return scalar;
    const term = this.#written.get(x) ?? this.#write(x);
    this.#written.set(x, term);
    return term;
  }

  #scalar({ op, dtype, operands }: Expression): TermId | undefined {
    if (op.kind === "literal")
      return this.#argument({ kind: "literal", dtype, value: op.value }, dtype);
    if (op.kind === "load" && isZero(operands[0])) {
      return this.#argument({ kind: "element", dtype, buffer: op.buffer }, dtype);
    }
    return op.kind === "linear" && operands.length === 0 ? this.#sizeTerm(op.offset) : undefined;
  }

  #write(x: Expression): TermId {
    const { op, dtype } = x;
    if (op.kind === "linear") return this.#sum(x);
    if (op.kind === "load") {
      const { address, index, along } = this.#place(op.buffer, x.operands[0]);
      return this.#add({ kind: "load", along }, dtype, [address, index]);
    }
    const operands = x.operands.map((operand) => this.term(operand));
    switch (op.kind) {
      case "position":
        return operands[0];
      case "axis":
        return this.#add({ kind: "axis", axis: op.axis }, dtype, []);
      case "address":
        return this.#argument(op, dtype);
      case "literal":
        return this.#argument({ ...op, dtype }, dtype);
      case "quotient":
        return this.#add({ kind: "quotient" }, dtype, [...operands, this.#sizeTerm(op.divisor)]);
      case "guard":
        return this.#add(this.#guard(op.node, x.operands[0].dtype), dtype, operands);
      default:
        return this.#add(op, dtype, operands);
    }
  }

  #guard({ op, site }: Node, dtype: RealDType): TermOp {
    const fault = this.#faults.length;
    if (op.kind === "assert") {
      this.#faults.push({ kind: "assert", failure: op.failure, dtype, site });
      return { kind: "assert", fault };
    }
    if (op.kind !== "index") throw new TypeError(`${op.kind} guards nothing`);
    this.#faults.push({ kind: "index", call: op.call, size: op.size, dtype, site });
    return { kind: "index", mode: op.mode, wrap: op.wrap, fault };
  }

  /** What does not vary is added first, so that the runtime can take it out of the inner loop. */
  #sum(x: Expression): TermId {
    const { terms, offset } = linearParts(x);
    const addends = terms
      .toSorted(([a], [b]) => Number(a.varies) - Number(b.varies))
      .map(([term, stride]) =>
        stride === 1
          ? this.term(term)
          : this.#int32("multiply", this.term(term), this.#sizeTerm(stride)),
      );
    if (offset !== 0) addends.unshift(this.#sizeTerm(offset));
    return addends.reduce((sum, addend) => this.#int32("add", sum, addend));
  }

  /** An index that moves by one along `inner`, and by nothing else there, reads consecutive elements. */
  #place(buffer: BufferId, index: Expression): Omit<Store, "value"> {
    const { terms, offset } = linearParts(index);
    const [first, ...others] = terms.filter(([term]) => term.varies);
    const along = first?.[0].op.kind === "axis" && first[1] === 1 && others.length === 0;
    const fixed = terms.filter(([term]) => !term.varies);
    const address = this.term(this.expressions.make({ kind: "address", buffer }, "uint32"));
    return {
      address,
      along,
      index: this.term(along ? this.expressions.linear(fixed, offset) : index),
    };
  }

  #int32(fn: "add" | "multiply", a: TermId, b: TermId): TermId {
    return this.#add({ kind: "map", fn }, "int32", [a, b]);
  }

  #sizeTerm(size: Size): TermId {
    return this.#argument({ kind: "size", size }, "int32");
  }

  #argument(argument: Argument, dtype: RealDType): TermId {
    return this.#add({ kind: "argument", slot: this.#arguments.push(argument) - 1 }, dtype, []);
  }

  #add(op: TermOp, dtype: RealDType, operands: readonly TermId[]): TermId {
    return this.#terms.push({ op, dtype, operands }) - 1;
  }
}
