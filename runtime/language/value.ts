/** Values of the kernel language. Each method emits one statement and returns its result. */
import { emit, nextRegisterId } from "./scope.js";
import { isFloatType, isWideType, type Operator, type Register, type Type } from "./syntax.js";

/** A JS number or bigint takes the type of the other operand, and a scalar fills a vector's lanes. */
export type Operand = Value | number | bigint;

export class Value implements Register {
  readonly id: number = nextRegisterId();

  constructor(
    readonly type: Type,
    readonly lanes: number = 1,
  ) {}

  add(other: Operand): Value {
    return other === 0 && !isFloatType(this.type) ? this.get() : operate("add", [this, other]);
  }
  sub(other: Operand): Value {
    return operate("subtract", [this, other]);
  }
  mul(other: Operand): Value {
    return operate("multiply", [this, other]);
  }
  div(other: Operand): Value {
    return operate("divide", [this, other]);
  }
  rem(other: Operand): Value {
    return operate("remainder", [this, other]);
  }
  neg(): Value {
    return operate("negate", [this]);
  }
  abs(): Value {
    return operate("abs", [this]);
  }
  min(other: Operand): Value {
    return operate("min", [this, other]);
  }
  max(other: Operand): Value {
    return operate("max", [this, other]);
  }
  /** `other < this ? other : this`, so a NaN in `this` stays and one in `other` is ignored. */
  pickMin(other: Operand): Value {
    return operate("pickMin", [this, other]);
  }
  /** `this < other ? other : this`, so a NaN in `this` stays and one in `other` is ignored. */
  pickMax(other: Operand): Value {
    return operate("pickMax", [this, other]);
  }
  /** `this * factor + term`, with one rounding or two: the result depends on the target. */
  mulAdd(factor: Operand, term: Operand): Value {
    return operate("multiplyAdd", [this, factor, term]);
  }
  sqrt(): Value {
    return operate("sqrt", [this]);
  }
  floor(): Value {
    return operate("floor", [this]);
  }
  ceil(): Value {
    return operate("ceil", [this]);
  }
  trunc(): Value {
    return operate("trunc", [this]);
  }
  /** Ties go to even. */
  nearest(): Value {
    return operate("nearest", [this]);
  }

  and(other: Operand): Value {
    return operate("and", [this, other]);
  }
  or(other: Operand): Value {
    return operate("or", [this, other]);
  }
  xor(other: Operand): Value {
    return operate("xor", [this, other]);
  }
  not(): Value {
    return operate("not", [this]);
  }
  shl(count: Value | number): Value {
    return shift("shiftLeft", this, count);
  }
  /** Arithmetic for signed types, logical for unsigned ones. */
  shr(count: Value | number): Value {
    return shift("shiftRight", this, count);
  }
  leadingZeros(): Value {
    return operate("leadingZeros", [this]);
  }
  countOnes(): Value {
    return operate("countOnes", [this]);
  }

  eq(other: Operand): Value {
    return operate("equal", [this, other], "bool");
  }
  ne(other: Operand): Value {
    return operate("notEqual", [this, other], "bool");
  }
  lt(other: Operand): Value {
    return operate("less", [this, other], "bool");
  }
  le(other: Operand): Value {
    return operate("lessEqual", [this, other], "bool");
  }
  gt(other: Operand): Value {
    return operate("less", [other, this], "bool");
  }
  ge(other: Operand): Value {
    return operate("lessEqual", [other, this], "bool");
  }
  isNan(): Value {
    return this.ne(this);
  }

  /** Converts the number. Bools give 0 or 1, and anything but 0 gives true. */
  to(type: Type): Value {
    if (type === this.type) return this.get();
    return type === "bool" ? this.ne(0) : operate("convert", [this], type);
  }
  /** The same bits as another type of the same width. */
  bits(type: Type): Value {
    if (isWideType(type) !== isWideType(this.type) || [type, this.type].includes("bool")) {
      throw new TypeError(`Cannot see ${this.type} as ${type}`);
    }
    return type === this.type ? this.get() : operate("bitcast", [this], type);
  }

  /** This scalar in every lane. A vector of that many lanes stays as it is. */
  splat(lanes: number): Value {
    if (lanes === this.lanes) return this;
    if (this.lanes !== 1) throw new TypeError(`Cannot mix ${this.lanes} and ${lanes} lanes`);
    const result = new Value(this.type, lanes);
    emit({ kind: "pack", result, operands: [this] });
    return result;
  }
  /** One lane. A scalar is the same in all of them. */
  lane(index: number): Value {
    return this.lanes === 1 ? this : this.part(index, 1);
  }
  /** `lanes` lanes from `first`, which is a multiple of `lanes`. */
  part(first: number, lanes: number): Value {
    const result = new Value(this.type, lanes);
    emit({ kind: "extract", result, vector: this, first });
    return result;
  }
  /** An int32 with a bit for each true lane. */
  laneBits(): Value {
    if (this.lanes === 1) return this.to("int32");
    const result = new Value("int32");
    emit({ kind: "laneBits", result, mask: this });
    return result;
  }
  /** Whether any lane of a bool is true, as a scalar. */
  any(): Value {
    return this.lanes === 1 ? this : this.laneBits().ne(0);
  }

  /** The value as it is now. Only a `Variable` can change. */
  get(): Value {
    return this;
  }
}

export class Variable extends Value {
  set(value: Operand): void {
    emit({ kind: "assign", variable: this, value: coerce(value, this.type, this.lanes) });
  }

  increase(step: Operand): void {
    this.set(this.add(step));
  }

  override get(): Value {
    return variable(this);
  }
}

/** A register that can be set. A JS number starts an int32. */
export function variable(initial: Value | number): Variable {
  const value = typeof initial === "number" ? constant("int32", initial) : initial;
  const result = new Variable(value.type, value.lanes);
  emit({ kind: "declare", result, value });
  return result;
}

export function constant(type: Type, value: number | bigint | boolean, lanes = 1): Value {
  const result = new Value(type, lanes);
  emit({ kind: "constant", result, values: [typeof value === "boolean" ? Number(value) : value] });
  return result;
}

/** The int32 vector `0, 1, …, lanes - 1`. */
export function ramp(lanes: number): Value {
  const result = new Value("int32", lanes);
  emit({ kind: "constant", result, values: Array.from({ length: lanes }, (_, lane) => lane) });
  return result;
}

/** A vector made lane by lane. With one lane it is that scalar. */
export function perLane(lanes: number, make: (lane: number) => Value): Value {
  const operands = Array.from({ length: lanes }, (_, lane) => make(lane));
  if (lanes === 1) return operands[0];
  const result = new Value(operands[0].type, lanes);
  emit({ kind: "pack", result, operands });
  return result;
}

/** Combines all lanes into one scalar, halving the vector while it can. */
export function acrossLanes(vector: Value, combine: (a: Value, b: Value) => Value): Value {
  const { lanes } = vector;
  if (lanes === 1) return vector;
  if (lanes > 4) {
    const half = lanes / 2;
    return acrossLanes(combine(vector.part(0, half), vector.part(half, half)), combine);
  }
  return combine(combine(vector.lane(0), vector.lane(2)), combine(vector.lane(1), vector.lane(3)));
}

/** `condition ? a : b`, without a branch. If both are JS numbers, they are int32. */
export function select(condition: Value, a: Operand, b: Operand): Value {
  const lanes = lanesOf([condition, a, b]);
  const type = typeOfFirst([a, b]);
  const operands = [
    coerce(condition, "bool", lanes),
    coerce(a, type, lanes),
    coerce(b, type, lanes),
  ];
  const result = new Value(type, lanes);
  emit({ kind: "operate", result, operator: "select", operands });
  return result;
}

/** An operand as a value of exactly this type and width. */
export function coerce(operand: Operand, type: Type, lanes = 1): Value {
  if (!(operand instanceof Value)) return constant(type, operand, lanes);
  if (operand.type !== type) throw new TypeError(`Expected ${type}, but got ${operand.type}`);
  return operand.splat(lanes);
}

export const lanesOf = (operands: readonly Operand[]): number =>
  operands.reduce<number>((most, x) => (x instanceof Value ? Math.max(most, x.lanes) : most), 1);

const typeOfFirst = (operands: readonly Operand[]): Type =>
  operands.find((x) => x instanceof Value)?.type ?? "int32";

function operate(operator: Operator, given: readonly Operand[], resultType?: Type): Value {
  const type = typeOfFirst(given);
  const lanes = lanesOf(given);
  const operands = given.map((x) => coerce(x, type, lanes));
  const result = new Value(resultType ?? type, lanes);
  emit({ kind: "operate", result, operator, operands });
  return result;
}

function shift(operator: Operator, value: Value, count: Value | number): Value {
  const result = new Value(value.type, lanesOf([value, count]));
  const operands = [value.splat(result.lanes), coerce(count, "int32", lanesOf([count]))];
  emit({ kind: "operate", result, operator, operands });
  return result;
}
