import { readFileSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { FormatError, ValueError } from "../../ir/errors.js";
import { formatBytes } from "../../runtime/memory/storage.js";
import { describe } from "../array/arguments.js";
import type { Computed } from "../array/ndarray.js";
import type { ArrayLike } from "../array/operands.js";
import { checkBytes } from "../io/reading.js";
import type { NamedArrays } from "../io/values.js";
import { formatOf, type Loaded, type LoadOptions, type SaveOptions } from "./formats.js";
import { replaceFile } from "./replace-file.js";

/** The most that Node reads in one piece. */
const MAX_FILE_BYTES = 2 ** 31 - 1;

function checkPath(call: string, path: unknown): string {
  if (typeof path === "string") return path;
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  throw new ValueError(`${call}: needs a path or a file: URL, but got ${describe(path)}`);
}

/**
 * Reads a file in the format of its extension. An .npy file gives an array. An .npz, .safetensors,
 * .arrow or .arrows file gives arrays by name.
 *
 * @example
 * const { load, save } = await import("lazuli/node");
 * save("weights.npz", { bias: [0.5, 1] });
 * load("weights.npz").bias.toArray(); // [0.5, 1]
 */
export function load(path: `${string}.npy`, options?: LoadOptions): Computed;
export function load(
  path: `${string}.${"npz" | "safetensors" | "arrow" | "arrows"}`,
  options?: LoadOptions,
): Record<string, Computed>;
export function load(path: string | URL, options?: LoadOptions): Loaded;
export function load(path: string | URL, options?: LoadOptions): Loaded {
  const file = checkPath("load", path);
  const call = `load: ${file}`;
  const format = formatOf(call, file);
  const { size } = statSync(file);
  if (size > MAX_FILE_BYTES) {
    throw new FormatError(`${call}: the file is ${formatBytes(size)}, but must be under 2 GiB`);
  }
  return format.decode(call, checkBytes(call, readFileSync(file)), options);
}

/**
 * Computes an array, or arrays by name, and replaces the file atomically. The extension chooses
 * the format.
 *
 * @example
 * const { load, save } = await import("lazuli/node");
 * save("distinct.npy", lz.uniqueValues([3, 1, 3]));
 * load("distinct.npy").toArray(); // [1, 3]
 */
export function save<T extends NamedArrays<T>>(
  path: string | URL,
  value: ArrayLike | T,
  options?: SaveOptions,
): void {
  const file = checkPath("save", path);
  const call = `save: ${file}`;
  replaceFile(file, formatOf(call, file).encode(call, value, options));
}
