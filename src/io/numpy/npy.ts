/** NumPy's .npy format, as `numpy.lib.format` documents it. */
import { axesOf, data, transpose } from "../../../ir/build.js";
import { bytesOf, DTYPES, type DType, type Kind, kindOf } from "../../../ir/types/dtype.js";
import { elementCount } from "../../../runtime/memory/elements.js";
import { Tensor } from "../../../runtime/memory/tensor.js";
import { describe } from "../../array/arguments.js";
import { type Computed, NDArray } from "../../array/ndarray.js";
import type { ArrayLike } from "../../array/operands.js";
import { read } from "../../compute.js";
import { decodeNumbers, dtypeOf, joinBytes, swapBytes } from "../encodings.js";
import { type Bytes, checkBytes, Reading, type ReadOptions } from "../reading.js";
import { tensorOf } from "../values.js";
import { readHeader, writeHeader } from "./header.js";
import { decodeByteStrings, decodeUnicode, encodeUnicode } from "./strings.js";

const LETTERS: Record<Kind, string> = {
  bool: "b",
  signed: "i",
  unsigned: "u",
  float: "f",
  complex: "c",
  string: "U",
};

const REFUSED: Partial<Record<string, string>> = {
  O: "pickled object arrays are not supported. Convert with astype(str) or astype(float).",
  V: "structured and void arrays are not supported. Save each field with np.savez.",
  M: 'datetime64 arrays are not supported. Convert with astype("int64").',
  m: 'timedelta64 arrays are not supported. Convert with astype("int64").',
};

const codeOf = (dtype: DType): string => `${LETTERS[kindOf(dtype)]}${bytesOf(dtype)}`;

/**
 * The array in an .npy file. float16 is read as float32.
 *
 * @example
 * const { readNpy, writeNpy } = await import("lazuli/io");
 * readNpy(writeNpy([[1, 2]])).toArray(); // [[1, 2]]
 */
export function readNpy(bytes: Bytes, options?: ReadOptions): Computed {
  const call = "readNpy";
  const reading = Reading.of(call, options);
  return NDArray.wrapValue(decodeNpy(checkBytes(call, bytes), reading));
}

/**
 * Computes an array, and gives the bytes that `np.save` would write.
 *
 * @example
 * const { writeNpy } = await import("lazuli/io");
 * writeNpy(lz.zeros([4], { dtype: "uint8" })).length; // 132
 */
export const writeNpy = (x: ArrayLike): Uint8Array<ArrayBuffer> =>
  encodeNpy("writeNpy", tensorOf("writeNpy", x));

export function encodeNpy(call: string, tensor: Tensor): Uint8Array<ArrayBuffer> {
  const { dtype, shape } = tensor;
  if (dtype === "string") {
    const { width, points } = encodeUnicode(call, tensor);
    return joinBytes([writeHeader(`<U${width}`, shape), points]);
  }
  const order = bytesOf(dtype) === 1 ? "|" : "<";
  return joinBytes([writeHeader(order + codeOf(dtype), shape), tensor]);
}

export function decodeNpy(bytes: Uint8Array, reading: Reading): Tensor {
  const { descr, fortranOrder, shape, body } = readHeader(bytes, reading);
  const { dtype, itemBytes, wordBytes, decode } = layoutOf(descr, reading);
  const count = elementCount(shape);
  if (count * itemBytes !== body.length) {
    const problem = count * itemBytes > body.length ? "is cut short" : "has bytes left over";
    throw reading.error(
      `the file ${problem}: ${descr} of shape [${shape.join(", ")}] takes ${count * itemBytes} ` +
        `bytes, but ${body.length} follow the header`,
    );
  }
  reading.reserve(dtype, shape);
  const littleEndian = descr.startsWith(">") ? swapBytes(body, wordBytes) : body;
  if (!fortranOrder || count === 0) return decode(shape, littleEndian);
  const reversed = data(decode(shape.toReversed(), littleEndian).retain());
  return read(reading.place, [transpose(reversed, axesOf(reversed).reverse())])[0];
}

interface Layout {
  readonly dtype: DType;
  readonly itemBytes: number;
  /** The part of an item that the byte order applies to. */
  readonly wordBytes: number;
  readonly decode: (shape: readonly number[], littleEndian: Uint8Array) => Tensor;
}

function layoutOf(descr: string, reading: Reading): Layout {
  const code = descr.replace(/^[<>|=]/, "");
  const [letter, width] = [code[0], Number(code.slice(1))];
  const refusal = REFUSED[letter];
  if (refusal) throw reading.error(refusal);
  if (/^[US][1-9]\d{0,9}$/.test(code)) {
    const wordBytes = letter === "U" ? 4 : 1;
    const strings = letter === "U" ? decodeUnicode : decodeByteStrings;
    return {
      dtype: "string",
      itemBytes: width * wordBytes,
      wordBytes,
      decode: (shape, bytes) => Tensor.of("string", shape, strings(bytes, width, reading)),
    };
  }
  const encoding = code === "f2" ? "float16" : DTYPES.find((dtype) => codeOf(dtype) === code);
  if (encoding === undefined || encoding === "string") {
    throw reading.error(`the dtype ${describe(descr)} is not supported. Convert it with astype.`);
  }
  return {
    dtype: dtypeOf(encoding),
    itemBytes: width,
    wordBytes: letter === "c" ? width / 2 : width,
    decode: (shape, bytes) => decodeNumbers(encoding, shape, bytes),
  };
}
