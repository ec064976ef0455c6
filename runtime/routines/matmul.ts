/**
 * Batches of matrix products. Packing reads the fused inputs, so transposes and casts cost no pass of
 * their own, and each block of the product goes through the epilogue while it is in cache.
 */
import { applyScalarOp, identityOf } from "../../ir/ops/scalar-semantics.js";
import { bytesOf } from "../../ir/types/dtype.js";
import { type Compiled, entry, specialised, type Task } from "../kernels/entry.js";
import { checkExtent } from "../kernels/limits.js";
import { mayRaise } from "../kernels/loops/needs.js";
import { loop, when } from "../language/control.js";
import type { Pointer } from "../language/memory.js";
import { typeFor } from "../language/syntax.js";
import { constant, select, type Value } from "../language/value.js";
import { wrap } from "../math/integer.js";
import { heap } from "../memory/heap.js";
import { accumulate, elementAt, rounded, tabulate } from "../reference/dense.js";
import { threadCount } from "../threads/pool.js";
import type { RoutineRuntime } from "./definition.js";
import { Input, Result, type RoutineCode, shapeOfInput, slotsOfInput } from "./operands.js";
import {
  blockRoom,
  type Extents,
  type Lines,
  multiplyBlock,
  multiplyWhole,
  packedLength,
  packRight,
  piecesOf,
  productRoom,
  type RowWriter,
  spanFrom,
} from "./product/blocks.js";
import { deepProduct, isDeep } from "./product/deep.js";
import { piecesFor } from "./product/pieces.js";
import { type Tile, tileFor } from "./product/tile.js";

/** A thread's room ends in a cache line that says which strip of columns it has packed. */
const LINE = 64;

type MatmulCode = RoutineCode<"matmul">;

function linesOf(matrix: Input): Lines {
  const transposed = matrix.operand.along === 1;
  const [across, along] = transposed ? [2, 1] : [1, 2];
  return {
    transposed,
    read: (lines, span, widths, takerOf) =>
      matrix.forEachPart(across, lines, (part, line) =>
        part.forEach(along, span, takerOf(line), widths),
      ),
  };
}

/** The products as one task sees them. */
function productsOf(task: Task, code: MatmulCode) {
  const [a, b, result] = [Input.of(task, code, 0), Input.of(task, code, 1), Result.of(task, code)];
  const extents: Extents = { m: a.length(1), k: a.length(2), n: b.length(2) };
  const writerAt =
    (item: Value): RowWriter =>
    (row, span, sums) =>
      result
        .at(0, item)
        .at(1, row)
        .write(2, span, (column, lanes) => wrap(sums.load(column.sub(span[0]), lanes), a.dtype));
  return {
    count: a.length(0),
    extents,
    leftAt: (item: Value): Lines => linesOf(a.at(0, item)),
    rightAt: (item: Value): Lines => linesOf(b.at(0, item)),
    writerAt,
  };
}

/** One of the right operands of a batch, which are packed one after another. */
const packedAt = (tile: Tile, { k, n }: Extents, packed: Pointer, item: Value): Pointer =>
  packed.as(tile.type).plus(piecesOf(n, tile.columns).mul(tile.columns).mul(k).mul(item));

function compile(code: MatmulCode): Compiled {
  const type = typeFor(code.form.inputs[0].dtype);

  const fields = {
    rooms: "uint8",
    roomBytes: "count",
    byThread: "count",
    rows: "count",
    columns: "count",
    each: "count",
  } as const;
  const multiply = specialised((narrow: boolean) =>
    entry("matmul", fields, (task, { rooms, roomBytes, byThread, rows, columns, each }) => {
      const tile = tileFor(type, task.machine, narrow);
      const { count, extents, leftAt, rightAt, writerAt } = productsOf(task, code);
      const { m, k, n } = extents;
      // With fewer tasks than threads, there is a room for each task.
      const room = rooms
        .plus(select(byThread.ne(0), task.thread, task.index).mul(roomBytes))
        .as(type);
      const packed = room.plus(blockRoom(tile) / bytesOf(type));
      const held = room.as("uint8").plus(roomBytes.sub(LINE)).as("int32");
      const [down, across] = [piecesOf(m, rows), piecesOf(n, columns)];
      loop(...task.share(count.mul(across).mul(down), each), (piece) => {
        const strip = piece.div(down);
        const item = strip.div(across);
        const [start, end] = spanFrom(piece.rem(down).mul(rows), rows, m);
        const span = spanFrom(strip.rem(across).mul(columns), columns, n);
        when(held.load(0).ne(strip), () => packRight(tile, rightAt(item), k, span, packed));
        held.store(0, strip);
        const operands = { left: leftAt(item), packed, room };
        task.inBatches([start, end], tile.blockRows, (...block) =>
          multiplyBlock(tile, operands, k, [block, span], writerAt(item)),
        );
      });
    }),
  );

  const deep = deepProduct(type, (task) => {
    const { extents, leftAt, rightAt, writerAt } = productsOf(task, code);
    const only = constant("int32", 0);
    const symmetric = task.size(code.form.sizes.symmetric);
    return { extents, left: leftAt(only), right: rightAt(only), write: writerAt(only), symmetric };
  });

  const slots = slotsOfInput(code, 1);
  const hasChecks = mayRaise(code.terms);

  return {
    run(launch) {
      const [[count, m, k], [, , n]] = [0, 1].map((input) => shapeOfInput(launch, code, input));
      if (count * m * n === 0) return;
      if (count === 1 && isDeep(m, k, n)) return deep(launch, m, k, n);
      const { machine } = launch.target;
      const narrow = n <= tileFor(type, machine, true).columns;
      const tile = tileFor(type, machine, narrow);
      const threads = threadCount();
      // Which fault comes first depends on the cut, and must not depend on the threads.
      const { tasks, ...cut } = piecesFor(tile, [count, m, k, n], hasChecks ? 2 : threads);
      const roomBytes = checkExtent(1, productRoom(tile, k, cut.columns) + LINE);
      const bytes = Math.min(threads, tasks) * roomBytes;
      const rooms = launch.scratch(bytes);
      for (let end = roomBytes; end <= bytes; end += roomBytes)
        heap.views.int32[(rooms + end - LINE) / 4] = -1;
      multiply(narrow)(launch, tasks, {
        ...cut,
        rooms,
        roomBytes,
        byThread: Number(threads < tasks),
      });
    },
    inline: {
      room(sizes) {
        const [, k, n] = shapeOfInput(sizes, code, 1);
        return productRoom(tileFor(type, sizes.target.machine, false), k, n);
      },
      build(task, room, prepared) {
        const tile = tileFor(type, task.machine, false);
        const { count, extents, leftAt, rightAt, writerAt } = productsOf(task, code);
        loop(0, count.mul(extents.m.min(1)), (item) => {
          const right = prepared ? packedAt(tile, extents, prepared, item) : rightAt(item);
          multiplyWhole(tile, [leftAt(item), right], extents, room, writerAt(item));
        });
      },
      setUp: slots && {
        slots,
        bytes(sizes) {
          const [count, k, n] = shapeOfInput(sizes, code, 1);
          return (
            count * packedLength(tileFor(type, sizes.target.machine, false), k, n) * bytesOf(type)
          );
        },
        build(task, prepared) {
          const tile = tileFor(type, task.machine, false);
          const { count, extents, rightAt } = productsOf(task, code);
          const span = [constant("int32", 0), extents.n] as const;
          loop(0, count, (item) =>
            packRight(
              tile,
              rightAt(item),
              extents.k,
              span,
              packedAt(tile, extents, prepared, item),
            ),
          );
        },
      },
    },
  };
}

export const matmul: RoutineRuntime<"matmul"> = {
  meaning(_, [a, b], { node: { dtype }, shape }) {
    const last = shape.length - 1;
    const products = tabulate(shape, (at) => {
      let total = identityOf("add", dtype);
      for (let k = 0; k < a.shape[last]; k++) {
        const factors = [elementAt(a, at.with(last, k)), elementAt(b, at.with(last - 1, k))];
        total = accumulate("add", dtype, total, applyScalarOp("multiply", dtype, factors));
      }
      return total;
    });
    return [rounded(products, dtype)];
  },
  compile,
};
