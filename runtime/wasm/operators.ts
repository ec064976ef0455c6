/** The kernel language's operators as wasm instructions. What SIMD lacks runs lane by lane. */

import {
  isFloatType,
  isWideType,
  type Operator,
  type Statement,
  type Type,
} from "../language/syntax.js";
import { times } from "../language/times.js";
import { type Assembler, scalarType, signOf, vectorShape } from "./assembler.js";
import { OPCODES } from "./opcodes.js";

export interface Features {
  readonly relaxedSimd: boolean;
}

const MNEMONICS: Partial<Record<Operator, string>> = {
  subtract: "sub",
  multiply: "mul",
  divide: "div",
  remainder: "rem",
  negate: "neg",
  pickMin: "pmin",
  pickMax: "pmax",
  shiftLeft: "shl",
  shiftRight: "shr",
  leadingZeros: "clz",
  countOnes: "popcnt",
  equal: "eq",
  notEqual: "ne",
  less: "lt",
  lessEqual: "le",
};

const instructions: Record<string, Partial<Record<Operator, string>>> = {};

/** The single instruction for an operator on a scalar type or a vector shape, or "" if there is none. */
function instruction(family: string, operator: Operator, type: Type): string {
  instructions[family + type] ??= {};
  const known = instructions[family + type];
  if (known[operator] === undefined) {
    const mnemonic = MNEMONICS[operator] ?? operator;
    const name = `${family}.${isFloatType(type) ? mnemonic : mnemonic.replace(/^pm/, "m")}`;
    known[operator] = [name, name + signOf(type)].find((each) => OPCODES.has(each)) ?? "";
  }
  return known[operator];
}

export function emitOperator(
  asm: Assembler,
  statement: Statement<"operate">,
  features: Features,
): void {
  const { result, operator, operands } = statement;
  const { type } = operands[operator === "select" ? 1 : 0];
  const pushScalar = (lane: number): Assembler => scalarOperator(asm, statement, type, lane);
  if (result.lanes === 1) {
    pushScalar(0);
    asm.hold(result, [asm.keep(scalarType(result.type))]);
  } else if (operator === "convert") {
    const locals = convertVector(asm, statement);
    if (locals) asm.hold(result, locals);
    else asm.pack(result, pushScalar);
  } else if (!vectorOperator(asm, statement, type, features)) asm.pack(result, pushScalar);
}

/** Leaves one lane's result on the stack. */
function scalarOperator(
  asm: Assembler,
  { result, operator, operands }: Statement<"operate">,
  type: Type,
  lane: number,
): Assembler {
  const push = (...positions: number[]): Assembler => {
    for (let at = 0; at < positions.length; at++) asm.lane(operands[positions[at]], lane);
    return asm;
  };
  const family = scalarType(type);
  const direct = instruction(family, operator, type);
  if (direct && operator.startsWith("shift") && isWideType(type)) {
    return push(0, 1).op("i64.extend_i32_u").op(direct);
  }
  if (direct) return (operands.length === 1 ? push(0) : push(0, 1)).op(direct);
  const less = instruction(family, "less", type);
  switch (operator) {
    case "select":
      return push(1, 2, 0).op("select");
    case "min":
    case "pickMin":
      return push(1, 0, 1, 0).op(less).op("select");
    case "max":
    case "pickMax":
      return push(1, 0, 0, 1).op(less).op("select");
    case "multiplyAdd":
      push(0, 1).op(`${family}.mul`);
      return push(2).op(`${family}.add`);
    case "not":
      return type === "bool" ? push(0).op("i32.eqz") : push(0).scalar(type, -1).op(`${family}.xor`);
    case "negate":
      return push(0).scalar(type, -1).op(`${family}.mul`);
    case "abs":
      push(0).scalar(type, -1).op(`${family}.mul`);
      return push(0, 0).scalar(type, 0).op(less).op("select");
    case "bitcast": {
      const target = scalarType(result.type);
      return target === family ? push(0) : push(0).op(`${target}.reinterpret_${family}`);
    }
    case "convert": {
      const name = scalarConversion(type, result.type);
      return name ? push(0).op(name) : push(0);
    }
    default:
      throw new TypeError(`${operator} is not defined on ${type}`);
  }
}

function scalarConversion(from: Type, to: Type): string | undefined {
  const [source, target] = [scalarType(from), scalarType(to)];
  if (source === target) return undefined;
  if (isFloatType(from) && isFloatType(to)) {
    return `${target}.${isWideType(to) ? "promote" : "demote"}_${source}`;
  }
  if (isFloatType(from)) return `${target}.trunc_sat_${source}${signOf(to)}`;
  if (isFloatType(to)) return `${target}.convert_${source}${signOf(from)}`;
  return isWideType(to) ? `i64.extend_i32${signOf(from)}` : "i32.wrap_i64";
}

/** Emits an operator local by local. Returns false, having emitted nothing, if SIMD lacks it. */
function vectorOperator(
  asm: Assembler,
  { result, operator, operands }: Statement<"operate">,
  type: Type,
  features: Features,
): boolean {
  const isShift = operator.startsWith("shift");
  if (isShift && operands[1].lanes > 1) return false;
  const wide = type === "bool" ? asm.held(operands[0]).wide : isWideType(type);
  const write = vectorRecipe(asm, operator, type, features);
  if (!write) return false;
  const inputs = operands.map((operand) => asm.localsOf(operand, wide));
  const locals = times(inputs[0].length, (at) =>
    write(...inputs.map((held) => held[Math.min(at, held.length - 1)])).keep(),
  );
  asm.hold(result, locals, wide);
  return true;
}

type Recipe = (...locals: number[]) => Assembler;

function vectorRecipe(
  asm: Assembler,
  operator: Operator,
  type: Type,
  features: Features,
): Recipe | undefined {
  const shape = vectorShape(type);
  const direct = instruction("v128", operator, type) || instruction(shape, operator, type);
  if (operator === "abs" && (type === "uint32" || type === "uint64")) return (a) => asm.get(a);
  if (direct) return (...locals) => asm.get(...locals).op(direct);
  const compare = (name: string, a: number, b: number): Assembler => {
    // SIMD compares 64-bit lanes only as signed, so unsigned ones have their top bit flipped.
    for (const local of [a, b]) {
      asm.get(local);
      if (type === "uint64") asm.vector(type, [1n << 63n]).op("v128.xor");
    }
    return asm.op(`i64x2.${name}_s`);
  };
  const pick = (ifLess: number, otherwise: number, a: number, b: number): Assembler => {
    asm.get(ifLess, otherwise);
    return compare("lt", a, b).op("v128.bitselect");
  };
  const recipes: Partial<Record<Operator, Recipe>> = {
    bitcast: (a) => asm.get(a),
    select: (condition, a, b) => asm.get(a, b, condition).op("v128.bitselect"),
    multiplyAdd: (a, b, c) =>
      features.relaxedSimd && isFloatType(type)
        ? asm.get(a, b, c).op(`${shape}.relaxed_madd`)
        : asm.get(a, b).op(`${shape}.mul`).get(c).op(`${shape}.add`),
    less: (a, b) => compare("lt", a, b),
    lessEqual: (a, b) => compare("le", a, b),
    min: (a, b) => pick(a, b, a, b),
    max: (a, b) => pick(b, a, a, b),
    pickMin: (a, b) => pick(a, b, a, b),
    pickMax: (a, b) => pick(b, a, a, b),
  };
  return recipes[operator];
}

/** The locals of a converted vector, or `undefined`, having emitted nothing, if SIMD lacks the way. */
function convertVector(
  asm: Assembler,
  { result, operands: [operand] }: Statement<"operate">,
): readonly number[] | undefined {
  const [from, to] = [operand.type, result.type];
  const each = (locals: readonly number[], name: string): number[] =>
    locals.map((local) => asm.get(local).op(name).keep());
  if (from === "bool") {
    return asm
      .localsOf(operand, isWideType(to))
      .map((mask) => asm.get(mask).vector(to, [1]).op("v128.and").keep());
  }
  const { locals } = asm.held(operand);
  const halves = (): number[] =>
    locals.flatMap((local) => [local, asm.shuffle(local, local, [2, 3, 2, 3]).keep()]);
  const joined = (name: string): number[] => asm.narrow(each(locals, name), [0, 1, 4, 5]);
  const conversions: Record<string, (() => readonly number[]) | undefined> = {
    "i32 i32": () => each(locals, "nop"),
    "i64 i64": () => each(locals, "nop"),
    "i32 i64": () => asm.widen(locals, signOf(from)),
    "i64 i32": () => asm.narrow(locals),
    "i32 f32": () => each(locals, `f32x4.convert_i32x4${signOf(from)}`),
    "i32 f64": () => each(halves(), `f64x2.convert_low_i32x4${signOf(from)}`),
    "f32 i32": () => each(locals, `i32x4.trunc_sat_f32x4${signOf(to)}`),
    "f32 f64": () => each(halves(), "f64x2.promote_low_f32x4"),
    "f64 i32": () => joined(`i32x4.trunc_sat_f64x2${signOf(to)}_zero`),
    "f64 f32": () => joined("f32x4.demote_f64x2_zero"),
  };
  return conversions[`${scalarType(from)} ${scalarType(to)}`]?.();
}
