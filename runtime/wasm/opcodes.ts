/** Instruction names and their numbers (WebAssembly 2.0, section 5.4, and relaxed SIMD). */

const opcodes = new Map<string, readonly number[]>();

/** Numbers consecutive instructions from `first`. A `-` skips one. */
function run(prefix: number | undefined, first: number, family: string, names: string): void {
  for (const [at, name] of names.split(" ").entries()) {
    const code = first + at;
    const leb = code < 0x80 ? [code] : [(code & 0x7f) | 0x80, code >> 7];
    if (name !== "-") opcodes.set(family + name, prefix ? [prefix, ...leb] : [code]);
  }
}

const plain = run.bind(null, undefined);
const extended = run.bind(null, 0xfc);
const simd = run.bind(null, 0xfd);

const INTEGER_TESTS = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const FLOAT_TESTS = "eq ne lt gt le ge";
const INTEGER_MATH =
  "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u";
const FLOAT_MATH = "abs neg ceil floor trunc nearest sqrt add sub mul div min max";
const FLOAT_VECTOR_MATH = "abs neg - sqrt add sub mul div min max pmin pmax";
const TO_FLOAT = "convert_i32_s convert_i32_u convert_i64_s convert_i64_u";
const TO_INTEGER = "trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u";

plain(0x00, "", "unreachable nop block loop if else");
plain(0x0b, "", "end br br_if - return call");
plain(0x1b, "", "select");
plain(0x20, "local.", "get set");
plain(0x28, "", "i32.load i64.load f32.load f64.load");
plain(0x2c, "i32.", "load8_s load8_u load16_s load16_u");
plain(0x36, "", "i32.store i64.store f32.store f64.store i32.store8 i32.store16");
plain(0x41, "", "i32.const i64.const f32.const f64.const");
plain(0x45, "i32.", `eqz ${INTEGER_TESTS}`);
plain(0x51, "i64.", INTEGER_TESTS);
plain(0x5b, "f32.", FLOAT_TESTS);
plain(0x61, "f64.", FLOAT_TESTS);
plain(0x67, "i32.", INTEGER_MATH);
plain(0x79, "i64.", INTEGER_MATH);
plain(0x8b, "f32.", FLOAT_MATH);
plain(0x99, "f64.", FLOAT_MATH);
plain(0xa7, "i32.", "wrap_i64");
plain(0xac, "i64.", "extend_i32_s extend_i32_u");
plain(0xb2, "f32.", `${TO_FLOAT} demote_f64`);
plain(0xb7, "f64.", `${TO_FLOAT} promote_f32`);
plain(0xbc, "", "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64");
extended(0, "i32.", TO_INTEGER);
extended(4, "i64.", TO_INTEGER);
extended(10, "memory.", "copy fill");

simd(0x00, "v128.", "load - - load16x4_s load16x4_u - - - - load32_splat load64_splat store const");
simd(0x0d, "i8x16.", "shuffle swizzle");
simd(0x11, "", "i32x4.splat i64x2.splat f32x4.splat f64x2.splat");
for (const [at, shape] of ["i32x4.", "i64x2.", "f32x4.", "f64x2."].entries()) {
  simd(0x1b + 2 * at, shape, "extract_lane replace_lane");
}
simd(0x37, "i32x4.", INTEGER_TESTS);
simd(0x41, "f32x4.", FLOAT_TESTS);
simd(0x47, "f64x2.", FLOAT_TESTS);
simd(0x4d, "v128.", "not and andnot or xor bitselect");
simd(0x5a, "v128.", "store32_lane store64_lane load32_zero");
simd(0x5e, "", "f32x4.demote_f64x2_zero f64x2.promote_low_f32x4");
simd(0x66, "i8x16.", "narrow_i16x8_u");
simd(0x67, "f32x4.", "ceil floor trunc nearest");
simd(0x74, "f64x2.", "ceil floor - - - - trunc");
simd(0x86, "i16x8.", "narrow_i32x4_u extend_low_i8x16_s - extend_low_i8x16_u");
simd(0x94, "f64x2.", "nearest");
simd(0xa0, "i32x4.", "abs neg - - bitmask - - extend_low_i16x8_s - extend_low_i16x8_u");
simd(0xab, "i32x4.", "shl shr_s shr_u add - - sub - - - mul min_s min_u max_s max_u");
simd(0xc0, "i64x2.", "abs neg - - bitmask");
simd(
  0xc7,
  "i64x2.",
  "extend_low_i32x4_s extend_high_i32x4_s extend_low_i32x4_u extend_high_i32x4_u",
);
simd(0xcb, "i64x2.", "shl shr_s shr_u add - - sub - - - mul eq ne lt_s gt_s le_s");
simd(0xe0, "f32x4.", FLOAT_VECTOR_MATH);
simd(0xec, "f64x2.", FLOAT_VECTOR_MATH);
simd(0xf8, "i32x4.", "trunc_sat_f32x4_s trunc_sat_f32x4_u");
simd(0xfa, "f32x4.", "convert_i32x4_s convert_i32x4_u");
simd(0xfc, "i32x4.", "trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero");
simd(0xfe, "f64x2.", "convert_low_i32x4_s convert_low_i32x4_u");
simd(0x105, "", "f32x4.relaxed_madd - f64x2.relaxed_madd");

export const OPCODES: ReadonlyMap<string, readonly number[]> = opcodes;
