/** Chooses how a nest runs: which short axes are unrolled, where vectors go, and the order of its loops. */
import { MAX_INTERLEAVED } from "../../../ir/plan/terms.js";
import { typicalElements } from "../../../ir/types/array.js";
import type { Size } from "../../../ir/types/size.js";
import { costOfAll, KERNEL_LIMIT, SHORT_AXIS, SHORT_PASS } from "../cost.js";
import {
  type Axis,
  accessesIn,
  type Expression,
  type Expressions,
} from "../elements/expression.js";
import { strideAlong } from "../elements/index-maps.js";
import {
  extentOf,
  isOrdered,
  type Nest,
  rootsOf,
  rootsOfPass,
  totalsOf,
  unrollOuter,
  unrollPass,
  withAxisReplaced,
} from "./nest.js";
import { splitInto } from "./split.js";

export interface Arranged extends Nest {
  readonly vectors: "outer" | "passes";
  readonly tiled: boolean;
}

/** How many rows a pass may take together, best first, and the most that a step of one may cost. */
const ROWS_TOGETHER = [4, 3, 2];
const LIGHT_STEP = 6;

const isShort = (extent: Size): boolean => typeof extent === "number" && extent <= SHORT_AXIS;

/** With `specialises`, the code may be made for one length of each short axis. */
export function arrange(pool: Expressions, given: Nest, specialises: boolean): Arranged {
  let nest = given;
  for (let next = specialises && unrolledFurther(pool, nest); next; ) {
    nest = next;
    next = unrolledFurther(pool, nest);
  }
  const vectors = vectorsFor(nest);
  if (vectors === "passes" && specialises) nest = withRowsTogether(pool, nest) ?? nest;
  const across = vectors === "outer" ? axisReadAcross(nest) : undefined;
  if (!across) return { ...nest, vectors, tiled: false };
  const others = nest.axes.filter((axis) => axis !== across);
  return { ...nest, axes: others.toSpliced(-1, 0, across), vectors, tiled: true };
}

/** The nest with one more short loop written out, if that helps and the code stays small. */
function unrolledFurther(pool: Expressions, nest: Nest): Nest | undefined {
  const unrolled = withShortPassesUnrolled(pool, nest) ?? withShortAxisUnrolled(pool, nest);
  const fits =
    unrolled &&
    costOfEverything(unrolled) <= KERNEL_LIMIT &&
    unrolled.writes.length <= Math.max(2 * MAX_INTERLEAVED, nest.writes.length);
  return fits ? unrolled : undefined;
}

const costOfEverything = (nest: Nest): number =>
  costOfAll([...rootsOf(nest), ...nest.passes.flatMap((_, pass) => rootsOfPass(nest, pass))]);

/** All short passes go at once, since each may count on the order of the others' loads and stores. */
function withShortPassesUnrolled(pool: Expressions, nest: Nest): Nest | undefined {
  let unrolled = nest;
  for (const [pass, { axes }] of nest.passes.entries()) {
    const last = axes.at(-1);
    if (!last || (axes.length > 1 && totalsOf(nest, pass).some(isOrdered))) continue;
    const count = isShort(extentOf(axes)) ? axes.length : Number(needsUnrolling(nest, last));
    for (let done = 0; done < count; done++) unrolled = unrollPass(pool, unrolled, pass);
  }
  return unrolled === nest ? undefined : unrolled;
}

function withShortAxisUnrolled(pool: Expressions, nest: Nest): Nest | undefined {
  const last = nest.axes.at(-1);
  if (!last || !nest.axes.some(({ op }) => isShort(op.extent))) return undefined;
  if (vectorsFor(nest) === "passes") return undefined;
  if (needsUnrolling(nest, last)) return unrollOuter(pool, nest, last);
  // The planes of an interleaved image are all read by the same loads.
  const interleaved = nest.axes.find(
    (axis) =>
      axis !== last &&
      isShort(axis.op.extent) &&
      indicesOf(nest).some(
        (index) => strideAlong(index, axis) === 1 && strideAlong(index, last) === axis.op.extent,
      ),
  );
  return interleaved && unrollOuter(pool, nest, interleaved);
}

/**
 * A light pass waits for its loads, as that of a matrix by a vector does. Several rows at a time
 * share the vector's loads, and keep several streams coming from memory.
 */
function withRowsTogether(pool: Expressions, nest: Nest): Nest | undefined {
  const [row, [pass, ...otherPasses]] = [nest.axes.at(-1), nest.passes];
  if (!row || otherPasses.length > 0 || pass.writes.length > 0) return undefined;
  const step = rootsOfPass(nest, 0);
  const isShared = ({ axes }: Expression) =>
    !axes.includes(row) && pass.axes.some((axis) => axes.includes(axis));
  if (step.length > 1 || costOfAll(step) > LIGHT_STEP || !accessesIn(step).some(isShared))
    return undefined;
  const split = ROWS_TOGETHER.map((count) => splitInto(pool, row, count)).find(Boolean);
  if (!split) return undefined;
  const together = unrollOuter(
    pool,
    withAxisReplaced(nest, row, split.loops, split.change),
    split.loops[1],
  );
  return costOfEverything(together) <= KERNEL_LIMIT ? together : undefined;
}

/** Whether an axis is short, and cannot be taken as whole vectors of four lanes. */
function needsUnrolling(nest: Nest, axis: Axis): boolean {
  const { extent } = axis.op;
  if (!isShort(extent)) return false;
  return Number(extent) % 4 !== 0 || scatteredAlong(nest, axis) > 0;
}

/** Where in its buffer each load and each store goes. */
function indicesOf(nest: Nest): Expression[] {
  const loads = accessesIn(rootsOf(nest)).flatMap(({ operands }) => operands);
  return [...loads, ...[nest, ...nest.passes].flatMap(({ writes }) => writes.map((w) => w.index))];
}

const isDense = (stride: Size | undefined): boolean =>
  typeof stride === "number" && Math.abs(stride) <= 1;

/** How many loads and stores would go lane by lane, or need shuffles, with vectors along an axis. */
const scatteredAlong = (nest: Nest, axis: Axis): number =>
  indicesOf(nest).filter((index) => !isDense(strideAlong(index, axis))).length;

/**
 * The longest pass whose rows are best taken a lane each. Stores then go lane by lane, which is
 * dear, but an ordered total needs no search through the lanes at the end of each row.
 */
function longestAcross(nest: Nest): number {
  if (nest.passes.some(({ writes }) => writes.length > 0)) return 11;
  return nest.passes.some((_, pass) => totalsOf(nest, pass).some(isOrdered)) ? 48 : SHORT_PASS;
}

function vectorsFor(nest: Nest): Arranged["vectors"] {
  const outer = nest.axes.at(-1);
  const inner = nest.passes.flatMap(({ axes }) => axes.slice(-1));
  if (inner.length === 0) return "outer";
  if (!outer) return "passes";
  const lengthOf = ({ op }: Axis): number => typicalElements([op.extent]);
  const longest = Math.max(...inner.map(lengthOf));
  if (longest <= longestAcross(nest) && lengthOf(outer) > longest) return "outer";
  const alongPasses = inner.reduce((sum, axis) => sum + scatteredAlong(nest, axis), 0);
  return scatteredAlong(nest, outer) < alongPasses ? "outer" : "passes";
}

/** For a transposing map, the axis along which a load that strides the last one is contiguous. */
function axisReadAcross(nest: Nest): Axis | undefined {
  const last = nest.axes.at(-1);
  if (!last || nest.axes.length < 2 || nest.passes.some(({ axes }) => axes.length > 0))
    return undefined;
  const far = indicesOf(nest).filter((index) => {
    const stride = strideAlong(index, last);
    return stride !== undefined && Math.abs(typicalElements([stride])) > MAX_INTERLEAVED;
  });
  return nest.axes.find((axis) => far.some((index) => strideAlong(index, axis) === 1));
}
