/**
 * Maps and reductions that share a kernel. They agree on how their arrays are cut into rows, and
 * each reads the others only within its own row: a softmax is three passes over each row.
 */
import type { Reducer } from "../../../ir/ops/scalar-ops.js";
import type { BufferId } from "../../../ir/plan/terms.js";
import { typicalElements } from "../../../ir/types/array.js";
import type { RealDType } from "../../../ir/types/dtype.js";
import { divideExactly, type Size, sameSize, upperBound } from "../../../ir/types/size.js";
import { costOfAll, SHORT_AXIS, SHORT_PASS } from "../cost.js";
import { accessesIn, type Expression, type Expressions } from "../elements/expression.js";
import { linear } from "../elements/index-maps.js";
import { substitution } from "../elements/replace.js";

/** The work of one stored map or reduction. Its value is over `rowAxis` and `innerAxis`. */
export interface RowWork {
  readonly buffer: BufferId;
  readonly dtype: RealDType;
  /** How many elements it stores. */
  readonly count: Size;
  readonly reduction?: {
    readonly fn: Reducer;
    readonly length: Size;
    /** Whether it runs down columns, so that a row's elements lie far apart. */
    readonly isStrided?: boolean;
  };
  readonly value: Expression;
}

export const rowAxis = (pool: Expressions, rows: Size): Expression => pool.axis("row", rows);
export const innerAxis = (pool: Expressions, length: Size): Expression =>
  pool.axis("inner", length);

/** A stage, cut into the rows of its kernel. */
export interface Member {
  readonly stage: RowWork;
  readonly value: Expression;
  /** Where in its buffer it stores. */
  readonly index: Expression;
  /** The pass that computes it. A map with one element in each row needs none. */
  readonly pass: number | undefined;
  /** The first pass that can use it. */
  readonly readyAt: number;
}

export interface Rows {
  readonly count: Size;
  readonly members: readonly Member[];
  /** The length of each pass. */
  readonly passes: readonly Size[];
}

/** Whether a member has one value for each step of its pass, and not one for each row. */
export const fillsItsRow = ({ stage, pass }: Member): boolean =>
  pass !== undefined && !stage.reduction;

/**
 * Threads cannot wait for each other between passes, so several passes need rows to share out. They
 * gain only if a row then stays in cache.
 */
const FEW_ROWS = 8;
const TOO_SMALL_FOR_THREADS = 2 ** 15;

export function rowsOf(pool: Expressions, stage: RowWork): Rows {
  const { count, reduction, value } = stage;
  const pass = reduction && 0;
  const member = { stage, value, index: rowAxis(pool, count), pass, readyAt: reduction ? 1 : 0 };
  return { count, members: [member], passes: reduction ? [reduction.length] : [] };
}

/** The rows with one more stage, or `undefined` if it cannot share their kernel. */
export function withStage(pool: Expressions, rows: Rows, stage: RowWork): Rows | undefined {
  if (!stage.reduction || sameSize(stage.count, rows.count)) return append(pool, rows, stage);
  // A kernel of maps alone can still be cut into the rows that a reduction asks for.
  if (rows.members.some((member) => member.stage.reduction)) return undefined;
  let cut: Rows | undefined = { count: stage.count, members: [], passes: [] };
  for (const each of [...rows.members.map((member) => member.stage), stage]) {
    cut &&= append(pool, cut, each, true);
  }
  return cut;
}

function append(pool: Expressions, rows: Rows, stage: RowWork, isRecut = false): Rows | undefined {
  const cut = cutInto(pool, stage, rows.count);
  if (!cut) return undefined;
  const { value, index, length } = cut;
  const reduces = isRecut || stage.reduction || rows.members.some((each) => each.stage.reduction);
  // Without a reduction, a long pass would only keep the planner from arranging the loops.
  if (length !== undefined && !reduces && typicalElements([length]) > SHORT_AXIS) return undefined;

  let earliest = 0;
  for (const { op, operands } of accessesIn([value])) {
    const source = rows.members.find((member) => member.stage.buffer === op.buffer);
    if (!source) continue;
    if (operands[0] !== source.index) return undefined;
    if (fillsItsRow(source) && length === undefined) return undefined;
    earliest = Math.max(earliest, source.readyAt);
  }
  const placed = (pass: number | undefined, readyAt: number): Member[] => [
    ...rows.members,
    { stage, value, index, pass, readyAt },
  ];
  if (length === undefined) {
    return isBetterApart(rows, value)
      ? undefined
      : { ...rows, members: placed(undefined, earliest) };
  }

  const shared = rows.passes.findIndex((size, at) => at >= earliest && sameSize(size, length));
  const passes = shared < 0 ? [...rows.passes, length] : rows.passes;
  const stages = [...rows.members.map((member) => member.stage), stage];
  const longest = Math.max(...passes.map((size) => upperBound(size)));
  const isCostly = stages.some(({ reduction }) => reduction?.isStrided)
    ? longest > SHORT_AXIS && longest * upperBound(rows.count) > TOO_SMALL_FOR_THREADS
    : longest > TOO_SMALL_FOR_THREADS && typicalElements([rows.count]) < FEW_ROWS;
  if (passes.length > 1 && isCostly) return undefined;
  const pass = shared < 0 ? passes.length - 1 : shared;
  return { count: rows.count, members: placed(pass, pass + (stage.reduction ? 1 : 0)), passes };
}

/** The least rows and cost, and the longest pass, at which `isBetterApart` repays a kernel. */
const APART = { rows: 2048, cost: 20, length: 128 };

/**
 * Where vectors run along the rows, what follows from a total is computed for one row at a time.
 * Costly work, such as the sigmoid of a matrix by a vector, gets vectors in a kernel of its own.
 */
function isBetterApart({ count, members, passes }: Rows, value: Expression): boolean {
  const length = typicalElements(passes);
  return (
    passes.length === 1 &&
    length > SHORT_PASS &&
    length <= APART.length &&
    typicalElements([count]) >= APART.rows &&
    members.every(({ stage }) => stage.reduction && !stage.reduction.isStrided) &&
    costOfAll([value]) >= APART.cost
  );
}

/** A stage's value and index over a number of rows, and the length of the pass that it then needs. */
function cutInto(pool: Expressions, { count, reduction, value }: RowWork, rows: Size) {
  const row = rowAxis(pool, rows);
  if (sameSize(count, rows)) return { value, index: row, length: reduction?.length };
  const length = reduction ? undefined : divideExactly(count, rows);
  if (length === undefined || length === 0) return undefined;
  const index = linear(pool, [
    [row, length],
    [innerAxis(pool, length), 1],
  ]);
  return { value: substitution(pool, rowAxis(pool, count), index)(value), index, length };
}
