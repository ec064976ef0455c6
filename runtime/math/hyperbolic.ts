/** Hyperbolic functions and their inverses, in forms that neither cancel nor overflow early. */
import { select, type Value } from "../language/value.js";
import { boundedExpm1, halfExp, isTiny, scaledExpm1 } from "./exponential.js";
import { formatOf, like, odd } from "./float.js";
import { log1p } from "./logarithm.js";

/** From here on, 1 is lost beside a number. Its square is still finite. */
const hugeFor = (x: Value): number => 2 ** (formatOf(x).fractionBits + 2);

/** With `h = (e^x - 1) / 2`, `sinh x = h + h / (2h + 1)`. */
export const sinh = odd((x) => {
  const half = scaledExpm1(x, 2).mul(2);
  const bounded = half.pickMin(hugeFor(x));
  return select(isTiny(x), x, half.add(bounded.div(bounded.add(bounded).add(1))));
});

export function cosh(x: Value): Value {
  const half = halfExp(x.abs());
  return half.add(like(x, 0.25).div(half));
}

/** With `u = e^2x - 1`, `tanh x = u / (u + 2)`. */
export const tanh = odd((x) => {
  const doubled = x.add(x).pickMin(Math.log(8 * hugeFor(x)));
  // One product is enough to reduce by: where its error grows, tanh flattens faster.
  const u = boundedExpm1(doubled, 0, (y, n) => y.sub(n.mul(Math.LN2)));
  return u.div(u.add(2));
});

/** `ln(1 + excess)`, where `1 + excess` tends to `2x` and may have overflowed on the way. */
function logOfNearlyDouble(x: Value, excess: Value): Value {
  const isHuge = x.gt(hugeFor(x));
  return log1p(select(isHuge, x, excess)).add(select(isHuge, like(x, Math.LN2), 0));
}

export const asinh = odd((x) => {
  const square = x.mul(x);
  return logOfNearlyDouble(x, x.add(square.div(square.add(1).sqrt().add(1))));
});

export function acosh(x: Value): Value {
  const above = select(x.lt(1), NaN, x.sub(1));
  return logOfNearlyDouble(x, above.add(above.mul(above).add(above.add(above)).sqrt()));
}

/** `atanh x = ln(1 + 2 (x + x^2 / (1 - x))) / 2`. */
export const atanh = odd((magnitude) => {
  // Far outside the domain, the sum would cancel to something inside that of `log1p`.
  const x = magnitude.pickMin(2);
  const ratio = x.add(x.mul(x).div(like(x, 1).sub(x)));
  return log1p(ratio.add(ratio)).mul(0.5);
});
