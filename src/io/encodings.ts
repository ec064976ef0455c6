/** How files lay out numbers. Lazuli's own layout is little-endian, as WebAssembly's is. */
import { bytesOf, type DType } from "../../ir/types/dtype.js";
import { bytesIn, type TypedArray } from "../../runtime/memory/elements.js";
import { Tensor } from "../../runtime/memory/tensor.js";

export type Encoding = Exclude<DType, "string"> | HalfFloat;
type HalfFloat = "float16" | "bfloat16";

const isHalf = (encoding: Encoding): encoding is HalfFloat => encoding.endsWith("float16");

export const widthOf = (encoding: Encoding): number => (isHalf(encoding) ? 2 : bytesOf(encoding));

export const dtypeOf = (encoding: Encoding): DType => (isHalf(encoding) ? "float32" : encoding);

/** Copies little-endian elements, which need not be aligned. */
export const decodeNumbers = (
  encoding: Encoding,
  shape: readonly number[],
  bytes: Uint8Array,
): Tensor => Tensor.copyOf(dtypeOf(encoding), shape, inOwnLayout(encoding, bytes));

function inOwnLayout(encoding: Encoding, bytes: Uint8Array): TypedArray {
  // Kernels rely on a bool being 0 or 1.
  if (encoding === "bool") return bytes.map((byte) => Math.min(byte, 1));
  return isHalf(encoding) ? widen(encoding, bytes) : bytes;
}

/** Both 16-bit floats convert to float32 exactly. */
export function widen(encoding: HalfFloat, bytes: Uint8Array): Float32Array {
  const floats = new Float32Array(bytes.length / 2);
  const words = new Uint32Array(floats.buffer);
  const isBrain = encoding === "bfloat16";
  for (let at = 0; at < floats.length; at++) {
    const half = bytes[2 * at] | (bytes[2 * at + 1] << 8);
    if (isBrain) {
      words[at] = half << 16;
      continue;
    }
    // With the fields moved into place, only the exponent's bias is off, by 127 - 15.
    words[at] = ((half & 0x8000) << 16) | ((half & 0x7fff) << 13);
    if ((half & 0x7c00) === 0x7c00) words[at] |= 0x7f800000;
    else floats[at] *= 2 ** 112;
  }
  return floats;
}

/** A copy with each run of `width` bytes reversed. `width` is a power of two. */
export function swapBytes(bytes: Uint8Array, width: number): Uint8Array {
  const swapped = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at++) swapped[at] = bytes[at ^ (width - 1)];
  return swapped;
}

export const dataViewOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView =>
  new DataView(buffer, byteOffset, byteLength);

/** The bytes of the parts, one after another. A tensor is viewed only as it is copied. */
export function joinBytes(parts: readonly (ArrayBufferView | Tensor)[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((total, part) => total + lengthOf(part), 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(bytesIn(part instanceof Tensor ? part.view() : part), offset);
    offset += lengthOf(part);
  }
  return joined;
}

export const lengthOf = (part: ArrayBufferView | Tensor): number =>
  part instanceof Tensor ? part.size * bytesOf(part.dtype) : part.byteLength;
