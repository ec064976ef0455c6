/** Groups the stored nodes of a graph into units: kernels, and the steps that must stay together. */

import { sourcesOf } from "../../ir/build.js";
import { symbolsOf } from "../../ir/graph.js";
import type { Graph, Node } from "../../ir/node.js";
import { dimsOf } from "../../ir/ops/attributes.js";
import { OPS } from "../../ir/ops/table.js";
import { type BufferId, SELECT_BLOCK } from "../../ir/plan/kernel.js";
import type { Plan, Step } from "../../ir/plan/plan.js";
import { addSizes, floorDivSizes, sameShape } from "../../ir/types/size.js";
import { subexpressions } from "./expression.js";
import { KernelWriter } from "./kernel-writer.js";
import { type Layout, place } from "./layout.js";
import { writeLoops } from "./loops.js";
import { Lowering, Workspace } from "./lower.js";
import { chooseRoots, costOf, FUSION_LIMIT } from "./roots.js";
import { kernelStep } from "./steps.js";
import { type Work, workOf } from "./work.js";

export interface Unit {
  readonly steps: readonly Step[];
  /** The buffers that must be filled first: those that it reads, and those that hold its sizes. */
  readonly needs: readonly BufferId[];
}

/** The work of one stored node. */
interface Job {
  readonly node: Node;
  readonly work: Work;
  readonly nodes: readonly Node[];
  readonly cost: number;
  readonly reads: readonly BufferId[];
  /** The buffers that hold sizes which the host must know before the job starts. */
  readonly sizes: readonly BufferId[];
  readonly writes: readonly BufferId[];
}

interface Group {
  /** Groups are made in an order in which they can run. */
  readonly order: number;
  readonly jobs: Job[];
  layout?: Layout;
}

const MAX_GROUP_COST = 1.5 * FUSION_LIMIT;
const MAX_GROUP_JOBS = 48;

export function fuse(graph: Graph, planOf: (graph: Graph) => Plan) {
  const workspace = new Workspace(chooseRoots(graph));
  const offsets = new Map<Node, BufferId>();
  for (const { op, inputs } of graph.nodes) {
    if (op.kind !== "select" || offsets.has(inputs[2])) continue;
    const blocks = addSizes(floorDivSizes(inputs[0].shape[0], SELECT_BLOCK), 2);
    offsets.set(inputs[2], workspace.newBuffer("int32", [blocks]));
  }
  const groups = groupJobs(jobsOf(graph, workspace, offsets, planOf), workspace);

  const kept = [...graph.outputs, ...symbolsOf(graph).map(({ source }) => source)];
  const needed = new Set(kept.map((node) => workspace.bufferOf(node)));
  const needsOf = ({ jobs }: Group): BufferId[] => {
    const own = new Set(jobs.flatMap((job) => job.writes));
    const all = new Set(jobs.flatMap((job) => [...job.reads, ...job.sizes]));
    return [...all].filter((buffer) => !own.has(buffer));
  };
  const needs = groups.map(needsOf);
  for (const buffer of needs.flat()) needed.add(buffer);

  const units = groups.map((group, at): Unit => {
    const nodes = [...new Set(group.jobs.flatMap((job) => job.nodes))];
    const stored = group.jobs.filter((job) => job.writes.some((buffer) => needed.has(buffer)));
    const reasons = [...new Set(stored.flatMap(({ node }) => workspace.roots.get(node) ?? []))];
    const steps = stepsOf(group, workspace, offsets, (buffer) => needed.has(buffer));
    return { needs: needs[at], steps: steps.map((step) => ({ ...step, nodes, reasons })) };
  });
  return { workspace, units };
}

function jobsOf(
  graph: Graph,
  workspace: Workspace,
  offsets: ReadonlyMap<Node, BufferId>,
  planOf: (graph: Graph) => Plan,
): Job[] {
  const results = new Map<Node, Node[]>();
  for (const node of graph.nodes) {
    if (node.op.kind !== "result") continue;
    results.set(node.inputs[0], [...(results.get(node.inputs[0]) ?? []), node]);
  }
  const computed = graph.nodes.filter(
    (node) => workspace.roots.has(node) && OPS[node.op.kind].fusion !== "stored",
  );
  return computed.map((node): Job => {
    const lowering = new Lowering(workspace);
    const site = {
      node,
      lowering,
      planOf,
      results: results.get(node) ?? [],
      offsets: offsets.get(node),
    };
    const work = workOf(node.op, site);
    const nodes = [...lowering.fused.add(node)];
    const touched = buffersOf(work, node, workspace, offsets);
    // The conditions of a node mention no sizes but these, so they are checked before it runs.
    const dims = nodes.flatMap((each) => [
      ...dimsOf(each.op),
      ...each.inputs.flatMap((input) => input.shape.filter((size) => typeof size !== "number")),
    ]);
    const sizes = sourcesOf(dims).map((source) => workspace.bufferOf(source));
    return {
      node,
      work,
      nodes,
      sizes,
      ...touched,
      cost: nodes.reduce((sum, x) => sum + costOf(x), 0),
    };
  });
}

function buffersOf(
  work: Work,
  node: Node,
  workspace: Workspace,
  offsets: ReadonlyMap<Node, BufferId>,
) {
  if (work.kind === "steps") {
    const writes = [...new Set(work.steps.flatMap((step) => step.writes))];
    return { writes, reads: work.steps.flatMap((step) => step.reads) };
  }
  const values = work.kind === "stage" ? [work.stage.value] : [work.mask, work.value];
  const reads = subexpressions(values).flatMap(({ op }) => ("buffer" in op ? op.buffer : []));
  if (work.kind === "selected") reads.push(offsets.get(node.inputs[2]) ?? -1);
  return { reads, writes: [workspace.bufferOf(node)] };
}

/**
 * A job joins a group that makes or reads one of its inputs, if all else that it needs comes from
 * earlier groups. No cycle can form that way, and no search of the graph is needed.
 */
function groupJobs(jobs: readonly Job[], workspace: Workspace): Group[] {
  const groups: Group[] = [];
  const makers = new Map<BufferId, Group>();
  const readers = new Map<BufferId, Group[]>();
  const latest = (buffers: readonly BufferId[]): number =>
    buffers.reduce((order, buffer) => Math.max(order, makers.get(buffer)?.order ?? -1), -1);

  for (const job of byDepth(jobs)) {
    const [lastInput, lastSize] = [latest(job.reads), latest(job.sizes)];
    const related = job.reads.flatMap((buffer) =>
      [makers.get(buffer) ?? [], readers.get(buffer) ?? []].flat(),
    );
    const candidates = job.work.kind === "steps" ? [] : [...new Set(related)];
    let group = candidates
      .filter(({ order }) => order >= lastInput && order > lastSize)
      .find((candidate) => join(candidate, job, candidate.order === lastInput, workspace));
    if (!group) {
      const { work } = job;
      const layout =
        work.kind === "stage" ? place(undefined, work.stage, workspace.expressions) : undefined;
      group = { order: groups.length, jobs: [], layout };
      groups.push(group);
    }
    group.jobs.push(job);
    for (const buffer of job.writes) makers.set(buffer, group);
    for (const buffer of job.reads) {
      const recent = (readers.get(buffer) ?? []).filter((other) => other !== group).slice(-3);
      readers.set(buffer, [...recent, group]);
    }
  }
  return groups;
}

/** Jobs that could run at the same time come together, so that they find each other's groups open. */
function byDepth(jobs: readonly Job[]): Job[] {
  const depths = new Map<BufferId, number>();
  const ranked = jobs.map((job) => {
    const inputs = [...job.reads, ...job.sizes];
    const depth = inputs.reduce((deepest, buffer) => Math.max(deepest, depths.get(buffer) ?? 0), 0);
    for (const buffer of job.writes) depths.set(buffer, depth + 1);
    return { job, depth };
  });
  return ranked.sort((a, b) => a.depth - b.depth).map(({ job }) => job);
}

/** Makes room for a job in a group, if it fits there. */
function join(group: Group, job: Job, readsFromIt: boolean, workspace: Workspace): boolean {
  const cost = group.jobs.reduce((sum, member) => sum + member.cost, job.cost);
  if (cost > MAX_GROUP_COST || group.jobs.length >= MAX_GROUP_JOBS) return false;
  const [first] = group.jobs;
  if (job.work.kind === "selected" && first.work.kind === "selected") {
    const isSameMask = job.node.inputs[2] === first.node.inputs[2];
    return isSameMask && sameShape(job.node.shape, first.node.shape) && !readsFromIt;
  }
  if (job.work.kind !== "stage" || !group.layout) return false;
  const layout = place(group.layout, job.work.stage, workspace.expressions);
  if (layout) group.layout = layout;
  return layout !== undefined;
}

function stepsOf(
  { jobs, layout }: Group,
  workspace: Workspace,
  offsets: ReadonlyMap<Node, BufferId>,
  isNeeded: (buffer: BufferId) => boolean,
): readonly Step[] {
  if (layout) {
    const { kernel, writes, overwrites } = writeLoops(layout, isNeeded, workspace.expressions);
    return [kernelStep(kernel, writes, overwrites)];
  }
  const [{ node, work }] = jobs;
  if (work.kind !== "selected") return work.kind === "steps" ? work.steps : [];
  const [mask, , count] = node.inputs;
  const writer = new KernelWriter(workspace.expressions);
  const outputs = jobs.flatMap(({ work: each, writes: [buffer] }) =>
    each.kind === "selected"
      ? { output: writer.address(buffer), value: writer.term(each.value) }
      : [],
  );
  const kernel = writer.finish({
    kind: "select",
    inner: writer.size(mask.shape[0]),
    size: writer.size(node.shape[0]),
    mask: writer.term(work.mask),
    offsets: writer.address(offsets.get(count) ?? -1),
    outputs,
  });
  return [
    kernelStep(
      kernel,
      jobs.flatMap((job) => job.writes),
    ),
  ];
}
