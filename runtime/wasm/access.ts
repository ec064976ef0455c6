/** Loads and stores of the kernel language as wasm instructions. */

import { bytesOf, isSigned, type RealDType } from "../../ir/types/dtype.js";
import { type Place, type Statement, type Table, typeFor } from "../language/syntax.js";
import { times } from "../language/times.js";
import { type Assembler, lanesPerLocal, scalarType } from "./assembler.js";

/** Gives the address at which a table lies in memory. */
export type Linker = (table: Table) => number;

export class Access {
  constructor(
    readonly asm: Assembler,
    readonly link: Linker,
  ) {}

  load({ result, place, repeat }: Statement<"load">): void {
    const { asm } = this;
    const bytes = bytesOf(place.dtype);
    const offset = place.offset * bytes;
    const pushScalar = (lane: number): Assembler =>
      this.#pushAddress(place, lane).op(scalarLoad(place.dtype), 0, offset);
    if (result.lanes === 1) {
      asm.hold(result, [pushScalar(0).keep(scalarType(result.type))]);
      return;
    }
    if (place.index.lanes > 1 || (repeat && bytes < 4)) {
      asm.pack(result, pushScalar);
      return;
    }
    const address = this.#pushAddress(place, 0).keep("i32");
    const perLocal = lanesPerLocal(bytes === 8);
    const splat =
      repeat &&
      asm
        .get(address)
        .op(`v128.load${8 * bytes}_splat`, 0, offset)
        .keep();
    const loadLocal = (at: number): number =>
      splat || this.#loadLanes(place.dtype, address, offset + at * perLocal * bytes).keep();
    asm.hold(result, times(result.lanes / perLocal, loadLocal));
  }

  store({ place, value }: Statement<"store">): void {
    const { asm } = this;
    const bytes = bytesOf(place.dtype);
    const offset = place.offset * bytes;
    this.#pushAddress(place, 0);
    if (value.lanes === 1) {
      asm.lane(value, 0).op(scalarStore(place.dtype), 0, offset);
      return;
    }
    const address = asm.keep("i32");
    const total = value.lanes * bytes;
    for (const [at, local] of this.#packed(place.dtype, asm.localsOf(value)).entries()) {
      asm.get(address, local);
      if (total >= 16) asm.op("v128.store", 0, offset + 16 * at);
      else asm.op(`v128.store${8 * total}_lane`, 0, offset, 0);
    }
  }

  /** Each local is permuted by a row of a table that its mask bits choose, and stored whole. */
  compress({ place, value, mask }: Statement<"compress">): void {
    const { asm } = this;
    const bytes = bytesOf(place.dtype);
    const offset = place.offset * bytes;
    const wide = bytes === 8;
    const masks = asm.localsOf(mask, wide);
    const rows = this.link(compressTable(bytes));
    let address = this.#pushAddress(place, 0).keep("i32");
    for (const [at, held] of asm.localsOf(value).entries()) {
      const chosen = asm
        .get(masks[at])
        .op(wide ? "i64x2.bitmask" : "i32x4.bitmask")
        .keep("i32");
      asm.get(address, held);
      if (place.dtype === "bool") asm.op("i32x4.neg");
      asm.get(chosen).scalar("int32", 4).op("i32.shl").op("v128.load", 0, rows).op("i8x16.swizzle");
      if (bytes >= 4) asm.op("v128.store", 0, offset);
      else asm.op(`v128.store${32 * bytes}_lane`, 0, offset, 0);
      asm.get(address, chosen).op("i32.popcnt").scalar("int32", Math.log2(bytes)).op("i32.shl");
      address = asm.op("i32.add").keep("i32");
    }
  }

  #pushAddress({ dtype, base, index }: Place, lane: number): Assembler {
    const { asm } = this;
    if ("bytes" in base) asm.scalar("int32", this.link(base));
    else asm.lane(base, 0);
    asm.lane(index, lane);
    if (bytesOf(dtype) > 1) asm.scalar("int32", Math.log2(bytesOf(dtype))).op("i32.shl");
    return asm.op("i32.add");
  }

  /** Pushes one local's worth of elements, widened to its lanes. */
  #loadLanes(dtype: RealDType, address: number, offset: number): Assembler {
    const asm = this.asm.get(address);
    const sign = isSigned(dtype) ? "_s" : "_u";
    if (bytesOf(dtype) >= 4) return asm.op("v128.load", 0, offset);
    if (bytesOf(dtype) === 2) return asm.op(`v128.load16x4${sign}`, 0, offset);
    asm.op("v128.load32_zero", 0, offset);
    asm.op(`i16x8.extend_low_i8x16${sign}`).op(`i32x4.extend_low_i16x8${sign}`);
    return dtype === "bool" ? asm.op("i32x4.neg") : asm;
  }

  /** Locals whose bytes are the elements as memory holds them. */
  #packed(dtype: RealDType, locals: readonly number[]): readonly number[] {
    const { asm } = this;
    const bytes = bytesOf(dtype);
    if (bytes >= 4) return locals;
    // Narrowing saturates, so first clear the bits that wrapping drops.
    const kept = dtype === "bool" ? 1 : 2 ** (8 * bytes) - 1;
    const cleared = locals.map((local) =>
      asm.get(local).vector("int32", [kept]).op("v128.and").keep(),
    );
    const halve = (from: readonly number[], name: string): number[] =>
      times(Math.ceil(from.length / 2), (at) =>
        asm
          .get(from[2 * at], from[2 * at + 1] ?? from[2 * at])
          .op(name)
          .keep(),
      );
    const shorts = halve(cleared, "i16x8.narrow_i32x4_u");
    return bytes === 2 ? shorts : halve(shorts, "i8x16.narrow_i16x8_u");
  }
}

function scalarLoad(dtype: RealDType): string {
  const narrow = `${8 * bytesOf(dtype)}${isSigned(dtype) ? "_s" : "_u"}`;
  return `${scalarType(typeFor(dtype))}.load${bytesOf(dtype) < 4 ? narrow : ""}`;
}

const scalarStore = (dtype: RealDType): string =>
  `${scalarType(typeFor(dtype))}.store${bytesOf(dtype) < 4 ? 8 * bytesOf(dtype) : ""}`;

const compressTables = new Map<number, Table>();

/** For each set of mask bits, the 16 byte positions that move the chosen lanes to the front. */
function compressTable(bytes: number): Table {
  const known = compressTables.get(bytes);
  if (known) return known;
  const lanes = lanesPerLocal(bytes === 8);
  const table = { bytes: new Uint8Array(16 << lanes) };
  for (let chosen = 0; chosen < 1 << lanes; chosen++) {
    const picked = times(lanes, (lane) => lane).filter((lane) => chosen & (1 << lane));
    const positions = picked.flatMap((lane) => times(bytes, (byte) => (lane * 16) / lanes + byte));
    table.bytes.set(positions, 16 * chosen);
  }
  compressTables.set(bytes, table);
  return table;
}
