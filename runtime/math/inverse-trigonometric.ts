/** Inverse sine, cosine and tangent: a polynomial near 0, and reflections for the other arguments. */
import { select, type Value } from "../language/value.js";
import { ASIN, ATAN, HALF_PI } from "./coefficients.js";
import { copysign, flipSign, formatOf, like, odd, oddSeries, signOf } from "./float.js";

/** `quarters * π/2 - angle`, for at most two quarters. */
function reflect(angle: Value, quarters: Value | number): Value {
  const [head, tail] = HALF_PI[formatOf(angle).type].map((part) =>
    typeof quarters === "number" ? like(angle, quarters * part) : quarters.mul(part),
  );
  return head.sub(angle.sub(tail));
}

/** For `x` up to 1/2 the angle is `asin x`. Beyond, it is `acos x = 2 asin √((1 - x) / 2)`. */
function nearerAngle(x: Value): { isSine: Value; angle: Value } {
  const isSine = x.le(0.5);
  const square = select(isSine, x.mul(x), like(x, 1).sub(x).mul(0.5));
  const leading = select(isSine, x, square.sqrt().mul(2));
  return { isSine, angle: oddSeries(leading, ASIN[formatOf(x).type], square) };
}

export const asin = odd((x) => {
  const { isSine, angle } = nearerAngle(x);
  return select(isSine, angle, reflect(angle, 1));
});

export function acos(x: Value): Value {
  const { isSine, angle } = nearerAngle(x.abs());
  const nearEnds = select(x.lt(0), reflect(angle, 2), angle);
  return select(isSine, reflect(flipSign(angle, signOf(x)), 1), nearEnds);
}

const atanUpToOne = (x: Value): Value => oddSeries(x, ATAN[formatOf(x).type]);

export const atan = odd((x) => {
  const angle = atanUpToOne(x.pickMin(like(x, 1).div(x)));
  return select(x.gt(1), reflect(angle, 1), angle);
});

export function atan2(y: Value, x: Value): Value {
  const [rise, run] = [y.abs(), x.abs()];
  // Each pick keeps a NaN in its first operand, so one in either coordinate reaches the quotient.
  const quotient = rise.pickMin(run).div(run.pickMax(rise));
  // Two zeros lie along the axis, and two infinities on the diagonal.
  const ratio = select(rise.eq(run), rise.ne(0).to(x.type), quotient);
  const fromAxis = atanUpToOne(ratio);
  const [isSteep, isLeft] = [rise.gt(run), signOf(x).ne(0)];
  const axis = select(isSteep, 1, select(isLeft, like(x, 2), 0));
  return copysign(reflect(select(isSteep.xor(isLeft), fromAxis, fromAxis.neg()), axis), y);
}
