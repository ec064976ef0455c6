/**
 * Matrix products in the manner of BLIS. The right operand is packed once into panels one tile wide.
 * Each task packs a block of the left, and walks both. Packing reads the fused terms, so transposes
 * and casts cost no pass of their own.
 */

import type { KernelCode } from "../../../ir/plan/kernel.js";
import { bytesOf } from "../../../ir/types/dtype.js";
import { loop, taperedLoop, when } from "../../language/control.js";
import type { Pointer } from "../../language/memory.js";
import { typeFor } from "../../language/syntax.js";
import { constant, type Value } from "../../language/value.js";
import { threadCount } from "../../threads/pool.js";
import { ceilDivide, entry, type Runner, roundUp, specialised } from "../entry.js";
import { checkExtent } from "../limits.js";
import { Scope } from "../terms.js";
import { BLOCK_COLUMNS, DEPTH, SUMS_STRIDE, type Tile, tileFor, tileMultiplier } from "./tile.js";

/** The rows of the right operand that are packed together, and about how many elements a task packs. */
const PACKED_ROWS = 32;
const PACKED_PER_TASK = 32768;
const PRODUCTS_PER_TASK = 2 ** 19;

type Code = KernelCode<"matmul">;

const piecesOf = (total: Value, each: number): Value => total.add(each - 1).div(each);

export function compileMatmul(code: Code): Runner {
  const { form, terms } = code;
  const type = typeFor(terms[form.left].dtype);
  const entries = specialised((narrow: boolean) => ({
    pack: packing(code, narrow),
    multiply: multiplying(code, narrow),
  }));

  return (launch) => {
    const [batch, m, k, n] = [form.rows, form.m, form.k, form.n].map((slot) => launch.value(slot));
    if (batch * m * n === 0) return;
    const { machine } = launch.target;
    const narrow = n <= tileFor(type, machine, true).columns;
    const { columns, blockRows } = tileFor(type, machine, narrow);
    const { pack, multiply } = entries(narrow);

    const packed = launch.scratch(checkExtent(batch * k, roundUp(n, columns)) * bytesOf(type));
    const slabs = ceilDivide(PACKED_PER_TASK, PACKED_ROWS * n);
    pack(launch, ceilDivide(batch * ceilDivide(k, PACKED_ROWS), slabs), { packed, each: slabs });

    const room = launch.scratch(threadCount() * blockRows * (DEPTH + SUMS_STRIDE) * bytesOf(type));
    const blocks = batch * ceilDivide(m, blockRows) * ceilDivide(n, BLOCK_COLUMNS);
    const each = ceilDivide(PRODUCTS_PER_TASK, (batch * m * n * (k + 16)) / blocks);
    multiply(launch, ceilDivide(blocks, each), { packed, room, each });
  };
}

/** Writes each matrix as `[panel, k, columns]`, with zeros past its last column. */
function packing({ form, terms }: Code, narrow: boolean) {
  const type = typeFor(terms[form.right].dtype);
  return entry("pack", { packed: type, each: "count" }, (task, { packed, each }) => {
    const { columns } = tileFor(type, task.machine, narrow);
    const [k, n] = [task.size(form.k), task.size(form.n)];
    const [panels, slabs] = [piecesOf(n, columns), piecesOf(k, PACKED_ROWS)];
    const whole = Scope.of(task, terms).hoist([form.right]);

    loop(...task.share(task.size(form.rows).mul(slabs), each), (slab) => {
      const [row, top] = [slab.div(slabs), slab.rem(slabs).mul(PACKED_ROWS)];
      loop(0, panels, (panel) => {
        const first = panel.mul(columns);
        const target = packed.plus(row.mul(panels).add(panel).mul(k).mul(columns));
        loop(top, top.add(PACKED_ROWS).min(k), (middle) => {
          const [scope, line] = [whole.at({ row, middle }), target.plus(middle.mul(columns))];
          const read = (at: Value | number, lanes: number): Value =>
            scope.at({ inner: first.add(at), lanes }).vector(form.right);
          const copyPart = (): void => {
            line.store(0, constant(type, 0, columns));
            taperedLoop(0, n.sub(first), 4, (at, lanes) => line.store(at, read(at, lanes)));
          };
          when(n.sub(first).ge(columns), () => line.store(0, read(0, columns)), copyPart);
        });
      });
    });
  });
}

function multiplying(code: Code, narrow: boolean) {
  const { form, terms } = code;
  const { dtype } = terms[form.left];
  const type = typeFor(dtype);
  const fields = { packed: type, room: type, each: "count" } as const;
  return entry("matmul", fields, (task, { packed, room, each }) => {
    const tile = tileFor(type, task.machine, narrow);
    const { columns, blockRows } = tile;
    const strides = form.transposed ? { row: 1, depth: blockRows } : { row: DEPTH, depth: 1 };
    const addTile = tileMultiplier(tile, strides);
    const [m, k, n] = [task.size(form.m), task.size(form.k), task.size(form.n)];
    const block = room.plus(task.thread.mul(blockRows * (DEPTH + SUMS_STRIDE)));
    const sums = block.plus(blockRows * DEPTH);
    const [down, across] = [piecesOf(m, blockRows), piecesOf(n, BLOCK_COLUMNS)];
    const whole = Scope.of(task, terms).hoist([form.left]);

    loop(...task.share(task.size(form.rows).mul(across).mul(down), each), (unit) => {
      const row = unit.div(down).div(across);
      const top = unit.rem(down).mul(blockRows);
      const first = unit.div(down).rem(across).mul(BLOCK_COLUMNS);
      const [height, width] = [m.sub(top).min(blockRows), n.sub(first).min(BLOCK_COLUMNS)];
      const panels = packed.plus(row.mul(piecesOf(n, columns)).mul(columns).add(first).mul(k));
      const sumsAt = (i: Value): Pointer => sums.plus(i.mul(SUMS_STRIDE));

      // An empty shared axis still takes one slab, which starts the sums at zero.
      task.inBatches([constant("int32", 0), k.max(1)], DEPTH, (start, end) => {
        const depth = end.min(k).sub(start);
        packBlock(code, tile, whole.at({ row }), block, { top, height, start, depth });
        const addPanel = (j: Value): void => {
          const panel = panels.plus(j.mul(k).add(start.mul(columns)));
          const addRows = (i: Value): void =>
            addTile(block.plus(i.mul(strides.row)), panel, sumsAt(i).plus(j), depth, start.eq(0));
          loop(0, height, addRows, tile.rows);
        };
        loop(0, width, addPanel, columns);
      });
      const output = task.pointer(form.output, dtype).plus(first);
      loop(0, height, (i) => {
        const line = output.plus(row.mul(m).add(top).add(i).mul(n));
        taperedLoop(0, width, columns, (j, lanes) => line.store(j, sumsAt(i).load(j, lanes)));
      });
    });
  });
}

/** Copies a block of the left operand, in the order in which its elements lie in memory. */
function packBlock(
  { form }: Code,
  { rows, columns, blockRows }: Tile,
  scope: Scope,
  block: Pointer,
  { top, height, start, depth }: Record<"top" | "height" | "start" | "depth", Value>,
): void {
  // The rows that fill up the last tile are never stored, but stale subnormals in them would be slow.
  when(height.rem(rows).ne(0), () =>
    form.transposed
      ? block.fillBytes(0, depth.mul(blockRows))
      : loop(height, piecesOf(height, rows).mul(rows), (i) =>
          block.plus(i.mul(DEPTH)).fillBytes(0, depth),
        ),
  );
  const [firstLine, lines, first, length] = form.transposed
    ? [start, depth, top, height]
    : [top, height, start, depth];
  loop(0, lines, (at) => {
    const source = scope.at({ middle: firstLine.add(at) }).hoist([form.left]);
    const line = block.plus(at.mul(form.transposed ? blockRows : DEPTH));
    taperedLoop(0, length, Math.min(columns, 16), (inner, lanes) =>
      line.store(inner, source.at({ inner: first.add(inner), lanes }).vector(form.left)),
    );
  });
}
