/** A kernel as pseudocode: its loops, and the scalar work inside them. */
import { scalarKey } from "../../ir/fingerprint.js";
import { postOrder } from "../../ir/graph.js";
import type { Kernel, KernelForm, KernelKind, Slot, Store, TermId } from "../../ir/plan/kernel.js";
import type { Plan } from "../../ir/plan/plan.js";
import { bufferName } from "../../ir/plan/print-plan.js";
import { formatSize } from "../../ir/types/size.js";

export function kernelText(plan: Plan, kernel: Kernel): string {
  const writer = new Writer(plan, kernel);
  writeForm(kernel.form, writer);
  return writer.lines.join("\n");
}

class Writer {
  readonly lines: string[] = [];
  #indent = "";
  /** The terms that the current loop has defined. */
  #names = new Map<TermId, string>();
  #temporaries = 0;

  constructor(
    readonly plan: Plan,
    readonly kernel: Kernel,
  ) {}

  line(text: string): void {
    this.lines.push(this.#indent + text);
  }

  /** Nests one loop for each axis that has an extent. */
  loops(extents: Record<string, Slot | undefined>, body: () => void): void {
    const [indent, names] = [this.#indent, this.#names];
    this.#names = new Map(names);
    for (const [axis, extent] of Object.entries(extents)) {
      if (extent === undefined) continue;
      this.line(`for ${axis} < ${this.slot(extent)}:`);
      this.#indent += "  ";
    }
    body();
    [this.#indent, this.#names] = [indent, names];
  }

  slot(slot: Slot): string {
    const argument = this.kernel.arguments[slot];
    if (argument.kind === "size") return formatSize(argument.size);
    if (argument.kind === "literal") return scalarKey(argument.value);
    return bufferName(this.plan, argument.buffer);
  }

  /** Writes the lines that a term needs, and gives its name. */
  term(root: TermId): string {
    const { terms } = this.kernel;
    const pending = (id: TermId) => (this.#names.has(id) ? [] : terms[id].operands);
    for (const id of postOrder([root], pending)) {
      if (this.#names.has(id)) continue;
      const { operands, dtype } = terms[id];
      const name = operands.length === 0 ? this.#expression(id) : `t${this.#temporaries++}`;
      if (operands.length > 0) this.line(`${name}: ${dtype} = ${this.#expression(id)}`);
      this.#names.set(id, name);
    }
    return this.#names.get(root) ?? "";
  }

  store({ address, index, along, value }: Store): void {
    this.line(`${element(this.term(address), this.term(index), along)} = ${this.term(value)}`);
  }

  #expression(id: TermId): string {
    const { op, operands } = this.kernel.terms[id];
    const names = operands.map((operand) => this.#names.get(operand) ?? "");
    if (op.kind === "argument") return this.slot(op.slot);
    if (op.kind === "axis") return op.axis;
    if (op.kind === "total") return `total${op.reduction}`;
    if (op.kind === "load") return element(names[0], names[1], op.along);
    return `${op.kind === "map" ? op.fn : op.kind}(${names.join(", ")})`;
  }
}

function element(buffer: string, index: string, along: boolean): string {
  if (!along) return `${buffer}[${index}]`;
  return index === "0" ? `${buffer}[inner]` : `${buffer}[${index} + inner]`;
}

function writeForm<K extends KernelKind>(form: KernelForm<K>, writer: Writer): void {
  const write: (form: KernelForm<K>, writer: Writer) => void = FORMS[form.kind];
  write(form, writer);
}

const FORMS: { [K in KernelKind]: (form: KernelForm<K>, w: Writer) => void } = {
  loops({ rows, phases, results }, w) {
    let totals = 0;
    w.loops({ row: rows }, () => {
      for (const { middle, inner, stores, reductions } of phases) {
        w.loops({ middle, inner }, () => {
          for (const store of stores) w.store(store);
          for (const { fn, value } of reductions) {
            const total = `total${totals++}`;
            w.line(`${total} = ${fn}(${total}, ${w.term(value)})`);
          }
        });
      }
      for (const store of results) w.store(store);
    });
  },
  columns: ({ fn, rows, middle, inner, value, output }, w) =>
    w.loops({ row: rows, middle, inner }, () => {
      const total = `${w.slot(output)}[row, inner]`;
      w.line(`${total} = ${fn}(${total}, ${w.term(value)})`);
    }),
  cumulative: ({ fn, rows, middle, inner, value, output }, w) =>
    w.loops({ row: rows, middle, inner }, () => {
      const at = (position: string): string => `${w.slot(output)}[row, ${position}, inner]`;
      w.line(`${at("middle")} = ${fn}(${at("middle - 1")}, ${w.term(value)})`);
    }),
  count: ({ inner, mask, output }, w) =>
    w.loops({ inner }, () => w.line(`${w.slot(output)} += ${w.term(mask)}`)),
  select: ({ inner, mask, outputs }, w) =>
    w.loops({ inner }, () => {
      const keep = w.term(mask);
      for (const { output, value } of outputs) {
        w.line(`if ${keep}: append ${w.term(value)} to ${w.slot(output)}`);
      }
    }),
  scatter: ({ fn, middle, inner, position, value, output }, w) =>
    w.loops({ middle, inner }, () => {
      const target = element(w.slot(output), w.term(position), middle !== undefined);
      const update = w.term(value);
      w.line(`${target} = ${fn === "set" ? update : `${fn}(${target}, ${update})`}`);
    }),
  sort: ({ rows, inner, descending, indices, value, output }, w) =>
    w.loops({ row: rows }, () => {
      w.loops({ inner }, () => w.line(`keys[inner] = ${w.term(value)}`));
      const sort = `${indices ? "argsort" : "sort"}(keys${descending ? ", descending" : ""})`;
      w.line(`${w.slot(output)}[row] = ${sort}`);
    }),
  unique({ height, inner, value, results }, w) {
    w.loops({ inner }, () => w.line(`keys[inner] = ${w.term(value)}`));
    const keys = height === undefined ? "keys" : `keys as ${w.slot(height)} rows`;
    w.line(`${results.join(", ")} = unique(${keys})`);
  },
  matmul: ({ rows, m, k, n, left, transposed, right, output }, w) =>
    w.loops({ row: rows }, () => {
      const [loops, at] = transposed
        ? [{ middle: k, inner: m }, "inner, middle"]
        : [{ middle: m, inner: k }, "middle, inner"];
      w.loops(loops, () => w.line(`left[${at}] = ${w.term(left)}`));
      w.loops({ middle: k, inner: n }, () => w.line(`right[middle, inner] = ${w.term(right)}`));
      w.line(`${w.slot(output)}[row] = matmul(left, right)`);
    }),
};
