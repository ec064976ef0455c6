/** Writes the code of one wasm function, and keeps track of the locals that hold each register. */

import {
  isFloatType,
  isSignedType,
  isWideType,
  type Register,
  type Type,
} from "../language/syntax.js";
import { times } from "../language/times.js";
import { pushSigned, pushUnsigned, type ValueType } from "./encoding.js";
import { OPCODES } from "./opcodes.js";

/**
 * A scalar takes one local, and a vector as many v128 locals as its lanes fill. A bool vector has
 * all bits set in its true lanes, which are as `wide` as what was compared, until a user needs otherwise.
 */
export interface Held {
  readonly locals: readonly number[];
  readonly wide: boolean;
}

const FAMILIES: Record<Type, readonly [scalar: ValueType, vector: string]> = {
  bool: ["i32", "i32x4"],
  int32: ["i32", "i32x4"],
  uint32: ["i32", "i32x4"],
  int64: ["i64", "i64x2"],
  uint64: ["i64", "i64x2"],
  float32: ["f32", "f32x4"],
  float64: ["f64", "f64x2"],
};

export const scalarType = (type: Type): ValueType => FAMILIES[type][0];
export const vectorShape = (type: Type): string => FAMILIES[type][1];

export const signOf = (type: Type): string => (isSignedType(type) ? "_s" : "_u");

export const lanesPerLocal = (wide: boolean): number => (wide ? 2 : 4);

const scratch = new DataView(new ArrayBuffer(8));

/** A constant as little-endian bytes. */
function constantBytes(type: Type, value: number | bigint): number[] {
  if (type === "float32") scratch.setFloat32(0, Number(value), true);
  else if (type === "float64") scratch.setFloat64(0, Number(value), true);
  else scratch.setBigUint64(0, BigInt.asUintN(64, BigInt(value)), true);
  return times(isWideType(type) ? 8 : 4, (at) => scratch.getUint8(at));
}

export class Assembler {
  readonly code: number[] = [];
  /** Parameters first. */
  readonly locals: ValueType[] = [];
  readonly #held = new Map<number, Held>();

  // A first kernel is emitted before the JS engine has optimised anything, and there iterators and
  // temporary arrays cost more than the work. Hence the plain loops.

  /** Writes one instruction and its unsigned immediates. */
  op(name: string, ...immediates: number[]): this {
    const opcode = OPCODES.get(name);
    if (!opcode) throw new TypeError(`No wasm instruction ${name}`);
    for (let at = 0; at < opcode.length; at++) this.code.push(opcode[at]);
    for (let at = 0; at < immediates.length; at++) pushUnsigned(this.code, immediates[at]);
    return this;
  }

  /** Pushes locals on the stack. */
  get(...locals: number[]): this {
    for (let at = 0; at < locals.length; at++) {
      this.code.push(0x20);
      pushUnsigned(this.code, locals[at]);
    }
    return this;
  }

  /** Pops the top of the stack into a new local. */
  keep(type: ValueType = "v128"): number {
    this.code.push(0x21);
    pushUnsigned(this.code, this.locals.length);
    return this.locals.push(type) - 1;
  }

  scalar(type: Type, value: number | bigint): this {
    this.op(`${scalarType(type)}.const`);
    if (isFloatType(type)) this.code.push(...constantBytes(type, value));
    else if (typeof value === "number" && value >= 0 && value < 64) this.code.push(value);
    else pushSigned(this.code, BigInt.asIntN(isWideType(type) ? 64 : 32, BigInt(value)));
    return this;
  }

  /** Pushes a v128 of these lanes, repeated if there is just one. */
  vector(type: Type, values: readonly (number | bigint)[]): this {
    this.op("v128.const");
    for (let lane = 0; lane < lanesPerLocal(isWideType(type)); lane++) {
      this.code.push(...constantBytes(type, values[lane % values.length]));
    }
    return this;
  }

  /** Pushes four 32-bit lanes, chosen from the eight of two locals. */
  shuffle(a: number, b: number, lanes: readonly number[]): this {
    const bytes = lanes.flatMap((lane) => times(4, (byte) => 4 * lane + byte));
    return this.get(a, b).op("i8x16.shuffle", ...bytes);
  }

  hold(register: Register, locals: readonly number[], wide = isWideType(register.type)): void {
    this.#held.set(register.id, { locals, wide });
  }

  held(register: Register): Held {
    const held = this.#held.get(register.id);
    if (!held) throw new TypeError(`A ${register.type} register is used outside its routine`);
    return held;
  }

  /** The local of a scalar. */
  local(register: Register): number {
    return this.held(register).locals[0];
  }

  /** The locals of a register, with a bool vector's lanes brought to the given width. */
  localsOf(register: Register, wide = isWideType(register.type)): readonly number[] {
    const held = this.held(register);
    if (register.type !== "bool" || register.lanes === 1 || held.wide === wide) return held.locals;
    return wide ? this.widen(held.locals, "_s") : this.narrow(held.locals);
  }

  /** 32-bit integer lanes as 64-bit ones. */
  widen(locals: readonly number[], sign: string): number[] {
    return locals.flatMap((local) =>
      ["low", "high"].map((half) => this.get(local).op(`i64x2.extend_${half}_i32x4${sign}`).keep()),
    );
  }

  /** Joins pairs of locals, taking two 32-bit lanes of each. By default, the low halves of 64-bit lanes. */
  narrow(locals: readonly number[], lanes = [0, 2, 4, 6]): number[] {
    return times(locals.length / 2, (at) =>
      this.shuffle(locals[2 * at], locals[2 * at + 1], lanes).keep(),
    );
  }

  /** Pushes one lane of a register as a scalar. */
  lane(register: Register, lane: number): this {
    const { locals, wide } = this.held(register);
    if (register.lanes === 1) return this.get(locals[0]);
    const perLocal = lanesPerLocal(wide);
    const local = locals[Math.floor(lane / perLocal)];
    if (register.type !== "bool") {
      return this.get(local).op(`${vectorShape(register.type)}.extract_lane`, lane % perLocal);
    }
    this.get(local).op("i32x4.extract_lane", (lane % perLocal) * (4 / perLocal));
    return this.scalar("int32", 1).op("i32.and");
  }

  /** Builds a vector from scalars, which `push` puts on the stack one lane at a time. */
  pack(result: Register, push: (lane: number) => void): void {
    const shape = vectorShape(result.type);
    const perLocal = lanesPerLocal(isWideType(result.type));
    const locals = times(result.lanes / perLocal, (at) => {
      for (let lane = 0; lane < perLocal; lane++) {
        push(at * perLocal + lane);
        if (lane === 0) this.op(`${shape}.splat`);
        else this.op(`${shape}.replace_lane`, lane);
      }
      if (result.type === "bool") this.op("i32x4.neg");
      return this.keep();
    });
    this.hold(result, locals);
  }
}
