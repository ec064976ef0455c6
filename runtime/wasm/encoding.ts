/** The binary format of a wasm module, as far as kernels need it (WebAssembly 2.0, chapter 5). */

const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b } as const;
export type ValueType = keyof typeof VALUE_TYPES;

export function pushUnsigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
}

export function pushSigned(bytes: number[], value: bigint): void {
  let rest = value;
  for (; rest >= 64n || rest < -64n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  bytes.push(Number(rest & 0x7fn));
}

function unsigned(value: number): number[] {
  const bytes: number[] = [];
  pushUnsigned(bytes, value);
  return bytes;
}

const sized = (bytes: readonly number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: readonly (readonly number[])[]): number[] =>
  unsigned(items.length).concat(...items);
const text = (value: string): number[] => sized([...new TextEncoder().encode(value)]);
const section = (id: number, contents: readonly number[]): number[] => [id].concat(sized(contents));

export interface WasmFunction {
  readonly name: string;
  readonly parameters: readonly ValueType[];
  readonly results: readonly ValueType[];
  /** The locals after the parameters. */
  readonly locals: readonly ValueType[];
  readonly code: readonly number[];
}

/** A module that imports `env.memory` and exports its first function as `run`. */
export function encodeModule(
  functions: readonly WasmFunction[],
  shared: boolean,
): Uint8Array<ArrayBuffer> {
  const types = (names: readonly ValueType[]): number[] => sized(names.map((n) => VALUE_TYPES[n]));
  const limits = [shared ? 0x03 : 0x01, 0, ...unsigned(65536)];
  const names = functions.map(({ name }, index) => [...unsigned(index), ...text(name)]);
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  return new Uint8Array(
    header.concat(
      section(1, list(functions.map((f) => [0x60, ...types(f.parameters), ...types(f.results)]))),
      section(2, list([[...text("env"), ...text("memory"), 0x02, ...limits]])),
      section(3, list(functions.map((_, index) => unsigned(index)))),
      section(7, list([[...text("run"), 0x00, 0]])),
      section(10, list(functions.map(encodeBody))),
      // Function names, which profilers show.
      section(0, [...text("name"), ...section(1, list(names))]),
    ),
  );
}

function encodeBody({ locals, code }: WasmFunction): number[] {
  const declarations = unsigned(locals.length);
  for (let at = 0; at < locals.length; at++) declarations.push(1, VALUE_TYPES[locals[at]]);
  return sized(declarations.concat(code, 0x0b));
}
