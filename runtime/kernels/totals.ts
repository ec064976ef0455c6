/** Running totals. Floats are totalled in float64, which keeps long float32 sums accurate. */

import type { Combiner } from "../../ir/ops/scalar-ops.js";
import { identityOf } from "../../ir/ops/scalar-semantics.js";
import { isFloat, type RealDType } from "../../ir/types/dtype.js";
import { typeFor } from "../language/syntax.js";
import { acrossLanes, constant, select, type Value, variable } from "../language/value.js";
import { lowerScalarOp } from "../math/scalar-ops.js";

/** How many elements go into a total in their own precision before it joins a float64 one. */
export const SHORT_RUN = 32;

export class Totaller {
  /** The dtype of a long total. */
  readonly wide: RealDType;

  constructor(
    readonly fn: Combiner,
    readonly dtype: RealDType,
  ) {
    const rounds = fn === "add" || fn === "multiply";
    this.wide = isFloat(dtype) && rounds ? "float64" : dtype;
  }

  identity(dtype: RealDType, lanes = 1): Value {
    const value = identityOf(this.fn, dtype);
    return constant(typeFor(dtype), typeof value === "bigint" ? value : Number(value), lanes);
  }

  /** A long total that changes nothing that joins it. The identity 0 would lose the sign of -0. */
  neutral(lanes = 1): Value {
    const isFloatSum = this.fn === "add" && this.wide === "float64";
    return isFloatSum ? constant("float64", -0, lanes) : this.identity(this.wide, lanes);
  }

  /** Of two elements, or of two long totals. */
  readonly combine = (a: Value, b: Value): Value =>
    lowerScalarOp(this.fn, a.type === "float64" ? "float64" : this.dtype, [a, b]);

  /** Adds an element, or a short total, to a long total. */
  extend(total: Value, element: Value): Value {
    return this.combine(total, element.to(typeFor(this.wide)));
  }

  /** A long total as an element. */
  round(total: Value): Value {
    return total.to(typeFor(this.dtype));
  }

  /** A short total in each lane. `finish` combines the lanes. */
  inLanes(lanes: number): { add(elements: Value): void; finish(): Value } {
    const totals = variable(this.identity(this.dtype, lanes));
    if (!isFloat(this.dtype) || this.fn === "add" || this.fn === "multiply") {
      return {
        add: (elements) => totals.set(this.combine(totals, elements)),
        finish: () => acrossLanes(totals, this.combine),
      };
    }
    // Watching for NaN on the side is cheaper than a minimum or maximum that passes it on.
    const pick = (a: Value, b: Value): Value =>
      this.fn === "minimum" ? a.pickMin(b) : a.pickMax(b);
    const sawNan = variable(constant("bool", false, 4));
    const inFours = (mask: Value): Value =>
      mask.lanes === 4
        ? mask
        : inFours(mask.part(0, mask.lanes / 2).or(mask.part(mask.lanes / 2, mask.lanes / 2)));
    return {
      add(elements) {
        totals.set(pick(totals, elements));
        sawNan.set(sawNan.or(inFours(elements.isNan())));
      },
      finish: () => select(sawNan.any(), Number.NaN, acrossLanes(totals, pick)),
    };
  }
}
