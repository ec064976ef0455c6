/** The binary format of a wasm module, as far as kernels need it (WebAssembly 2.0, chapter 5). */
import type { Opcode } from "./opcodes.js";

const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b } as const;
export type ValueType = keyof typeof VALUE_TYPES;

export function pushUnsigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
}

export function pushInt32(bytes: number[], value: number): void {
  let rest = value | 0;
  for (; rest >= 64 || rest < -64; rest >>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest & 0x7f);
}

export function pushInt64(bytes: number[], value: bigint): void {
  let rest = BigInt.asIntN(64, value);
  for (; rest >= 64n || rest < -64n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  bytes.push(Number(rest & 0x7fn));
}

export function pushOpcode(bytes: number[], opcode: Opcode): void {
  const number = opcode & 0xffff;
  if (number === opcode) bytes.push(opcode);
  else if (number < 0x80) bytes.push(opcode >> 16, number);
  else bytes.push(opcode >> 16, (number & 0x7f) | 0x80, number >> 7);
}

function unsigned(value: number): number[] {
  const bytes: number[] = [];
  pushUnsigned(bytes, value);
  return bytes;
}

type Bytes = ArrayLike<number>;

function join(...parts: readonly Bytes[]): Uint8Array<ArrayBuffer> {
  let length = 0;
  for (let at = 0; at < parts.length; at++) length += parts[at].length;
  const joined = new Uint8Array(length);
  for (let at = parts.length - 1; at >= 0; at--) {
    length -= parts[at].length;
    joined.set(parts[at], length);
  }
  return joined;
}

const sized = (bytes: Bytes): Bytes => join(unsigned(bytes.length), bytes);
const list = (items: readonly Bytes[]): Bytes => join(unsigned(items.length), ...items);
const section = (id: number, contents: Bytes): Bytes =>
  join([id], unsigned(contents.length), contents);

/** Names are ASCII. Anything else is made so, which is good enough for a profiler. */
const text = (value: string): Bytes => sized(value.split("").map((c) => c.charCodeAt(0) & 0x7f));

export interface WasmFunction {
  readonly name: string;
  readonly parameters: readonly ValueType[];
  readonly results: readonly ValueType[];
  /** The locals after the parameters. */
  readonly locals: readonly ValueType[];
  readonly code: readonly number[];
}

/** The one global that can be set. It starts as a `v128.const` of zeros. */
export const SINK = 0;

/** The vectors that a module keeps in globals: the sink, and then constants. */
export class Globals {
  count = 1;
  readonly bytes: number[] = [VALUE_TYPES.v128, 1, 0xfd, 0x0c, ...new Uint8Array(16), END];

  /** Adds the vector whose `v128.const` instruction `write` gives, and returns its index. */
  add(write: (bytes: number[]) => void): number {
    this.bytes.push(VALUE_TYPES.v128, 0);
    write(this.bytes);
    this.bytes.push(END);
    return this.count++;
  }
}

const END = 0x0b;

/** A module that imports `env.memory` and exports its first function as `run`. */
export function encodeModule(
  functions: readonly WasmFunction[],
  shared: boolean,
  globals = new Globals(),
): Uint8Array<ArrayBuffer> {
  const types = (names: readonly ValueType[]): Bytes => sized(names.map((n) => VALUE_TYPES[n]));
  const memory = join(
    text("env"),
    text("memory"),
    [0x02, shared ? 0x03 : 0x01, 0],
    unsigned(65536),
  );
  const names = functions.map(({ name }, index) => join(unsigned(index), text(name)));
  return join(
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, list(functions.map((f) => join([0x60], types(f.parameters), types(f.results))))),
    section(2, list([memory])),
    section(3, list(functions.map((_, index) => unsigned(index)))),
    section(6, join(unsigned(globals.count), globals.bytes)),
    section(7, list([join(text("run"), [0x00, 0])])),
    section(10, list(functions.map(encodeBody))),
    // Function names, which profilers show.
    section(0, join(text("name"), section(1, list(names)))),
  );
}

/** Consecutive locals of one type are declared together. */
function encodeBody({ locals, code }: WasmFunction): Bytes {
  const declarations: number[] = [];
  let runs = 0;
  for (let start = 0, end = 1; start < locals.length; end++) {
    if (end < locals.length && locals[end] === locals[start]) continue;
    pushUnsigned(declarations, end - start);
    declarations.push(VALUE_TYPES[locals[start]]);
    runs++;
    start = end;
  }
  return sized(join(unsigned(runs), declarations, code, [END]));
}
