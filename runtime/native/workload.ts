/**
 * Whether a kernel is worth running natively. That depends on its code and its sizes alone, never
 * on what has been compiled or timed, so a program gives the same bits at every run.
 */
import type { Kernel, KernelForm, Slot } from "../../ir/plan/kernel.js";
import type { Size } from "../../ir/types/size.js";
import { costOf, lanesFor } from "../kernels/terms.js";
import type { Machine } from "../language/syntax.js";
import { WASM_MACHINE } from "../wasm/emit.js";

/** In additions: some tens of microseconds in wasm. */
const LEAST_WORK = 2 ** 19;
/** The rough work per element of sorting or grouping it. */
const ORDERING_COST = 40;

/** The sizes of nested loops, the innermost last. */
type Nest = readonly (Slot | undefined)[];

function nestsOf(form: KernelForm): Nest[] {
  switch (form.kind) {
    case "loops":
      return form.phases.map(({ middle, inner }) => [form.rows, middle, inner]);
    case "columns":
    case "cumulative":
      return [[form.rows, form.middle, form.inner]];
    case "count":
    case "select":
    case "unique":
      return [[form.inner]];
    case "scatter":
      return [[form.middle, form.inner]];
    case "sort":
      return [[form.rows, form.inner]];
    case "matmul":
      return [[form.rows, form.m, form.k, form.n]];
  }
}

/** The loops of one kernel, and what their elements cost. */
export class Workload {
  readonly #nests: readonly (readonly Size[])[];
  readonly #cost: number;
  /** The elements in a step of the inner loop and in a hardware vector, natively and in wasm. */
  readonly #widths: readonly { readonly step: number; readonly vector: number }[];

  constructor({ form, terms, arguments: values }: Kernel, machine: Machine) {
    const sizeIn = (slot: Slot | undefined): Size => {
      const argument = slot === undefined ? undefined : values[slot];
      return argument?.kind === "size" ? argument.size : 1;
    };
    const orders = form.kind === "sort" || form.kind === "unique";
    const isTiled = form.kind === "matmul";
    this.#nests = nestsOf(form).map((nest) => nest.map(sizeIn));
    this.#cost = isTiled ? 1 : costOf(terms) + (orders ? ORDERING_COST : 0);
    this.#widths = [machine, WASM_MACHINE].map((each) => ({
      step: isTiled || orders ? 1 : lanesFor(terms, each),
      vector: each.vectorBytes / 4,
    }));
  }

  get sizes(): Size[] {
    return this.#nests.flat();
  }

  isLarge(measure: (size: Size) => number): boolean {
    return this.#total(measure, (length) => length) * this.#cost >= LEAST_WORK;
  }

  /** What is left after the last whole step runs as scalars, so wide vectors lose on short rows. */
  fillsVectors(measure: (size: Size) => number): boolean {
    const [native, wasm] = this.#widths.map(({ step, vector }) =>
      this.#total(measure, (length) => (length % step) + (length - (length % step)) / vector),
    );
    return native < wasm || this.#widths[0].vector === this.#widths[1].vector;
  }

  #total(measure: (size: Size) => number, ofRow: (length: number) => number): number {
    let total = 0;
    for (const nest of this.#nests) {
      let product = ofRow(measure(nest[nest.length - 1]));
      for (let at = 0; at < nest.length - 1; at++) product *= measure(nest[at]);
      total += product;
    }
    return total;
  }
}
