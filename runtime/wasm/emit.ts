/** The default emitter: a routine of the kernel language, and those it calls, as a wasm module. */

import type {
  Block,
  Machine,
  Register,
  Routine,
  Statement,
  StatementKind,
} from "../language/syntax.js";
import { times } from "../language/times.js";
import { Access, type Linker } from "./access.js";
import { Assembler, lanesPerLocal, localCount, scalarType, shapeOf } from "./assembler.js";
import { encodeModule, Globals, type ValueType, type WasmFunction } from "./encoding.js";
import { interleaver } from "./interleaving.js";
import { emitOperator } from "./operators.js";
import type { Features } from "./recipes.js";
import { shuffleLocals } from "./shuffles.js";

/** x86-64 has 16 vector registers, of which the engine keeps one. */
export const WASM_MACHINE: Machine = { vectorBytes: 16, vectorRegisters: 15 };

export interface Capabilities extends Features {
  readonly sharedMemory: boolean;
  readonly link: Linker;
}

export function emitWasm(entry: Routine, environment: Capabilities): Uint8Array<ArrayBuffer> {
  const routines = [entry];
  const indexOf = (routine: Routine): number => {
    if (!routines.includes(routine)) routines.push(routine);
    return routines.indexOf(routine);
  };
  const functions: WasmFunction[] = [];
  const globals = new Globals();
  for (const routine of routines) {
    functions.push(emitFunction(new Assembler(globals), routine, indexOf, environment));
  }
  return encodeModule(functions, environment.sharedMemory, globals);
}

const NO_RESULT = 0x40;

function emitFunction(
  asm: Assembler,
  routine: Routine,
  indexOf: (routine: Routine) => number,
  environment: Capabilities,
): WasmFunction {
  const access = new Access(asm, environment.link);
  const interleave = interleaver(asm);
  /** How many `if`s lie between here and the innermost loop. */
  let nesting = 0;
  let isInLoop = false;
  /** How many `return`s have been written. */
  let exits = 0;

  const localType = ({ type, lanes }: Register): ValueType =>
    lanes === 1 ? scalarType(type) : "v128";
  const nested = (depth: number, block: Block): void => {
    const outer = nesting;
    nesting = depth;
    asm.scope(() => {
      for (let at = 0; at < block.length; at++) emitStatement(block[at]);
    });
    nesting = outer;
  };

  const statements: { [K in StatementKind]: (statement: Statement<K>) => unknown } = {
    constant({ result, values }) {
      const { type } = result;
      if (result.lanes === 1) {
        return asm.hold(result, [asm.scalar(type, values[0]).keep(scalarType(type))]);
      }
      const lanes = type === "bool" ? values.map((value) => -Number(value)) : values;
      if (lanes.length === 1) return asm.fill(result, asm.vector(type, lanes).keep());
      const local = (at: number): number =>
        asm.vector(type, lanes.slice(at * lanesPerLocal(result))).keep();
      return asm.hold(result, times(localCount(result), local));
    },
    operate(statement) {
      emitOperator(asm, statement, environment);
      interleave(statement);
    },
    pack({ result, operands }) {
      if (operands.length > 1) return asm.pack(result, (lane) => asm.lane(operands[lane], 0));
      // A mask of any width is all ones or all zeros.
      if (result.type === "bool") asm.lane(operands[0], 0).op("i32x4.splat").op("i32x4.neg");
      else asm.lane(operands[0], 0).op(`${shapeOf(result)}.splat`);
      return asm.fill(result, asm.keep());
    },
    extract({ result, vector, first }) {
      if (result.lanes === 1) {
        return asm.hold(result, [asm.lane(vector, first).keep(scalarType(result.type))]);
      }
      const skipped = first / lanesPerLocal(vector);
      const copy = (at: number): number => asm.get(asm.held(vector)[skipped + at]).keep();
      return asm.hold(result, times(localCount(result), copy));
    },
    shuffle: (statement) => asm.hold(statement.result, shuffleLocals(asm, statement)),
    anyLane({ result, mask }) {
      for (const [at, local] of asm.held(mask).entries()) {
        asm.get(local);
        if (at > 0) asm.op("v128.or");
      }
      asm.hold(result, [asm.op("v128.any_true").keep("i32")]);
    },
    laneBits({ result, mask }) {
      for (const [at, local] of asm.held(mask).entries()) {
        asm.get(local).op(`${shapeOf(mask)}.bitmask`);
        if (at === 0) continue;
        asm.scalar("int32", at * lanesPerLocal(mask));
        asm.op("i32.shl").op("i32.or");
      }
      asm.hold(result, [asm.keep("i32")]);
    },
    load: (statement) => access.load(statement),
    store: (statement) => access.store(statement),
    loadRows: (statement) => access.loadRows(statement),
    storeRows: (statement) => access.storeRows(statement),
    compress: (statement) => access.compress(statement),
    copyBytes: ({ to, from, count }) =>
      asm.get(asm.local(to), asm.local(from), asm.local(count)).op("memory.copy", 0, 0),
    fillBytes: ({ to, byte, count }) =>
      asm.get(asm.local(to), asm.local(byte), asm.local(count)).op("memory.fill", 0),
    declare({ result, value }) {
      const copies = asm.held(value).map((local) => asm.get(local).keep(localType(result)));
      asm.hold(result, copies);
    },
    assign({ variable, value }) {
      const sources = asm.held(value);
      const locals = asm.held(variable);
      for (let at = 0; at < locals.length; at++) asm.get(sources[at]).op("local.set", locals[at]);
    },
    if({ condition, onTrue, onFalse }) {
      asm.lane(condition, 0).op("if", NO_RESULT);
      const [wasSkippable, exitsBefore] = [asm.isSkippable, exits];
      asm.isSkippable = isInLoop;
      nested(nesting + 1, onTrue);
      if (onFalse.length > 0) asm.op("else");
      nested(nesting + 1, onFalse);
      asm.isSkippable = wasSkippable || (isInLoop && exits > exitsBefore);
      asm.op("end");
    },
    loop({ body }) {
      asm.op("block", NO_RESULT).op("loop", NO_RESULT);
      const [wasInLoop, wasSkippable] = [isInLoop, asm.isSkippable];
      isInLoop = true;
      asm.isSkippable = false;
      nested(0, body);
      isInLoop = wasInLoop;
      asm.isSkippable = wasSkippable;
      asm.op("br", 0).op("end").op("end");
    },
    break({ condition }) {
      asm.lane(condition, 0).op("br_if", nesting + 1);
      asm.isSkippable = true;
    },
    call({ result, callee, operands }) {
      for (const operand of operands) asm.lane(operand, 0);
      asm.op("call", indexOf(callee()));
      if (result) asm.hold(result, [asm.keep(localType(result))]);
    },
    return({ value }) {
      (value ? asm.lane(value, 0) : asm).op("return");
      exits++;
    },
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
