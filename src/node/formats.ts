/** The format that each file extension stands for. */
import { createRequire } from "node:module";
import { extname } from "node:path";
import { ValueError } from "../../ir/errors.js";
import { checkOptions, describe } from "../array/arguments.js";
import { type Computed, NDArray } from "../array/ndarray.js";
import { decodeArrow, type FromArrowOptions } from "../io/arrow/from-arrow.js";
import type { Arrow } from "../io/arrow/library.js";
import { encodeTable } from "../io/arrow/to-arrow.js";
import { decodeNpy, encodeNpy } from "../io/numpy/npy.js";
import { decodeNpz, encodeNpz, type NpzOptions } from "../io/numpy/npz.js";
import { Reading } from "../io/reading.js";
import {
  decodeSafetensors,
  encodeSafetensors,
  type SafetensorsOptions,
} from "../io/safetensors.js";
import { tensorOf } from "../io/values.js";

/** `maxBytes` applies to every format, and the rest to Arrow. */
export type LoadOptions = Omit<FromArrowOptions, "arrow">;
/** `compress` applies to .npz, and `metadata` to safetensors. */
export type SaveOptions = NpzOptions & SafetensorsOptions;
export type Loaded = Computed | Record<string, Computed>;

interface Format {
  decode(call: string, bytes: Uint8Array, options: LoadOptions | undefined): Loaded;
  encode(call: string, value: unknown, options: SaveOptions | undefined): Uint8Array;
}

/** Any copy of Arrow will do here, since no table leaves these functions. */
function requireArrow(call: string): Arrow {
  try {
    return createRequire(import.meta.url)("apache-arrow");
  } catch (cause) {
    throw new ValueError(`${call}: needs apache-arrow. Run npm install apache-arrow.`, { cause });
  }
}

const arrowIpc = (layout: "file" | "stream"): Format => ({
  decode(call, bytes, options) {
    const given = checkOptions(call, options, ["columns", "fillValue", "maxBytes"]);
    return decodeArrow(call, bytes, { ...given, arrow: requireArrow(call) });
  },
  encode(call, value, options) {
    checkOptions(call, options, []);
    const arrow = requireArrow(call);
    return arrow.tableToIPC(encodeTable(call, value, arrow), layout);
  },
});

const FORMATS: Partial<Record<string, Format>> = {
  ".npy": {
    decode: (call, bytes, options) =>
      NDArray.wrapValue(decodeNpy(bytes, Reading.of(call, options))),
    encode(call, value, options) {
      checkOptions(call, options, []);
      return encodeNpy(call, tensorOf(call, value));
    },
  },
  ".npz": {
    decode: (call, bytes, options) => decodeNpz(bytes, Reading.of(call, options)),
    encode: encodeNpz,
  },
  ".safetensors": {
    decode: (call, bytes, options) => decodeSafetensors(bytes, Reading.of(call, options)),
    encode: encodeSafetensors,
  },
  ".arrow": arrowIpc("file"),
  ".arrows": arrowIpc("stream"),
};

export function formatOf(call: string, path: string): Format {
  const format = FORMATS[extname(path).toLowerCase()];
  if (format) return format;
  throw new ValueError(
    `${call}: the extension must be one of ${Object.keys(FORMATS).join(", ")}, but is ` +
      `${describe(extname(path))}. For another name, use the functions of "lazuli/io".`,
  );
}
