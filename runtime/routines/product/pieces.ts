/**
 * How tasks share a batch of products. Each takes a rectangle of one product, and its thread packs
 * the columns that it needs, so no packed element passes between cores. The cut changes no sum.
 */
import { bytesOf } from "../../../ir/types/dtype.js";
import { ceilDivide, clamp, roundUp } from "../../kernels/entry.js";
import { BLOCK_COLUMNS, type Tile } from "./tile.js";

const PRODUCTS_PER_TASK = 2 ** 20;
/** Tall pieces are cut again into this many, which share their packed columns. */
const [PIECES_PER_THREAD, SLICES] = [4, 8];
/** Rows repay the packing of the right operand, and columns that of the left. */
const [ENOUGH_ROWS, ENOUGH_COLUMNS] = [256, 128];
/** The most that a thread packs at a time, unless `ENOUGH_COLUMNS` take more. */
const PACKED_BYTES = 2 ** 21;

const evenly = (length: number, most: number, unit: number): number =>
  roundUp(ceilDivide(length, ceilDivide(length, most)), unit);

/** The rows and columns of a piece, how many pieces `each` task takes, and the number of tasks. */
export function piecesFor(tile: Tile, [count, m, k, n]: readonly number[], threads: number) {
  const most = ceilDivide(count * m * roundUp(n, tile.columns) * (k + 16), PRODUCTS_PER_TASK);
  const coarse = Math.min(most, PIECES_PER_THREAD * threads);
  const wanted = m > ENOUGH_ROWS ? Math.min(most, SLICES * coarse) : coarse;
  const elements = count * m * n;
  const widest = Math.min(
    elements / coarse / Math.min(m, ENOUGH_ROWS),
    PACKED_BYTES / bytesOf(tile.type) / k,
  );
  const columns = evenly(n, clamp(widest, ENOUGH_COLUMNS, BLOCK_COLUMNS), tile.columns);
  const tallest = Math.max(elements / wanted / Math.min(columns, n), tile.blockRows);
  const rows = evenly(m, tallest, tile.blockRows);
  const pieces = count * ceilDivide(m, rows) * ceilDivide(n, columns);
  const each = Math.max(1, Math.floor(pieces / wanted));
  return { rows, columns, each, tasks: ceilDivide(pieces, each) };
}
