/**
 * Matrix products in the manner of BLIS. The right operand is packed once into panels a few vectors
 * wide. Each task packs a block of the left, and keeps a tile of sums in registers while it walks
 * both. Packing reads the fused terms, so transposes and casts cost no pass of their own.
 */

import { bytesOf, type RealDType } from "../../ir/dtype.js";
import type { KernelCode } from "../../ir/kernel.js";
import { loop, procedure, vectorLoop, when } from "../language/control.js";
import { Pointer } from "../language/memory.js";
import { type Machine, type Type, typeFor } from "../language/syntax.js";
import { times } from "../language/times.js";
import { constant, type Value, variable } from "../language/value.js";
import { threadCount } from "../threads/pool.js";
import { ceilDivide, entry, type Runner, roundUp } from "./entry.js";
import { checkExtent } from "./limits.js";
import { Scope } from "./terms.js";

/** How much of the shared axis is taken at a time: a panel this deep stays in the first-level cache. */
const DEPTH = 256;
/** The tiles in a task's block of the product, down and across. */
const TILES_DOWN = 8;
const BLOCK_COLUMNS = 512;
/** About how many elements a task packs, or multiply-adds it does. */
const PACKED_PER_TASK = 32768;
const PRODUCTS_PER_TASK = 2 ** 19;

interface Tile {
  readonly type: Type;
  readonly lanes: number;
  readonly rows: number;
  /** A whole number of vectors. */
  readonly columns: number;
}

/** The sums take half the registers or more, but leave room for a row of the panel and a product. */
function tileFor(type: Type, { vectorBytes, vectorRegisters }: Machine): Tile {
  const perVector = vectorBytes / bytesOf(type);
  // Four vectors across take fewer loads per product, where a panel's row still fits in 32 lanes.
  const [rows, vectors] = vectorRegisters < 32 ? [4, 2] : perVector <= 8 ? [6, 4] : [8, 2];
  return { type, lanes: Math.max(perVector, 4), rows, columns: vectors * perVector };
}

/** Adds the product of `rows` rows of a block and one panel to a tile of `sums`. */
function multiplyTile({ type, lanes, rows, columns }: Tile) {
  const vectors = columns / lanes;
  return procedure("tile", ["uint32", "uint32", "uint32", "int32"], (block, panel, out, depth) => {
    const [left, right, sums] = [block, panel, out].map((base) => new Pointer(type, base));
    const tile = times(rows, () => times(vectors, () => variable(constant(type, 0, lanes))));
    loop(0, depth, (k) => {
      const [column, line] = [left.plus(k), right.plus(k.mul(columns))];
      const across = times(vectors, (at) => line.load(at * lanes, lanes));
      for (const [row, totals] of tile.entries()) {
        const factor = column.repeat(row * DEPTH, lanes);
        for (const [at, total] of totals.entries()) total.set(factor.mulAdd(across[at], total));
      }
    });
    for (const [row, totals] of tile.entries()) {
      for (const [at, total] of totals.entries()) {
        const offset = row * BLOCK_COLUMNS + at * lanes;
        sums.store(offset, sums.load(offset, lanes).add(total));
      }
    }
  });
}

export function compileMatmul({ form, terms }: KernelCode<"matmul">): Runner {
  const dtype: RealDType = terms[form.left].dtype;
  const type = typeFor(dtype);
  const panelsIn = (n: Value, tile: Tile): Value => n.add(tile.columns - 1).div(tile.columns);

  const pack = entry("pack", { packed: type, each: "count" }, (task, { packed, each }) => {
    const tile = tileFor(type, task.machine);
    const [k, n] = [task.size(form.k), task.size(form.n)];
    const panels = panelsIn(n, tile);
    const whole = Scope.of(task, terms).hoist([form.right]);
    loop(...task.share(task.size(form.rows).mul(k), each), (line) => {
      const [row, middle] = [line.div(k), line.rem(k)];
      const scope = whole.at({ row, middle }).hoist([form.right]);
      loop(0, panels, (panel) => {
        const first = panel.mul(tile.columns);
        const target = packed.plus(row.mul(panels).add(panel).mul(k).add(middle).mul(tile.columns));
        const read = (at: Value | number, lanes: number): Value =>
          scope.at({ inner: first.add(at), lanes }).vector(form.right);
        when(
          n.sub(first).ge(tile.columns),
          () => target.store(0, read(0, tile.columns)),
          () => {
            target.store(0, constant(type, 0, tile.columns));
            loop(0, n.sub(first), (at) => target.store(at, read(at, 1)));
          },
        );
      });
    });
  });

  const fields = { packed: type, scratch: type, each: "count" } as const;
  const multiply = entry("matmul", fields, (task, { packed, scratch, each }) => {
    const tile = tileFor(type, task.machine);
    const blockRows = TILES_DOWN * tile.rows;
    const addTile = multiplyTile(tile);
    const [m, k, n] = [task.size(form.m), task.size(form.k), task.size(form.n)];
    const block = scratch.plus(task.thread.mul(blockRows * (DEPTH + BLOCK_COLUMNS)));
    const sums = block.plus(blockRows * DEPTH);
    const down = m.add(blockRows - 1).div(blockRows);
    const across = n.add(BLOCK_COLUMNS - 1).div(BLOCK_COLUMNS);
    const whole = Scope.of(task, terms).hoist([form.left]);

    loop(...task.share(task.size(form.rows).mul(across).mul(down), each), (unit) => {
      const top = unit.rem(down).mul(blockRows);
      const first = unit.div(down).rem(across).mul(BLOCK_COLUMNS);
      const row = unit.div(down).div(across);
      const [height, width] = [m.sub(top).min(blockRows), n.sub(first).min(BLOCK_COLUMNS)];
      const padded = height
        .add(tile.rows - 1)
        .div(tile.rows)
        .mul(tile.rows);
      const panels = packed.plus(row.mul(panelsIn(n, tile)).mul(tile.columns).add(first).mul(k));
      const clear = (i: Value, line: Pointer, stride: number, length: Value): void =>
        loop(
          0,
          length,
          (at) => line.plus(i.mul(stride)).store(at, constant(type, 0, tile.columns)),
          tile.columns,
        );

      const addSlab = (start: Value): void => {
        const depth = k.sub(start).min(DEPTH);
        loop(0, height, (i) => {
          const scope = whole.at({ row, middle: top.add(i) }).hoist([form.left]);
          const line = block.plus(i.mul(DEPTH));
          vectorLoop(0, depth, tile.columns, (at, lanes) =>
            line.store(at, scope.at({ inner: start.add(at), lanes }).vector(form.left)),
          );
        });
        loop(height, padded, (i) => clear(i, block, DEPTH, depth));
        const addPanel = (j: Value): void => {
          const panel = panels.plus(j.mul(k).add(start.mul(tile.columns))).address;
          const tileAt = (i: Value): Value => sums.plus(i.mul(BLOCK_COLUMNS).add(j)).address;
          loop(
            0,
            height,
            (i) => addTile(block.plus(i.mul(DEPTH)).address, panel, tileAt(i), depth),
            tile.rows,
          );
        };
        loop(0, width, addPanel, tile.columns);
      };

      loop(0, padded, (i) => clear(i, sums, BLOCK_COLUMNS, width));
      loop(0, k, addSlab, DEPTH);
      loop(0, height, (i) => {
        const line = sums.plus(i.mul(BLOCK_COLUMNS));
        const output = task
          .pointer(form.output, dtype)
          .plus(row.mul(m).add(top).add(i).mul(n).add(first));
        vectorLoop(0, width, tile.columns, (at, lanes) => output.store(at, line.load(at, lanes)));
      });
    });
  });

  return (launch) => {
    const [batch, m, k, n] = [form.rows, form.m, form.k, form.n].map((slot) => launch.value(slot));
    if (batch * m * n === 0) return;
    const tile = tileFor(type, launch.target.machine);
    const blockRows = TILES_DOWN * tile.rows;
    const packed = launch.scratch(checkExtent(batch * k, roundUp(n, tile.columns)) * bytesOf(type));
    const lines = ceilDivide(PACKED_PER_TASK, n);
    pack(launch, ceilDivide(batch * k, lines), { packed, each: lines });

    const scratch = launch.scratch(
      threadCount() * blockRows * (DEPTH + BLOCK_COLUMNS) * bytesOf(type),
    );
    const units = batch * ceilDivide(m, blockRows) * ceilDivide(n, BLOCK_COLUMNS);
    const each = ceilDivide(PRODUCTS_PER_TASK, (batch * m * n * (k + 16)) / units);
    multiply(launch, ceilDivide(units, each), { packed, scratch, each });
  };
}
