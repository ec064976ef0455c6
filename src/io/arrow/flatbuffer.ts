/** Just enough of FlatBuffers to follow offsets. A read out of range throws a `RangeError`. */
import { dataViewOf } from "../encodings.js";

/** By field number: a table, or a list of tables or of structs with this many bytes each. */
export type Layout = { [field: number]: Layout | [items: Layout | number] };

/** A table is named by the position where it starts. */
export class FlatBuffer {
  readonly #view: DataView;
  /** Tables may be shared, so without a limit a few bytes could describe a huge tree. */
  #allowance: number;

  constructor(bytes: Uint8Array) {
    this.#view = dataViewOf(bytes);
    this.#allowance = 16 * bytes.length;
  }

  get root(): number {
    return this.#follow(0);
  }

  /** Where a field is, or 0 if it is absent. */
  field(table: number, field: number): number {
    const vtable = table - this.#view.getInt32(table, true);
    const slot = 4 + 2 * field;
    if (slot >= this.#view.getInt16(vtable, true)) return 0;
    const offset = this.#view.getInt16(vtable + slot, true);
    return offset && table + offset;
  }

  byte(table: number, field: number): number {
    const at = this.field(table, field);
    return at && this.#view.getUint8(at);
  }

  long(table: number, field: number): number {
    const at = this.field(table, field);
    return at && this.longAt(at);
  }

  longAt(at: number): number {
    return Number(this.#view.getBigUint64(at, true));
  }

  child(table: number, field: number): number {
    const at = this.field(table, field);
    if (at) return this.#follow(at);
    throw new RangeError("a part of the metadata is missing");
  }

  /** Where each item of a list is. */
  items(table: number, field: number, width: number): number[] {
    if (!this.field(table, field)) return [];
    const list = this.child(table, field);
    const length = this.#view.getUint32(list, true);
    this.#allowance -= length * width;
    if (list + 4 + length * width > this.#view.byteLength || this.#allowance < 0) {
      throw new RangeError(`a list claims ${length} items, in ${this.#view.byteLength} bytes`);
    }
    return Array.from({ length }, (_, item) => list + 4 + item * width);
  }

  /** Throws unless every list that the layout reaches lies within the buffer. */
  check(table: number, layout: Layout): void {
    for (const [key, part] of Object.entries(layout)) {
      const field = Number(key);
      if (!this.field(table, field)) continue;
      if (!Array.isArray(part)) this.check(this.child(table, field), part);
      else if (typeof part[0] === "number") this.items(table, field, part[0]);
      else for (const at of this.items(table, field, 4)) this.check(this.#follow(at), part[0]);
    }
  }

  #follow(at: number): number {
    return at + this.#view.getUint32(at, true);
  }
}
