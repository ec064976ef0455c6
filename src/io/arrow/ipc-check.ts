/**
 * Arrow's parser believes every count and offset in a file, so one damaged byte can keep it in a
 * loop for ever. This walks the same metadata first, and throws where the parser would go astray.
 */
import { dataViewOf } from "../encodings.js";
import { FlatBuffer, type Layout } from "./flatbuffer.js";

// The field numbers are those of Schema.fbs, Message.fbs and File.fbs. A string is a list of bytes.
const KEY_VALUE: Layout = { 0: [1], 1: [1] };
const FIELD: Layout = { 0: [1], 6: [KEY_VALUE] };
FIELD[5] = [FIELD];
const SCHEMA: Layout = { 1: [FIELD], 2: [KEY_VALUE] };
const BATCH: Layout = { 1: [16], 2: [16], 4: [8] };
const BLOCK_BYTES = 24;
const FOOTER: Layout = { 1: SCHEMA, 4: [KEY_VALUE] };

const HEADERS = { schema: SCHEMA, dictionary: { 1: BATCH }, batch: BATCH };
type Kind = keyof typeof HEADERS;
const KINDS: Partial<Record<number, Kind>> = { 1: "schema", 2: "dictionary", 3: "batch" };

const MAGIC = "ARROW1";
const CONTINUATION = -1;

export function checkIpc(bytes: Uint8Array): void {
  if (hasMagic(bytes, 0)) {
    checkFile(bytes);
    return;
  }
  let at = checkMessage(bytes, 0, ["schema"]);
  while (at < bytes.length && frameAt(bytes, at).length !== 0) {
    at = checkMessage(bytes, at, ["dictionary", "batch"]);
  }
}

const hasMagic = (bytes: Uint8Array, at: number): boolean =>
  String.fromCharCode(...bytes.subarray(at, at + MAGIC.length)) === MAGIC;

function checkFile(bytes: Uint8Array): void {
  const end = bytes.length - MAGIC.length - 4;
  if (!hasMagic(bytes, end + 4))
    throw new RangeError(`it starts with ${MAGIC}, but does not end so`);
  const length = dataViewOf(bytes).getInt32(end, true);
  const footer = new FlatBuffer(part(bytes, end - length, length));
  footer.check(footer.root, FOOTER);
  let claimed = 0;
  for (const [field, kind] of [
    [2, "dictionary"],
    [3, "batch"],
  ] as const) {
    for (const block of footer.items(footer.root, field, BLOCK_BYTES)) {
      const start = footer.longAt(block);
      claimed += checkMessage(bytes, start, [kind]) - start;
      if (claimed > bytes.length) throw new RangeError("its batches overlap");
    }
  }
}

function part(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (start >= 0 && length >= 0 && start + length <= bytes.length) {
    return bytes.subarray(start, start + length);
  }
  throw new RangeError(`it claims ${length} bytes from byte ${start}, but has ${bytes.length}`);
}

/** Where a message's metadata is. A length of 0 closes a stream. */
function frameAt(bytes: Uint8Array, at: number): { start: number; length: number } {
  const intAt = (start: number): number => dataViewOf(part(bytes, start, 4)).getInt32(0, true);
  const start = at + (intAt(at) === CONTINUATION ? 8 : 4);
  return { start, length: intAt(start - 4) };
}

/** Returns where the message ends. */
function checkMessage(bytes: Uint8Array, at: number, expected: readonly Kind[]): number {
  const { start, length } = frameAt(bytes, at);
  const message = new FlatBuffer(part(bytes, start, length));
  const { root } = message;
  const kind = KINDS[message.byte(root, 1)];
  const body = part(bytes, start + length, message.long(root, 3));
  if (!kind || !expected.includes(kind) || (kind === "schema" && body.length > 0)) {
    throw new RangeError(`the message at byte ${at} is no ${expected.join(" or ")}`);
  }
  message.check(root, { 2: HEADERS[kind], 4: [KEY_VALUE] });
  const header = message.child(root, 2);
  if (kind !== "schema") {
    checkRows(message, kind === "batch" ? header : message.child(header, 1), bytes.length);
  }
  return start + length + body.length;
}

/** Arrow allocates a bit for each row claimed. Unless it is compressed, a row takes that much. */
function checkRows(message: FlatBuffer, batch: number, fileBytes: number): void {
  const isCompressed = message.field(batch, 3) !== 0;
  const columns = message.items(batch, 1, 16).map((node) => message.longAt(node));
  const excess = [message.long(batch, 0), ...columns].find((rows) => rows > 8 * fileBytes);
  if (excess && !isCompressed) throw new RangeError(`a batch claims ${excess} rows`);
}
