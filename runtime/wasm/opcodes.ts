/** Instruction names and their numbers (WebAssembly 2.0, section 5.4, and relaxed SIMD). */

/** An instruction's number, with its prefix byte, if it has one, from bit 16 on. */
export type Opcode = number;

const EXTENDED = 0xfc << 16;
const SIMD = 0xfd << 16;

const INTEGER_TESTS = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const FLOAT_TESTS = "eq ne lt gt le ge";
const INTEGER_MATH =
  "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u";
const FLOAT_MATH = "abs neg ceil floor trunc nearest sqrt add sub mul div min max";
const INTEGER_VECTOR_MATH = "shl shr_s shr_u add - - sub - - - mul min_s min_u max_s max_u";
const FLOAT_VECTOR_MATH = "abs neg - sqrt add sub mul div min max pmin pmax";
const TO_FLOAT = "convert_i32_s convert_i32_u convert_i64_s convert_i64_u";
const TO_INTEGER = "trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u";
const LANES = "extract_lane replace_lane";
const NARROW_LANES = "extract_lane_s extract_lane_u replace_lane";

const extending = (from: string): string =>
  `extend_low_${from}_s extend_high_${from}_s extend_low_${from}_u extend_high_${from}_u`;

/** Consecutive instructions from a first number on. A `-` skips one. */
type Sequence = readonly [first: Opcode, names: string];

/** By what comes before the dot in their names. */
export const INSTRUCTIONS: Readonly<Record<string, readonly Sequence[]>> = {
  "": [
    [0x00, "unreachable nop block loop if else"],
    [0x0b, "end br br_if - return call"],
    [0x1b, "select"],
  ],
  local: [[0x20, "get set"]],
  global: [[0x23, "get set"]],
  memory: [[EXTENDED | 10, "copy fill"]],
  i32: [
    [0x28, "load - - - load8_s load8_u load16_s load16_u"],
    [0x36, "store - - - store8 store16"],
    [0x41, `const - - - eqz ${INTEGER_TESTS}`],
    [0x67, INTEGER_MATH],
    [0xa7, "wrap_i64"],
    [0xbc, "reinterpret_f32"],
    [EXTENDED | 0, TO_INTEGER],
  ],
  i64: [
    [0x29, "load"],
    [0x37, "store"],
    [0x42, "const"],
    [0x51, INTEGER_TESTS],
    [0x79, INTEGER_MATH],
    [0xac, "extend_i32_s extend_i32_u"],
    [0xbd, "reinterpret_f64"],
    [EXTENDED | 4, TO_INTEGER],
  ],
  f32: [
    [0x2a, "load"],
    [0x38, "store"],
    [0x43, "const"],
    [0x5b, FLOAT_TESTS],
    [0x8b, FLOAT_MATH],
    [0xb2, `${TO_FLOAT} demote_f64`],
    [0xbe, "reinterpret_i32"],
  ],
  f64: [
    [0x2b, "load"],
    [0x39, "store"],
    [0x44, "const"],
    [0x61, FLOAT_TESTS],
    [0x99, FLOAT_MATH],
    [0xb7, `${TO_FLOAT} promote_f32`],
    [0xbf, "reinterpret_i64"],
  ],
  v128: [
    [SIMD | 0x00, "load - - load16x4_s load16x4_u - - - - load32_splat load64_splat store const"],
    [SIMD | 0x4d, "not and andnot or xor bitselect any_true - - load32_lane"],
    [SIMD | 0x5a, "store32_lane store64_lane load32_zero load64_zero"],
  ],
  i8x16: [
    [SIMD | 0x0d, "shuffle swizzle splat"],
    [SIMD | 0x15, NARROW_LANES],
    [SIMD | 0x23, INTEGER_TESTS],
    [SIMD | 0x60, "abs neg - - bitmask narrow_i16x8_s narrow_i16x8_u"],
    [SIMD | 0x6b, "shl shr_s shr_u add - - sub - - - - min_s min_u max_s max_u"],
  ],
  i16x8: [
    [SIMD | 0x10, "splat"],
    [SIMD | 0x18, NARROW_LANES],
    [SIMD | 0x2d, INTEGER_TESTS],
    [SIMD | 0x80, `abs neg - - bitmask narrow_i32x4_s narrow_i32x4_u ${extending("i8x16")}`],
    [SIMD | 0x8b, INTEGER_VECTOR_MATH],
  ],
  i32x4: [
    [SIMD | 0x11, "splat"],
    [SIMD | 0x1b, LANES],
    [SIMD | 0x37, INTEGER_TESTS],
    [SIMD | 0xa0, `abs neg - - bitmask - - ${extending("i16x8")} ${INTEGER_VECTOR_MATH}`],
    [SIMD | 0xf8, "trunc_sat_f32x4_s trunc_sat_f32x4_u"],
    [SIMD | 0xfc, "trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero"],
  ],
  i64x2: [
    [SIMD | 0x12, "splat"],
    [SIMD | 0x1d, LANES],
    [SIMD | 0xc0, `abs neg - - bitmask - - ${extending("i32x4")}`],
    [SIMD | 0xcb, "shl shr_s shr_u add - - sub - - - mul eq ne lt_s gt_s le_s"],
  ],
  f32x4: [
    [SIMD | 0x13, "splat"],
    [SIMD | 0x1f, LANES],
    [SIMD | 0x41, FLOAT_TESTS],
    [SIMD | 0x5e, "demote_f64x2_zero"],
    [SIMD | 0x67, "ceil floor trunc nearest"],
    [SIMD | 0xe0, FLOAT_VECTOR_MATH],
    [SIMD | 0xfa, "convert_i32x4_s convert_i32x4_u"],
    [SIMD | 0x105, "relaxed_madd"],
  ],
  f64x2: [
    [SIMD | 0x14, "splat"],
    [SIMD | 0x21, LANES],
    [SIMD | 0x47, FLOAT_TESTS],
    [SIMD | 0x5f, "promote_low_f32x4"],
    [SIMD | 0x74, "ceil floor - - - - trunc"],
    [SIMD | 0x94, "nearest"],
    [SIMD | 0xec, FLOAT_VECTOR_MATH],
    [SIMD | 0xfe, "convert_low_i32x4_s convert_low_i32x4_u"],
    [SIMD | 0x107, "relaxed_madd"],
  ],
};

const families: Record<string, Map<string, Opcode> | undefined> = {};

/** A family's instructions by what follows the dot. Each is numbered when it is first needed. */
export function familyOf(family: string): ReadonlyMap<string, Opcode> {
  const known = families[family];
  if (known) return known;
  const opcodes = new Map<string, Opcode>();
  for (const run of INSTRUCTIONS[family]) {
    const names = run[1].split(" ");
    for (let at = 0; at < names.length; at++) opcodes.set(names[at], run[0] + at);
  }
  opcodes.delete("-");
  families[family] = opcodes;
  return opcodes;
}

const named = new Map<string, Opcode>();

export function opcodeOf(name: string): Opcode {
  const known = named.get(name);
  if (known !== undefined) return known;
  const dot = name.indexOf(".");
  const opcode = familyOf(name.slice(0, Math.max(dot, 0))).get(name.slice(dot + 1));
  if (opcode === undefined) throw new TypeError(`No wasm instruction ${name}`);
  named.set(name, opcode);
  return opcode;
}
