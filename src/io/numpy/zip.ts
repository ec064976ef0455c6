/** Unpacks a zip with fflate, and adds the checks that it leaves out: claimed sizes and CRCs. */
import { type UnzipFileInfo, unzipSync, ZipPassThrough } from "fflate";
import { describe } from "../../array/arguments.js";
import { dataViewOf } from "../encodings.js";
import type { Reading } from "../reading.js";
import { repeatedName } from "../values.js";

const DAMAGED = "the file is cut short, damaged or not a zip";

/** The signatures of records, from PKWARE's APPNOTE. */
const DIRECTORY_ENTRY = 0x02014b50;
const DIRECTORY_END = 0x06054b50;
const ZIP64_LOCATOR = 0x07064b50;

export function unzip(bytes: Uint8Array, reading: Reading): [name: string, Uint8Array][] {
  const entries = reading.parse(DAMAGED, () => listEntries(bytes));
  const checksums = reading.parse(DAMAGED, () => listChecksums(dataViewOf(bytes)));
  if (checksums.length !== entries.length) {
    throw reading.error(`the zip claims ${entries.length} entries, but lists ${checksums.length}`);
  }
  const repeated = repeatedName(entries.map(({ name }) => name));
  if (repeated !== undefined) throw reading.error(`two entries are named ${describe(repeated)}`);
  const total = (field: "size" | "originalSize"): number =>
    entries.reduce((sum, entry) => sum + entry[field], 0);
  if (total("size") > bytes.length) {
    throw reading.error(`the entries claim ${total("size")} bytes of a file of ${bytes.length}`);
  }
  reading.needRoom(total("originalSize"));

  const files = reading.parse(DAMAGED, () => unzipSync(bytes));
  return entries.map(({ name, originalSize }, at) => {
    const file = files[name];
    if (file.length === originalSize && crc32(file) === checksums[at]) return [name, file];
    throw reading.error(`the entry ${describe(name)} is damaged: its size or checksum is wrong`);
  });
}

function listEntries(bytes: Uint8Array): UnzipFileInfo[] {
  const entries: UnzipFileInfo[] = [];
  const note = (entry: UnzipFileInfo): boolean => {
    entries.push(entry);
    return false;
  };
  unzipSync(bytes, { filter: note });
  return entries;
}

/** The CRC of each entry in the central directory, which fflate does not report. */
function listChecksums(view: DataView): number[] {
  const short = (at: number): number => view.getUint16(at, true);
  const word = (at: number): number => view.getUint32(at, true);
  let end = view.byteLength - 22;
  while (word(end) !== DIRECTORY_END) end--;
  const isZip64 = end >= 20 && word(end - 20) === ZIP64_LOCATOR;
  const checksums: number[] = [];
  let at = isZip64 ? word(word(end - 12) + 48) : word(end + 16);
  for (
    ;
    word(at) === DIRECTORY_ENTRY;
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32)
  ) {
    checksums.push(word(at + 16));
  }
  return checksums;
}

function crc32(bytes: Uint8Array): number {
  const entry = new ZipPassThrough("");
  entry.ondata = () => {};
  entry.push(bytes, true);
  return entry.crc >>> 0;
}
