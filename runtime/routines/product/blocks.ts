/**
 * A matrix product in the manner of BLIS. The right operand is packed once into panels one tile wide.
 * The product is then made in blocks, each of which packs its part of the left operand and walks both.
 */
import { bytesOf } from "../../../ir/types/dtype.js";
import { roundUp, type Span } from "../../kernels/entry.js";
import type { Count } from "../../kernels/loops/walk.js";
import { loop, when } from "../../language/control.js";
import type { Pointer } from "../../language/memory.js";
import { constant, type Value } from "../../language/value.js";
import { BLOCK_COLUMNS, DEPTH, SUMS_STRIDE, type Tile, tileMultiplier } from "./tile.js";

/** A matrix that is read one line at a time: a row or, if it is `transposed` in memory, a column. */
export interface Lines {
  readonly transposed: boolean;
  /** Reads the same span of several lines. `takerOf` says what becomes of a line's elements. */
  read(
    lines: Span,
    span: Span,
    widths: readonly number[],
    takerOf: (line: Value) => (elements: Value, place: Value) => void,
  ): void;
}

/** The sizes of `[m, k]` times `[k, n]`. */
export type Extents = Readonly<Record<"m" | "k" | "n", Value>>;

/** Takes some columns of one row of the product. `sums` starts at the first of them. */
export type RowWriter = (row: Value, columns: Span, sums: Pointer) => void;

export const piecesOf = (total: Value, each: Count): Value => total.add(each).sub(1).div(each);

export const spanFrom = (start: Value, length: Count, end: Value): Span => [
  start,
  start.add(length).min(end),
];

const widthsUpTo = (lanes: number): number[] => [...new Set([lanes, 4, 1])];

/** The elements of a packed right operand. */
export const packedLength = ({ columns }: Tile, k: number, n: number): number =>
  k * roundUp(n, columns);

/** The bytes in which one thread makes its blocks. */
export const blockRoom = ({ blockRows, type }: Tile): number =>
  blockRows * (DEPTH + SUMS_STRIDE) * bytesOf(type);

/** Writes some columns of the right operand into `[panel, k, columns]`, with zeros past the last. */
export function packRight(tile: Tile, right: Lines, k: Value, [start, n]: Span, packed: Pointer) {
  const { columns, type } = tile;
  const rows = [constant("int32", 0), k] as const;
  const packPanel = (first: Value): void => {
    const [panel, span] = [packed.plus(first.sub(start).mul(k)), spanFrom(first, columns, n)];
    const lineAt = (row: Value): Pointer => panel.plus(row.mul(columns));
    when(n.sub(first).lt(columns), () =>
      loop(...rows, (row) => lineAt(row).store(0, constant(type, 0, columns))),
    );
    if (!right.transposed) {
      right.read(
        rows,
        span,
        widthsUpTo(columns),
        (row) => (x, at) => lineAt(row).store(at.sub(first), x),
      );
      return;
    }
    right.read(span, rows, [4, 1], (column) => (elements, row) => {
      const top = lineAt(row).plus(column.sub(first));
      for (let lane = 0; lane < elements.lanes; lane++)
        top.store(lane * columns, elements.lane(lane));
    });
  };
  loop(start, n, packPanel, columns);
}

/** Makes a block of the product, and hands its rows to `write`. `packed` starts at its first column. */
export function multiplyBlock(
  tile: Tile,
  operands: { left: Lines; packed: Pointer; room: Pointer },
  k: Value,
  [rows, span]: readonly [Span, Span],
  write: RowWriter,
): void {
  const { left, packed, room: block } = operands;
  const { columns, blockRows } = tile;
  const strides = left.transposed ? { row: 1, depth: blockRows } : { row: DEPTH, depth: 1 };
  const addTile = tileMultiplier(tile, strides);
  const [[top], [first]] = [rows, span];
  const height = rows[1].sub(top);
  const sumsAt = (row: Value): Pointer => block.plus(blockRows * DEPTH).plus(row.mul(SUMS_STRIDE));

  const addSlab = (start: Value): void => {
    const slab = spanFrom(start, DEPTH, k);
    const depth = slab[1].sub(start);
    packLeft(tile, left, block, rows, slab);
    const addPanel = (column: Value): void => {
      const panel = packed.plus(column.sub(first).mul(k).add(start.mul(columns)));
      const addRows = (row: Value): void => {
        const sums = sumsAt(row).plus(column.sub(first));
        addTile(block.plus(row.mul(strides.row)), panel, sums, depth, start.eq(0));
      };
      loop(0, height, addRows, tile.rows);
    };
    loop(...span, addPanel, columns);
  };
  // An empty shared axis still takes one slab, which starts the sums at zero.
  loop(0, k.max(1), addSlab, DEPTH);
  loop(0, height, (row) => write(top.add(row), span, sumsAt(row)));
}

/** Copies a block of the left operand, in the order in which its elements lie in memory. */
function packLeft(tile: Tile, left: Lines, block: Pointer, rows: Span, slab: Span): void {
  const [height, depth] = [rows, slab].map(([start, end]) => end.sub(start));
  // The rows that fill up the last tile are never stored, but stale subnormals in them would be slow.
  when(height.rem(tile.rows).ne(0), () =>
    left.transposed
      ? block.fillBytes(0, depth.mul(tile.blockRows))
      : loop(height, piecesOf(height, tile.rows).mul(tile.rows), (row) =>
          block.plus(row.mul(DEPTH)).fillBytes(0, depth),
        ),
  );
  const [lines, span] = left.transposed ? [slab, rows] : [rows, slab];
  left.read(lines, span, widthsUpTo(Math.min(tile.columns, 16)), (line) => {
    const target = block.plus(line.sub(lines[0]).mul(left.transposed ? tile.blockRows : DEPTH));
    return (elements, place) => target.store(place.sub(span[0]), elements);
  });
}

/** The bytes that `multiplyWhole` needs. */
export const productRoom = (tile: Tile, k: number, n: number): number =>
  blockRoom(tile) + packedLength(tile, k, n) * bytesOf(tile.type);

/**
 * A whole product on one thread. The right operand may be packed already. With `upper` 1, it may
 * leave out what is below the diagonal.
 */
export function multiplyWhole(
  tile: Tile,
  [left, right]: readonly [Lines, Lines | Pointer],
  { m, k, n }: Extents,
  scratch: Pointer,
  write: RowWriter,
  upper?: Value,
): void {
  const room = scratch.as(tile.type);
  const packed = "read" in right ? room.plus(blockRoom(tile) / bytesOf(tile.type)) : right;
  if ("read" in right) packRight(tile, right, k, [constant("int32", 0), n], packed);
  const downColumns = (first: Value): void => {
    const oneBlock = (top: Value): void => {
      const start = upper ? first.max(top.sub(top.rem(tile.columns)).mul(upper)) : first;
      const block = [spanFrom(top, tile.blockRows, m), spanFrom(start, BLOCK_COLUMNS, n)] as const;
      multiplyBlock(tile, { left, packed: packed.plus(start.mul(k)), room }, k, block, write);
    };
    loop(0, m, oneBlock, tile.blockRows);
  };
  loop(0, n, downColumns, BLOCK_COLUMNS);
}
