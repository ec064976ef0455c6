/** The default emitter: a routine of the kernel language, and those it calls, as a wasm module. */

import {
  type Block,
  isWideType,
  type Machine,
  type Register,
  type Routine,
  type Statement,
  type StatementKind,
} from "../language/syntax.js";
import { times } from "../language/times.js";
import { Access, type Linker } from "./access.js";
import { Assembler, lanesPerLocal, scalarType, vectorShape } from "./assembler.js";
import { encodeModule, type ValueType, type WasmFunction } from "./encoding.js";
import { emitOperator, type Features } from "./operators.js";

/** x86-64 has 16 vector registers, of which the engine keeps one. */
export const WASM_MACHINE: Machine = { vectorBytes: 16, vectorRegisters: 15 };

export interface Environment extends Features {
  readonly sharedMemory: boolean;
  readonly link: Linker;
}

export function emitWasm(entry: Routine, environment: Environment): Uint8Array<ArrayBuffer> {
  const routines = [entry];
  const indexOf = (routine: Routine): number => {
    if (!routines.includes(routine)) routines.push(routine);
    return routines.indexOf(routine);
  };
  const functions: WasmFunction[] = [];
  for (const routine of routines) functions.push(emitFunction(routine, indexOf, environment));
  return encodeModule(functions, environment.sharedMemory);
}

const NO_RESULT = 0x40;

function emitFunction(
  routine: Routine,
  indexOf: (routine: Routine) => number,
  environment: Environment,
): WasmFunction {
  const asm = new Assembler();
  const access = new Access(asm, environment.link);
  /** How many `if`s lie between here and the innermost loop. */
  let nesting = 0;

  const localType = ({ type, lanes }: Register): ValueType =>
    lanes === 1 ? scalarType(type) : "v128";
  const localCount = ({ type, lanes }: Register): number => lanes / lanesPerLocal(isWideType(type));
  const nested = (depth: number, block: Block): void => {
    const outer = nesting;
    nesting = depth;
    for (const statement of block) emitStatement(statement);
    nesting = outer;
  };

  const statements: { [K in StatementKind]: (statement: Statement<K>) => unknown } = {
    constant({ result, values }) {
      const { type } = result;
      if (result.lanes === 1)
        return asm.hold(result, [asm.scalar(type, values[0]).keep(scalarType(type))]);
      const lanes = type === "bool" ? values.map((value) => -Number(value)) : values;
      const perLocal = lanesPerLocal(isWideType(type));
      const same = lanes.length === 1 && asm.vector(type, lanes).keep();
      const local = (at: number): number =>
        same === false ? asm.vector(type, lanes.slice(at * perLocal)).keep() : same;
      return asm.hold(result, times(localCount(result), local));
    },
    operate: (statement) => emitOperator(asm, statement, environment),
    pack({ result, operands }) {
      if (operands.length > 1) return asm.pack(result, (lane) => asm.lane(operands[lane], 0));
      asm.lane(operands[0], 0).op(`${vectorShape(result.type)}.splat`);
      if (result.type === "bool") asm.op("i32x4.neg");
      const local = asm.keep();
      return asm.hold(
        result,
        times(localCount(result), () => local),
      );
    },
    extract({ result, vector, first }) {
      if (result.lanes === 1) {
        return asm.hold(result, [asm.lane(vector, first).keep(scalarType(result.type))]);
      }
      const { locals, wide } = asm.held(vector);
      const part = locals.slice(
        first / lanesPerLocal(wide),
        (first + result.lanes) / lanesPerLocal(wide),
      );
      return asm.hold(
        result,
        part.map((local) => asm.get(local).keep()),
        wide,
      );
    },
    laneBits({ result, mask }) {
      const { locals, wide } = asm.held(mask);
      for (const [at, local] of locals.entries()) {
        asm.get(local).op(wide ? "i64x2.bitmask" : "i32x4.bitmask");
        if (at > 0)
          asm
            .scalar("int32", at * lanesPerLocal(wide))
            .op("i32.shl")
            .op("i32.or");
      }
      asm.hold(result, [asm.keep(localType(result))]);
    },
    load: (statement) => access.load(statement),
    store: (statement) => access.store(statement),
    compress: (statement) => access.compress(statement),
    copyBytes: ({ to, from, count }) =>
      asm.get(asm.local(to), asm.local(from), asm.local(count)).op("memory.copy", 0, 0),
    fillBytes: ({ to, byte, count }) =>
      asm.get(asm.local(to), asm.local(byte), asm.local(count)).op("memory.fill", 0),
    declare({ result, value }) {
      const copies = asm.localsOf(value).map((local) => asm.get(local).keep(localType(result)));
      asm.hold(result, copies);
    },
    assign({ variable, value }) {
      const sources = asm.localsOf(value);
      for (const [at, local] of asm.held(variable).locals.entries()) {
        asm.get(sources[at]).op("local.set", local);
      }
    },
    if({ condition, onTrue, onFalse }) {
      asm.lane(condition, 0).op("if", NO_RESULT);
      nested(nesting + 1, onTrue);
      if (onFalse.length > 0) asm.op("else");
      nested(nesting + 1, onFalse);
      asm.op("end");
    },
    loop({ body }) {
      asm.op("block", NO_RESULT).op("loop", NO_RESULT);
      nested(0, body);
      asm.op("br", 0).op("end").op("end");
    },
    break: ({ condition }) => asm.lane(condition, 0).op("br_if", nesting + 1),
    call({ result, callee, operands }) {
      asm.get(...operands.map((operand) => asm.local(operand))).op("call", indexOf(callee()));
      if (result) asm.hold(result, [asm.keep(localType(result))]);
    },
    return: ({ value }) => (value ? asm.lane(value, 0) : asm).op("return"),
  };
  const emitStatement = <K extends StatementKind>(statement: Statement<K>): unknown =>
    statements[statement.kind](statement);

  for (const parameter of routine.parameters) {
    asm.hold(parameter, [asm.locals.push(scalarType(parameter.type)) - 1]);
  }
  nested(0, routine.body);
  const arity = routine.parameters.length;
  return {
    name: routine.name,
    parameters: asm.locals.slice(0, arity),
    results: routine.result ? [scalarType(routine.result)] : [],
    locals: asm.locals.slice(arity),
    code: asm.code,
  };
}

/** Whether this engine has the fused multiply-add of relaxed SIMD. */
export function detectRelaxedSimd(): boolean {
  const asm = new Assembler();
  asm.get(0, 0, 0).op("f32x4.relaxed_madd").op("local.set", 0);
  const probe = { name: "probe", parameters: [], results: [], locals: ["v128" as const] };
  return WebAssembly.validate(encodeModule([{ ...probe, code: asm.code }], false));
}
