/** Arrays cross between processes as files of raw elements. */
import { readFileSync, writeFileSync } from "node:fs";

export const ARRAYS = {
  float32: Float32Array,
  float64: Float64Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
};

export type DType = keyof typeof ARRAYS;
export type Elements = InstanceType<(typeof ARRAYS)[DType]>;

export interface ArrayFile {
  readonly path: string;
  readonly dtype: DType;
  readonly shape: readonly number[];
}

export interface HostArray {
  readonly data: Elements;
  readonly dtype: DType;
  readonly shape: number[];
}

export function writeArray(path: string, data: unknown, shape?: readonly number[]): ArrayFile {
  for (const [dtype, Type] of Object.entries(ARRAYS)) {
    if (!(data instanceof Type)) continue;
    writeFileSync(path, data);
    return { path, dtype: dtype as DType, shape: shape ?? [data.length] };
  }
  return writeArray(path, Float64Array.from(Array.isArray(data) ? data : [data], Number), shape);
}

export function readArray({ path, dtype, shape }: ArrayFile): HostArray {
  const bytes = readFileSync(path);
  // Node serves small files from a pool, which a peer must not see.
  const { buffer } = bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  return { data: new ARRAYS[dtype](buffer), dtype, shape: [...shape] };
}

export const bytesOf = ({ dtype, shape }: ArrayFile): number =>
  shape.reduce((product, size) => product * size, ARRAYS[dtype].BYTES_PER_ELEMENT);

/** The elements as doubles, which is exact for the integers that the workloads use. */
export function toDoubles(data: Elements): Float64Array {
  if (data instanceof Float64Array) return data;
  if (!(data instanceof BigInt64Array)) return new Float64Array(data);
  const halves = new Int32Array(data.buffer, data.byteOffset, 2 * data.length);
  const doubles = new Float64Array(data.length);
  for (let i = 0; i < doubles.length; i++) {
    doubles[i] = halves[2 * i + 1] * 2 ** 32 + (halves[2 * i] >>> 0);
  }
  return doubles;
}
