/**
 * Arrow's parser believes every count in a file, so one damaged byte can send it round a loop
 * billions of times. This walks the same FlatBuffers first, and throws where a count is too large.
 */
import { dataViewOf } from "../encodings.js";

/** By field number, the parts of a table that hold counts: a table, or a list of tables or structs. */
type Layout = { [field: number]: Layout | [items: Layout | number] };

// The field numbers are those of Schema.fbs, Message.fbs and File.fbs. A string is a list of bytes.
const KEY_VALUE: Layout = { 0: [1], 1: [1] };
const FIELD: Layout = { 0: [1], 6: [KEY_VALUE] };
FIELD[5] = [FIELD];
const SCHEMA: Layout = { 1: [FIELD], 2: [KEY_VALUE] };
const BATCH: Layout = { 1: [16], 2: [16], 4: [8] };
const HEADERS: Partial<Record<number, Layout>> = { 1: SCHEMA, 2: { 1: BATCH }, 3: BATCH };
const BLOCK_BYTES = 24;
const FOOTER: Layout = { 1: SCHEMA, 2: [BLOCK_BYTES], 3: [BLOCK_BYTES], 4: [KEY_VALUE] };

const MAGIC = "ARROW1";
const CONTINUATION = -1;

export function checkIpc(bytes: Uint8Array): void {
  const view = dataViewOf(bytes);
  const int = (at: number): number => view.getInt32(at, true);
  const long = (at: number): number => Number(view.getBigUint64(at, true));
  const follow = (at: number): number => at + view.getUint32(at, true);
  const isMagic = (at: number): boolean =>
    String.fromCharCode(...bytes.subarray(at, at + MAGIC.length)) === MAGIC;

  // Tables may be shared, so a small file could describe a huge tree.
  let allowance = 4 * bytes.length;
  function need(start: number, length: number): void {
    allowance -= length;
    if (length >= 0 && start + length <= bytes.length && allowance >= 0) return;
    throw new RangeError(`byte ${start} starts a claim of ${length}, in a file of ${bytes.length}`);
  }

  /** Where a field is, or 0 if it is absent. */
  function fieldOf(table: number, field: number): number {
    const [vtable, slot] = [table - int(table), 4 + 2 * field];
    const offset = slot < view.getInt16(vtable, true) ? view.getInt16(vtable + slot, true) : 0;
    return offset && table + offset;
  }

  function itemsOf(table: number, field: number, width: number): number[] {
    if (!fieldOf(table, field)) return [];
    const list = follow(fieldOf(table, field));
    need(list + 4, int(list) * width);
    return Array.from({ length: int(list) }, (_, item) => list + 4 + item * width);
  }

  function checkTable(table: number, layout: Layout): void {
    for (const [key, part] of Object.entries(layout)) {
      const field = Number(key);
      if (!fieldOf(table, field)) continue;
      if (!Array.isArray(part)) checkTable(follow(fieldOf(table, field)), part);
      else if (typeof part[0] === "number") itemsOf(table, field, part[0]);
      else for (const item of itemsOf(table, field, 4)) checkTable(follow(item), part[0]);
    }
  }

  /** Returns where the next message starts, or the end of the file after the closing mark. */
  function checkMessage(at: number): number {
    const start = at + (int(at) === CONTINUATION ? 8 : 4);
    const length = int(start - 4);
    if (length === 0) return bytes.length;
    need(start, length);
    const message = follow(start);
    const header = HEADERS[fieldOf(message, 1) && bytes[fieldOf(message, 1)]];
    if (!header) throw new RangeError(`byte ${at} starts no schema, dictionary or batch`);
    checkTable(message, { 2: header, 4: [KEY_VALUE] });
    const body = fieldOf(message, 3) && long(fieldOf(message, 3));
    need(start + length, body);
    return start + length + body;
  }

  if (!isMagic(0)) {
    let at = checkMessage(0);
    while (at < bytes.length) at = checkMessage(at);
    return;
  }
  const end = bytes.length - MAGIC.length - 4;
  if (!isMagic(end + 4)) throw new RangeError(`it starts with ${MAGIC}, but does not end with it`);
  const footer = follow(end - int(end));
  checkTable(footer, FOOTER);
  for (const field of [2, 3]) {
    for (const block of itemsOf(footer, field, BLOCK_BYTES)) checkMessage(long(block));
  }
}
