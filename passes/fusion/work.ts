/** What each stored node takes to compute: a loop that may be shared, or steps of its own. */
import { axesOf } from "../../ir/build.js";
import { type Graph, type Node, type Op, type OpKind, UNIQUE_RESULTS } from "../../ir/node.js";
import { isCheckedAgainst } from "../../ir/ops/conditions.js";
import type { Axis, BufferId, KernelForm } from "../../ir/plan/kernel.js";
import type { Plan, Step, View } from "../../ir/plan/plan.js";
import { addSizes, productOf, type Size } from "../../ir/types/size.js";
import type { Expression } from "./expression.js";
import { KernelWriter } from "./kernel-writer.js";
import { place, type Stage } from "./layout.js";
import { writeLoops } from "./loops.js";
import type { Lowering } from "./lower.js";
import { holderOf } from "./roots.js";
import { BLANK, kernelStep } from "./steps.js";

export type Work =
  | { readonly kind: "stage"; readonly stage: Stage }
  /** One output of a selection. Those of one mask share a kernel. */
  | { readonly kind: "selected"; readonly mask: Expression; readonly value: Expression }
  | { readonly kind: "steps"; readonly steps: readonly Step[] };

export interface Site {
  readonly node: Node;
  readonly lowering: Lowering;
  /** The `result` nodes, if the node has several. */
  readonly results: readonly Node[];
  /** The buffer of its blocks' offsets, if the node is a `count` that a selection uses. */
  readonly offsets: BufferId | undefined;
  readonly planOf: (graph: Graph) => Plan;
}

type Rule<K extends OpKind> = (op: Op<K>, inputs: readonly Node[], site: Site) => Work;

export function workOf<K extends OpKind>(op: Op<K>, site: Site): Work {
  const rule: Rule<K> | undefined = RULES[op.kind];
  if (rule) return rule(op, site.node.inputs, site);
  const { node, lowering } = site;
  const index = lowering.expressions.axis("inner", productOf(node.shape));
  const value = lowering.compute(node, lowering.expressions.unflatten(index, node.shape));
  return { kind: "stage", stage: mapStage(site, node, value, index) };
}

const steps = (...list: Step[]): Work => ({ kind: "steps", steps: list });
const bufferOf = ({ node, lowering }: Site): BufferId => lowering.workspace.bufferOf(node);

const mapStage = (site: Site, x: Node, value: Expression, index: Expression): Stage => ({
  buffer: bufferOf(site),
  rows: 1,
  inner: productOf(x.shape),
  value,
  index,
});

/** A step of one kernel that writes the node's buffer, unless `writes` names others. */
function ownKernel(
  site: Site,
  form: (writer: KernelWriter) => KernelForm,
  writes?: BufferId[],
): Step {
  const writer = new KernelWriter(site.lowering.expressions);
  return kernelStep(writer.finish(form(writer)), writes ?? [bufferOf(site)]);
}

function stageAlone(stage: Stage, { lowering: { expressions } }: Site): Step[] {
  const layout = place(undefined, stage, expressions);
  if (!layout) return [];
  const { kernel, writes, overwrites } = writeLoops(layout, () => true, expressions);
  return [kernelStep(kernel, writes, overwrites)];
}

/** Reads `x` with groups of its axes each flattened into one loop. */
function overLoops(x: Node, groups: Partial<Record<Axis, readonly number[]>>, { lowering }: Site) {
  const { expressions } = lowering;
  const coordinates: Expression[] = [];
  const extentOf = (loop: Axis): Size => {
    const axes = groups[loop] ?? [];
    const shape = axes.map((axis) => x.shape[axis]);
    const extent = productOf(shape);
    const parts = expressions.unflatten(expressions.axis(loop, extent), shape);
    for (const [at, axis] of axes.entries()) coordinates[axis] = parts[at];
    return extent;
  };
  const [rows, middle, inner] = [extentOf("row"), extentOf("middle"), extentOf("inner")];
  return { rows, middle, inner, coordinates, value: lowering.read(x, coordinates) };
}

const axesWhere = (x: Node, keep: (axis: number) => boolean): number[] => axesOf(x).filter(keep);

const overAll = (x: Node, site: Site) => overLoops(x, { inner: axesOf(x) }, site);

/** Reads `x` as a batch of matrices, or of vectors. */
function overTrailing(x: Node, loops: readonly Axis[], site: Site) {
  const first = x.shape.length - loops.length;
  const trailing = Object.fromEntries(loops.map((loop, at) => [loop, [first + at]]));
  return overLoops(x, { row: axesWhere(x, (axis) => axis < first), ...trailing }, site);
}

function alongMiddle(op: Op<"reduce" | "cumulative">, x: Node, site: Site): Work {
  const axes = op.kind === "reduce" ? op.axes : [op.axis];
  const last = axes[axes.length - 1];
  const row = axesWhere(x, (axis) => axis < last && !axes.includes(axis));
  const read = overLoops(
    x,
    { row, middle: axes, inner: axesWhere(x, (axis) => axis > last) },
    site,
  );
  return steps(
    ownKernel(site, (writer) => ({
      kind: op.kind === "reduce" ? "columns" : "cumulative",
      fn: op.fn,
      rows: writer.size(read.rows),
      middle: writer.size(read.middle),
      inner: writer.size(read.inner),
      value: writer.term(read.value),
      output: writer.address(bufferOf(site)),
    })),
  );
}

function sorting(op: Op<"sort" | "argsort">, [x]: readonly Node[], site: Site): Work {
  const { rows, inner, value } = overTrailing(x, ["inner"], site);
  return steps(
    ownKernel(site, (writer) => ({
      kind: "sort",
      rows: writer.size(rows),
      inner: writer.size(inner),
      descending: op.descending,
      indices: op.kind === "argsort",
      value: writer.term(value),
      output: writer.address(bufferOf(site)),
    })),
  );
}

/** Starts the node's buffer as a copy of `x`. A stored `x` that is no longer needed is taken over. */
function startFrom(x: Node, site: Site): Step[] {
  const { value } = overAll(x, site);
  const { workspace, expressions } = site.lowering;
  if (workspace.roots.has(holderOf(x))) {
    return [{ ...BLANK, kind: "copy", reads: [workspace.bufferOf(x)], writes: [bufferOf(site)] }];
  }
  return stageAlone(mapStage(site, x, value, expressions.axis("inner", productOf(x.shape))), site);
}

function scatter(op: Op<"scatter">, [x, updates, ...positions]: readonly Node[], site: Site): Work {
  const { lowering } = site;
  const pool = lowering.expressions;
  const rank = positions[0].shape.length;
  const run = productOf(updates.shape.slice(rank));
  const [leading, trailing] = [axesOf(positions[0]), axesWhere(updates, (axis) => axis >= rank)];
  const groups = run === 1 ? { inner: axesOf(updates) } : { middle: leading, inner: trailing };
  const { middle, inner, coordinates, value } = overLoops(updates, groups, site);

  const picked = positions.map((position) => lowering.read(position, coordinates.slice(0, rank)));
  const unsigned = (value: Expression) => pool.make({ kind: "bitcast" }, "uint32", [value]);
  const tests = picked.flatMap((position, axis) =>
    isCheckedAgainst(positions[axis], x.shape[axis])
      ? []
      : pool.map("less", "bool", unsigned(position), unsigned(pool.size(x.shape[axis]))),
  );
  const start = pool.flatten([...picked, pool.size(0)], [...x.shape.slice(0, picked.length), run]);
  const position = tests.reduce(
    (at, ok) => pool.map("where", "int32", ok, at, pool.size(-1)),
    start,
  );
  return steps(
    ...startFrom(x, site),
    ownKernel(site, (writer) => ({
      kind: "scatter",
      fn: op.fn,
      ...(run !== 1 && { middle: writer.size(middle) }),
      inner: writer.size(inner),
      size: writer.size(productOf(x.shape)),
      position: writer.term(position),
      drops: tests.length > 0,
      value: writer.term(value),
      output: writer.address(bufferOf(site)),
    })),
  );
}

/** The views of a control op's inputs, and the buffers of its results. One that nobody reads has -1. */
function border(inputs: readonly Node[], count: number, { lowering, results }: Site) {
  const operands = inputs.map((x): View => ({ buffer: lowering.stored(x), shape: x.shape }));
  const outputs = Array.from({ length: count }, (_, index) => {
    const wanted = results.filter(({ op }) => op.kind === "result" && op.index === index);
    return wanted.length > 0 ? lowering.workspace.bufferOf(wanted[0]) : -1;
  });
  const reads = [...new Set(operands.map(({ buffer }) => buffer))];
  return { ...BLANK, operands, outputs, reads, writes: outputs.filter((buffer) => buffer >= 0) };
}

/** An op that is not here is elementwise or a view, and is stored by a map. */
const RULES: { readonly [K in OpKind]?: Rule<K> } = {
  reduce(op, [x], site) {
    const last = op.axes[op.axes.length - 1];
    const keepsInnermost = x.shape.slice(last + 1).some((size) => size !== 1);
    if (keepsInnermost) return alongMiddle(op, x, site);
    const row = axesWhere(x, (axis) => !op.axes.includes(axis));
    const { rows, inner, value } = overLoops(x, { row, inner: op.axes }, site);
    const index = site.lowering.expressions.axis("row", rows);
    return {
      kind: "stage",
      stage: { buffer: bufferOf(site), fn: op.fn, rows, inner, value, index },
    };
  },
  cumulative: (op, [x], site) => alongMiddle(op, x, site),

  count(_, [mask], site) {
    const { offsets, lowering } = site;
    const { inner, value } = overAll(mask, site);
    const buffer = bufferOf(site);
    if (offsets === undefined) {
      const ones = lowering.expressions.make({ kind: "cast" }, "int32", [value]);
      const index = lowering.expressions.size(0);
      return { kind: "stage", stage: { buffer, fn: "add", rows: 1, inner, value: ones, index } };
    }
    const form = (writer: KernelWriter): KernelForm => ({
      kind: "count",
      inner: writer.size(inner),
      mask: writer.term(value),
      output: writer.address(buffer),
      offsets: writer.address(offsets),
    });
    return steps(ownKernel(site, form, [buffer, offsets]));
  },
  select: (_, [mask, x], site) => ({
    kind: "selected",
    mask: overAll(mask, site).value,
    value: overAll(x, site).value,
  }),

  concat({ axis }, pieces, site) {
    const pool = site.lowering.expressions;
    let start: Size = 0;
    const copies = pieces.flatMap((piece) => {
      const { coordinates, value } = overAll(piece, site);
      const shifted = coordinates.with(axis, pool.linear([[coordinates[axis], 1]], start));
      start = addSizes(start, piece.shape[axis]);
      return stageAlone(mapStage(site, piece, value, pool.flatten(shifted, site.node.shape)), site);
    });
    return { kind: "steps", steps: copies };
  },
  scatter,
  sort: sorting,
  argsort: sorting,

  unique({ equalNan }, [x], site) {
    const { inner, value } = overAll(x, site);
    const { outputs, writes } = border([], UNIQUE_RESULTS.length, site);
    const form = (writer: KernelWriter): KernelForm => ({
      kind: "unique",
      ...(x.shape.length > 1 && { height: writer.size(x.shape[0]) }),
      inner: writer.size(inner),
      equalNan,
      value: writer.term(value),
      results: UNIQUE_RESULTS.filter((_, at) => outputs[at] >= 0),
    });
    return steps(ownKernel(site, form, writes));
  },
  matmul(_, [a, b], site) {
    const transposed = a.op.kind === "transpose" && a.op.axes.at(-2) === a.shape.length - 1;
    const left = overTrailing(a, transposed ? ["inner", "middle"] : ["middle", "inner"], site);
    const right = overTrailing(b, ["middle", "inner"], site);
    return steps(
      ownKernel(site, (writer) => ({
        kind: "matmul",
        rows: writer.size(left.rows),
        m: writer.size(transposed ? left.inner : left.middle),
        k: writer.size(right.middle),
        transposed,
        n: writer.size(right.inner),
        left: writer.term(left.value),
        right: writer.term(right.value),
        output: writer.address(bufferOf(site)),
      })),
    );
  },

  cond: (op, inputs, site) =>
    steps({
      ...border(inputs, op.onTrue.outputs.length, site),
      kind: "cond",
      onTrue: site.planOf(op.onTrue),
      onFalse: site.planOf(op.onFalse),
    }),
  while: (op, inputs, site) =>
    steps({
      ...border(inputs, op.body.outputs.length, site),
      kind: "while",
      test: site.planOf(op.test),
      body: site.planOf(op.body),
    }),
  scan: (op, inputs, site) =>
    steps({ ...op, ...border(inputs, op.body.outputs.length, site), body: site.planOf(op.body) }),
};
