/**
 * Batches of matrix products. Packing reads the fused inputs, so transposes and casts cost no pass of
 * their own, and each block of the product goes through the epilogue while it is in cache.
 */
import { applyScalarOp, identityOf } from "../../ir/ops/scalar-semantics.js";
import { bytesOf } from "../../ir/types/dtype.js";
import {
  type Compiled,
  ceilDivide,
  entry,
  roundUp,
  specialised,
  type Task,
} from "../kernels/entry.js";
import { checkExtent } from "../kernels/limits.js";
import { loop } from "../language/control.js";
import type { Pointer } from "../language/memory.js";
import { typeFor } from "../language/syntax.js";
import { constant, type Value } from "../language/value.js";
import { wrap } from "../math/integer.js";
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
} from "./product/blocks.js";
import { deepProduct, isDeep } from "./product/deep.js";
import { BLOCK_COLUMNS, type Tile, tileFor } from "./product/tile.js";

/** The rows of the right operand that are packed together, and about how many elements a task packs. */
const PACKED_ROWS = 32;
const PACKED_PER_TASK = 32768;
const PRODUCTS_PER_TASK = 2 ** 19;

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

  const entries = specialised((narrow: boolean) => ({
    pack: entry("pack", { packed: type, each: "count" }, (task, { packed, each }) => {
      const tile = tileFor(type, task.machine, narrow);
      const { count, extents, rightAt } = productsOf(task, code);
      const slabs = piecesOf(extents.k, PACKED_ROWS);
      loop(...task.share(count.mul(slabs), each), (slab) => {
        const [item, top] = [slab.div(slabs), slab.rem(slabs).mul(PACKED_ROWS)];
        const rows = [top, top.add(PACKED_ROWS).min(extents.k)] as const;
        packRight(tile, rightAt(item), extents, rows, packedAt(tile, extents, packed, item));
      });
    }),
    multiply: entry("matmul", { packed: type, room: "uint8", each: "count" }, (task, given) => {
      const tile = tileFor(type, task.machine, narrow);
      const { count, extents, leftAt, writerAt } = productsOf(task, code);
      const room = given.room.plus(task.thread.mul(blockRoom(tile))).as(type);
      const [down, across] = [
        piecesOf(extents.m, tile.blockRows),
        piecesOf(extents.n, BLOCK_COLUMNS),
      ];
      loop(...task.share(count.mul(across).mul(down), given.each), (block) => {
        const item = block.div(down).div(across);
        const top = block.rem(down).mul(tile.blockRows);
        const first = block.div(down).rem(across).mul(BLOCK_COLUMNS);
        const operands = {
          left: leftAt(item),
          packed: packedAt(tile, extents, given.packed, item),
          room,
        };
        multiplyBlock(tile, operands, extents, [top, first], writerAt(item));
      });
    }),
  }));

  const deep = deepProduct(type, (task) => {
    const { extents, leftAt, rightAt, writerAt } = productsOf(task, code);
    const only = constant("int32", 0);
    const symmetric = task.size(code.form.sizes.symmetric);
    return { extents, left: leftAt(only), right: rightAt(only), write: writerAt(only), symmetric };
  });

  const slots = slotsOfInput(code, 1);

  return {
    run(launch) {
      const [[count, m, k], [, , n]] = [0, 1].map((input) => shapeOfInput(launch, code, input));
      if (count * m * n === 0) return;
      if (count === 1 && isDeep(m, k, n)) return deep(launch, m, k, n);
      const { machine } = launch.target;
      const narrow = n <= tileFor(type, machine, true).columns;
      const tile = tileFor(type, machine, narrow);
      const { pack, multiply } = entries(narrow);

      const packed = launch.scratch(checkExtent(count, packedLength(tile, k, n)) * bytesOf(type));
      const slabs = ceilDivide(PACKED_PER_TASK, PACKED_ROWS * n);
      pack(launch, ceilDivide(count * ceilDivide(k, PACKED_ROWS), slabs), { packed, each: slabs });

      const room = launch.scratch(threadCount() * blockRoom(tile));
      const blocks = count * ceilDivide(m, tile.blockRows) * ceilDivide(n, BLOCK_COLUMNS);
      const each = ceilDivide(
        PRODUCTS_PER_TASK,
        (count * m * roundUp(n, tile.columns) * (k + 16)) / blocks,
      );
      multiply(launch, ceilDivide(blocks, each), { packed, room, each });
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
          const rows = [constant("int32", 0), extents.k] as const;
          loop(0, count, (item) =>
            packRight(tile, rightAt(item), extents, rows, packedAt(tile, extents, prepared, item)),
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
