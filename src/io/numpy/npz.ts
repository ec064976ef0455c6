/** NumPy's .npz format: a zip with one .npy file for each name. */
import { zipSync } from "fflate";
import { ValueError } from "../../../ir/errors.js";
import { checkFlag, checkOptions, describe } from "../../array/arguments.js";
import type { Computed } from "../../array/ndarray.js";
import { type Bytes, checkBytes, Reading, type ReadOptions } from "../reading.js";
import { arraysOf, type NamedArrays, repeatedName, tensorsOf } from "../values.js";
import { decodeNpy, encodeNpy } from "./npy.js";
import { unzip } from "./zip.js";

export interface NpzOptions {
  /** Deflates the entries, as `np.savez_compressed` does. */
  compress?: boolean;
}

/** The earliest date that a zip holds. A fixed one makes equal arrays give equal files. */
const EPOCH = new Date(1980, 0, 1);
const MAX_NAME_BYTES = 65535;

/**
 * The arrays in an .npz file, by name.
 *
 * @example
 * const { readNpz, writeNpz } = await import("lazuli/io");
 * readNpz(writeNpz({ x: [1, 2], y: ["a"] })).y.toArray(); // ["a"]
 */
export function readNpz(bytes: Bytes, options?: ReadOptions): Record<string, Computed> {
  const call = "readNpz";
  const reading = Reading.of(call, options);
  return decodeNpz(checkBytes(call, bytes), reading);
}

/**
 * Computes named arrays as one graph, and gives the bytes of an .npz file.
 *
 * @example
 * const { writeNpz } = await import("lazuli/io");
 * writeNpz({ x: lz.zeros([1000]) }, { compress: true }).length < 1000; // true
 */
export const writeNpz = <T extends NamedArrays<T>>(
  arrays: T,
  options?: NpzOptions,
): Uint8Array<ArrayBuffer> => encodeNpz("writeNpz", arrays, options);

export function decodeNpz(bytes: Uint8Array, reading: Reading): Record<string, Computed> {
  const files = unzip(bytes, reading)
    .filter(([path, file]) => !(path.endsWith("/") && file.length === 0))
    .map(([path, file]) => [path.replace(/\.npy$/, ""), file] as const);
  const repeated = repeatedName(files.map(([name]) => name));
  if (repeated !== undefined) throw reading.error(`two arrays are named ${describe(repeated)}`);
  return arraysOf(
    files.map(([name, file]) => [name, decodeNpy(file, reading.within(describe(name)))]),
  );
}

export function encodeNpz(
  call: string,
  arrays: unknown,
  options: NpzOptions | undefined,
): Uint8Array<ArrayBuffer> {
  const compress = checkFlag(call, "compress", checkOptions(call, options, ["compress"]).compress);
  const files = tensorsOf(call, arrays).map(([name, tensor]) => {
    const path = `${name}.npy`;
    // Python's zipfile ends a name at \0, and UTF-8 has no form for a lone surrogate.
    if (/[\0\p{Surrogate}]/u.test(path) || new TextEncoder().encode(path).length > MAX_NAME_BYTES) {
      throw new ValueError(`${call}: a zip cannot hold the name ${describe(name)}. Rename it.`);
    }
    return [path, encodeNpy(call, tensor)];
  });
  return zipSync(Object.fromEntries(files), { level: compress ? 6 : 0, mtime: EPOCH });
}
