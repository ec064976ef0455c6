/** The scalar expressions of fused loops, shared by structure, with index arithmetic in normal form. */

import { scalarKey } from "../../ir/fingerprint.js";
import type { Node } from "../../ir/node.js";
import type { RealScalarOp } from "../../ir/ops/scalar-ops.js";
import type { Axis, BufferId, ElementOp } from "../../ir/plan/kernel.js";
import type { RealDType, Scalar } from "../../ir/types/dtype.js";
import {
  addSizes,
  divideExactly,
  lowerBound,
  multiplySizes,
  provablyAtMost,
  type Size,
  sizeKey,
  subtractSizes,
  upperBound,
} from "../../ir/types/size.js";

export type ExpressionOp =
  | ElementOp
  | { readonly kind: "literal"; readonly value: Scalar }
  | { readonly kind: "address"; readonly buffer: BufferId }
  /** `(index)` */
  | { readonly kind: "load"; readonly buffer: BufferId }
  /** The `index` or `assert` op of this node, which holds the words of its error. */
  | { readonly kind: "guard"; readonly node: Node }
  /** `offset + Σ strides[i] * operands[i]`. An operand is never itself linear. */
  | { readonly kind: "linear"; readonly offset: Size; readonly strides: readonly Size[] }
  // The operands of a linear expression. Each is from 0 to below its `extent`.
  | { readonly kind: "axis"; readonly axis: Axis; readonly extent: Size }
  | { readonly kind: "quotient"; readonly divisor: Size; readonly extent: Size }
  | { readonly kind: "position"; readonly extent: Size };

export interface Expression {
  readonly id: number;
  readonly op: ExpressionOp;
  readonly dtype: RealDType;
  readonly operands: readonly Expression[];
  /** Whether it changes along the `inner` axis. */
  readonly varies: boolean;
}

/** A multiple of an expression. */
export type Scaled = readonly [Expression, Size];

function keyOf(op: ExpressionOp): string {
  switch (op.kind) {
    case "map":
      return op.fn;
    case "literal":
      return scalarKey(op.value);
    case "guard":
      return `guard ${op.node.id}`;
    case "linear":
      return `linear ${sizeKey(op.offset)} ${op.strides.map(sizeKey)}`;
    default:
      return Object.values(op)
        .map((field) => (typeof field === "string" ? field : sizeKey(field)))
        .join(" ");
  }
}

/** The terms and the offset of any int32 expression. */
export function linearParts(x: Expression): { terms: Scaled[]; offset: Size } {
  const { op, operands } = x;
  if (op.kind !== "linear") return { terms: [[x, 1]], offset: 0 };
  return { terms: operands.map((operand, at) => [operand, op.strides[at]]), offset: op.offset };
}

export class Expressions {
  readonly #byKey = new Map<string, Expression>();

  make(op: ExpressionOp, dtype: RealDType, operands: readonly Expression[] = []): Expression {
    let key = `${dtype} ${keyOf(op)}`;
    for (const operand of operands) key += `,${operand.id}`;
    let found = this.#byKey.get(key);
    if (!found) {
      const varies = op.kind === "axis" ? op.axis === "inner" : operands.some((x) => x.varies);
      found = { id: this.#byKey.size, op, dtype, operands, varies };
      this.#byKey.set(key, found);
    }
    return found;
  }

  map(fn: RealScalarOp, dtype: RealDType, ...operands: Expression[]): Expression {
    return this.make({ kind: "map", fn }, dtype, operands);
  }

  size(size: Size): Expression {
    return this.linear([], size);
  }

  /** A loop's index. In a loop of one step it is 0. */
  axis(axis: Axis, extent: Size): Expression {
    return extent === 1 ? this.size(0) : this.make({ kind: "axis", axis, extent }, "int32");
  }

  /** The normal form of a sum: flattened, with like terms merged, so that views cancel. */
  linear(sum: readonly Scaled[], constant: Size = 0): Expression {
    let offset = constant;
    const strides = new Map<Expression, Size>();
    for (const [expression, factor] of sum) {
      const parts = linearParts(expression);
      offset = addSizes(offset, multiplySizes(parts.offset, factor));
      for (const [term, stride] of parts.terms) {
        strides.set(term, addSizes(strides.get(term) ?? 0, multiplySizes(stride, factor)));
      }
    }
    const terms = [...strides].filter(([, stride]) => stride !== 0).sort(([a], [b]) => a.id - b.id);
    if (offset === 0 && terms.length === 1 && terms[0][1] === 1) return terms[0][0];
    const op = { kind: "linear", offset, strides: terms.map(([, stride]) => stride) } as const;
    return this.make(
      op,
      "int32",
      terms.map(([term]) => term),
    );
  }

  /** `x // divisor`, where `x` is not negative and the result is known to be below `extent`. */
  quotient(x: Expression, divisor: Size, extent: Size): Expression {
    if (divisor === 1) return x;
    if (divisor === 0 || extent === 1) return this.size(0);
    const { terms } = linearParts(x);
    // If x = whole * unit + rest with 0 <= rest < unit, and unit divides the divisor, rest is moot.
    for (const unit of [divisor, ...terms.map(([, stride]) => stride)]) {
      const remaining =
        unit === 1 || lowerBound(unit) < 0 ? undefined : divideExactly(divisor, unit);
      if (remaining === undefined) continue;
      const { whole, rest } = this.#split(x, unit);
      if (isWithin(rest, unit)) return this.quotient(whole, remaining, extent);
    }
    return this.make({ kind: "quotient", divisor, extent }, "int32", [x]);
  }

  /** The row-major position of coordinates in a shape. */
  flatten(coordinates: readonly Expression[], shape: readonly Size[]): Expression {
    if (coordinates.length === 1) return coordinates[0];
    const strides = stridesOf(shape);
    return this.linear(coordinates.map((coordinate, axis) => [coordinate, strides[axis]]));
  }

  /** The coordinates in a shape of a row-major position. */
  unflatten(position: Expression, shape: readonly Size[]): Expression[] {
    const strides = stridesOf(shape);
    let before = this.size(0);
    let extent: Size = 1;
    return shape.map((size, axis) => {
      extent = multiplySizes(extent, size);
      const through = this.quotient(position, strides[axis], extent);
      const coordinate = this.linear([
        [through, 1],
        [before, multiplySizes(size, -1)],
      ]);
      before = through;
      return coordinate;
    });
  }

  /** A function that rebuilds expressions with some parts replaced, and simplifies them again. */
  replacer(
    replace: (x: Expression) => Expression | undefined,
  ): (expression: Expression) => Expression {
    const done = new Map<Expression, Expression>();
    const visit = (x: Expression): Expression => {
      const result = done.get(x) ?? replace(x) ?? this.#withOperands(x, x.operands.map(visit));
      done.set(x, result);
      return result;
    };
    return visit;
  }

  #withOperands(x: Expression, operands: readonly Expression[]): Expression {
    const { op } = x;
    if (operands.every((operand, at) => operand === x.operands[at])) return x;
    if (op.kind === "quotient") return this.quotient(operands[0], op.divisor, op.extent);
    if (op.kind !== "linear") return this.make(op, x.dtype, operands);
    return this.linear(
      operands.map((operand, at) => [operand, op.strides[at]]),
      op.offset,
    );
  }

  #split(x: Expression, unit: Size): { whole: Expression; rest: Expression } {
    const { terms, offset } = linearParts(x);
    const multiples = terms.flatMap(([term, stride]): Scaled[] => {
      const count = divideExactly(stride, unit);
      return count === undefined ? [] : [[term, count]];
    });
    const wholeOffset =
      typeof offset === "number" && typeof unit === "number"
        ? Math.floor(offset / unit)
        : (divideExactly(offset, unit) ?? 0);
    const whole = this.linear(multiples, wholeOffset);
    const rest = this.linear([
      [x, 1],
      [whole, multiplySizes(unit, -1)],
    ]);
    return { whole, rest };
  }
}

function stridesOf(shape: readonly Size[]): Size[] {
  const strides: Size[] = shape.map(() => 1);
  for (let axis = shape.length - 2; axis >= 0; axis--) {
    strides[axis] = multiplySizes(strides[axis + 1], shape[axis + 1]);
  }
  return strides;
}

/** Whether `0 <= x < limit` can be proved. */
function isWithin(x: Expression, limit: Size): boolean {
  const { terms, offset } = linearParts(x);
  let [least, greatest] = [offset, offset];
  for (const [{ op }, stride] of terms) {
    if (!("extent" in op)) return false;
    const reach = multiplySizes(stride, subtractSizes(op.extent, 1));
    if (lowerBound(stride) >= 0) greatest = addSizes(greatest, reach);
    else if (upperBound(stride) <= 0) least = addSizes(least, reach);
    else return false;
  }
  return provablyAtMost(0, least) && provablyAtMost(addSizes(greatest, 1), limit);
}

/** Every distinct expression within some, operands first. */
export function subexpressions(roots: readonly Expression[]): Expression[] {
  const found = new Set<Expression>();
  const visit = (x: Expression): void => {
    if (found.has(x)) return;
    x.operands.forEach(visit);
    found.add(x);
  };
  roots.forEach(visit);
  return [...found];
}
