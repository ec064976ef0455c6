/** Writes a layout of maps and reductions out as one kernel. */

import type { BufferId, Kernel, Phase } from "../../ir/plan/kernel.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { divideExactly, provablyAtMost, type Size, upperBound } from "../../ir/types/size.js";
import { type Expression, type Expressions, subexpressions } from "./expression.js";
import { KernelWriter } from "./kernel-writer.js";
import { type Layout, type Placed, splitInner } from "./layout.js";

/**
 * Divisions along `inner` are what is left of broadcasts, transposes and slices. Cutting the loop
 * into runs of the least divisor takes them out of it.
 */
function runLength(expressions: readonly Expression[], length: Size): Size | undefined {
  const divisors = subexpressions(expressions).flatMap(({ op, varies, operands }) => {
    const isDirect = op.kind === "quotient" && varies && subexpressions(operands).every(isPlain);
    return isDirect ? [op.divisor] : [];
  });
  const candidates = divisors.filter(
    (divisor) => upperBound(divisor) >= MIN_RUN && divideExactly(length, divisor) !== undefined,
  );
  const divides = (a: Size, b: Size): boolean =>
    divideExactly(b, a) !== undefined || provablyAtMost(a, b);
  return candidates.reduce<Size | undefined>(
    (a, b) => (a !== undefined && divides(a, b) ? a : b),
    undefined,
  );
}

/** Starting a run shorter than this costs more than dividing at each of its elements. */
const MIN_RUN = 4;

const isPlain = ({ op, varies }: Expression): boolean =>
  !varies || op.kind === "axis" || op.kind === "linear";

export interface LoopKernel {
  readonly kernel: Kernel;
  readonly writes: BufferId[];
  readonly overwrites: [BufferId, BufferId][];
}

/** `isNeeded` says which of the stages' buffers something outside the kernel reads. */
export function writeLoops(
  layout: Layout,
  isNeeded: (buffer: BufferId) => boolean,
  pool: Expressions,
): LoopKernel {
  const { stages, values, homes } = resolve(layout, isNeeded, pool);
  const writer = new KernelWriter(pool);
  const valueFor = (stage: Placed): Expression => values.get(stage) ?? stage.value;

  const phases = layout.phases.map((length, phase): Phase => {
    const members = stages.filter((stage) => stage.phase === phase);
    const stored = members.filter((stage) => !stage.fn && homes.has(stage));
    const reduced = members.filter((stage) => stage.fn);
    const run = runLength([...members.map(valueFor), ...stored.map(({ index }) => index)], length);
    const runs = run === undefined ? undefined : divideExactly(length, run);
    const isCut = run !== undefined && runs !== undefined;
    const cut = isCut ? splitInner(pool, pool.axis("middle", runs), run) : (x: Expression) => x;
    return {
      ...(isCut && { middle: writer.size(runs) }),
      inner: writer.size(isCut ? run : length),
      stores: stored.map((stage) =>
        writer.store(homes.get(stage) ?? stage.buffer, cut(stage.index), cut(valueFor(stage))),
      ),
      reductions: reduced.flatMap(({ fn }, at) =>
        fn ? [{ fn, value: writer.term(cut(valueFor(reduced[at]))) }] : [],
      ),
    };
  });
  const results = stages
    .filter((stage) => isPerRow(stage) && homes.has(stage))
    .map((stage) =>
      writer.store(
        stage.buffer,
        stage.index,
        stage.fn ? totalOf(layout, stage, pool) : valueFor(stage),
      ),
    );
  const rows = layout.rows === 1 ? {} : { rows: writer.size(layout.rows) };
  return {
    kernel: writer.finish({ kind: "loops", ...rows, phases, results }),
    writes: [...new Set(homes.values())],
    overwrites: overwritable(stages, valueFor, homes),
  };
}

const isPerRow = (stage: Placed): boolean => stage.fn !== undefined || stage.phase === undefined;

function totalOf({ stages }: Layout, stage: Placed, pool: Expressions): Expression {
  const reductions = stages.filter(({ fn }) => fn).sort((a, b) => a.ready - b.ready);
  return pool.make({ kind: "total", reduction: reductions.indexOf(stage) }, stage.value.dtype);
}

/** Passes values between stages in registers where it can, and says where the others are stored. */
function resolve(layout: Layout, isNeeded: (buffer: BufferId) => boolean, pool: Expressions) {
  const { stages } = layout;
  const homes = new Map<Placed, BufferId>();
  for (const stage of stages) if (isNeeded(stage.buffer)) homes.set(stage, stage.buffer);

  // What only later phases read waits in an output that is written no earlier than those.
  const lent = new Set<Placed>();
  for (const stage of stages.filter((each) => !isPerRow(each) && !homes.has(each))) {
    const readers = stages.filter((other) => loadsOf(other.value, stage.buffer).length > 0);
    const lastRead = Math.max(...readers.map(({ phase }) => phase ?? 0));
    if (lastRead <= stage.ready) continue;
    const host = stages.find(
      (other) =>
        isNeeded(other.buffer) &&
        !isPerRow(other) &&
        !lent.has(other) &&
        other.ready >= lastRead &&
        isSameLayout(other, stage),
    );
    if (host) lent.add(host);
    homes.set(stage, (host ?? stage).buffer);
  }

  const values = new Map<Placed, Expression>();
  for (const stage of stages) {
    const forward = pool.replacer(({ op, dtype, operands }) => {
      const source = op.kind === "load" && stages.find(({ buffer }) => buffer === op.buffer);
      if (!source) return undefined;
      if (source.fn) return totalOf(layout, source, pool);
      if (source.phase === undefined || source.phase === stage.phase) return values.get(source);
      return pool.make(
        { kind: "load", buffer: homes.get(source) ?? source.buffer },
        dtype,
        operands,
      );
    });
    values.set(stage, forward(stage.value));
  }
  return { stages, values, homes };
}

const isSameLayout = (a: Placed, b: Placed): boolean =>
  a.index === b.index && bytesOf(a.value.dtype) === bytesOf(b.value.dtype);

const loadsOf = (value: Expression, buffer: BufferId): Expression[] =>
  subexpressions([value]).filter(({ op }) => "buffer" in op && op.buffer === buffer);

/** An output may overwrite an input that is read only at the element being written, and not later. */
function overwritable(
  stages: readonly Placed[],
  valueFor: (stage: Placed) => Expression,
  homes: ReadonlyMap<Placed, BufferId>,
): [BufferId, BufferId][] {
  const reads = new Map<BufferId, { load: Expression; phase: number }[]>();
  for (const stage of stages) {
    for (const load of subexpressions([valueFor(stage)])) {
      if (!("buffer" in load.op)) continue;
      const uses = reads.get(load.op.buffer) ?? [];
      uses.push({ load, phase: stage.phase ?? Infinity });
      reads.set(load.op.buffer, uses);
    }
  }
  const written = new Set(homes.values());
  return [...written].flatMap((output) => {
    const writers = stages.filter((stage) => homes.get(stage) === output);
    const [{ index, value }] = writers;
    if (writers.some(isPerRow)) return [];
    const firstWrite = Math.min(...writers.map(({ ready }) => ready));
    const isSafe = ({ load, phase }: { load: Expression; phase: number }): boolean =>
      load.operands[0] === index &&
      phase <= firstWrite &&
      bytesOf(load.dtype) === bytesOf(value.dtype);
    return [...reads]
      .filter(([input, uses]) => !written.has(input) && uses.every(isSafe))
      .map(([input]): [BufferId, BufferId] => [output, input]);
  });
}
