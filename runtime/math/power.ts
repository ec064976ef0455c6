/** `pow` and `hypot` on floats, with the special cases of C99. */
import { when } from "../language/control.js";
import { select, type Value, variable } from "../language/value.js";
import { EXP, LOG } from "./coefficients.js";
import { exp, longExp } from "./exponential.js";
import { flipSign, leadingBits, like, signOf } from "./float.js";
import { log, longLog } from "./logarithm.js";

/** `e^(y ln x)` for a finite `y` and a positive, finite `x`. The product needs ten extra bits. */
function positivePower(x: Value, y: Value): Value {
  if (x.type === "float32") {
    const product = y.to("float64").mul(log(x.to("float64"), LOG.widened));
    return exp(product, EXP.widened).to("float32");
  }
  const [head, tail] = longLog(x);
  const yHead = leadingBits(y, 26);
  return longExp(yHead.mul(head), y.sub(yHead).mul(head).add(y.mul(tail)));
}

const isFinitePositive = (x: Value): Value => x.gt(0).and(x.lt(Infinity));
const isWhole = (x: Value): Value => x.floor().eq(x);

/** `x^y` for any operands, given `positivePower(|x|, y)`. */
function anyPower(x: Value, y: Value, positive: Value): Value {
  const base = x.abs();
  const isOrdinary = isFinitePositive(base).and(y.abs().lt(Infinity));
  const growth = base.sub(1).mul(y);
  const limit = select(growth.lt(0), 0, growth.mul(Infinity));
  const isOne = y
    .eq(0)
    .or(x.eq(1))
    .or(base.eq(1).and(y.abs().eq(Infinity)));
  const magnitude = select(isOne, 1, select(isOrdinary, positive, limit));
  const ofNegative = select(isOrdinary.and(x.lt(0)), NaN, magnitude);
  const ofWhole = select(isWhole(y.mul(0.5)), magnitude, flipSign(magnitude, signOf(x)));
  return select(isWhole(y), ofWhole, ofNegative);
}

export function power(x: Value, y: Value): Value {
  const result = variable(positivePower(x.abs(), y));
  const isUsual = isFinitePositive(x).and(y.abs().lt(Infinity));
  when(isUsual.not().any(), () => result.set(anyPower(x, y, result)));
  return result;
}

const norm = (a: Value, b: Value): Value => a.mul(a).add(b.mul(b)).sqrt();

/** Scales by a power of two where the squares would leave the range of float64. */
function scaledNorm(a: Value, b: Value): Value {
  const larger = a.pickMax(b);
  const [isHuge, isSmall] = [larger.gt(2 ** 450), larger.lt(2 ** -450)];
  const factor = (ifHuge: number): Value =>
    select(isHuge, ifHuge, select(isSmall, 1 / ifHuge, like(larger, 1)));
  const scale = factor(2 ** -600);
  return norm(a.mul(scale), b.mul(scale)).mul(factor(2 ** 600));
}

export function hypot(x: Value, y: Value): Value {
  const [a, b] = [x.abs(), y.abs()];
  const length =
    x.type === "float32" ? norm(a.to("float64"), b.to("float64")).to("float32") : scaledNorm(a, b);
  // An infinite side wins over a NaN.
  return select(a.eq(Infinity).or(b.eq(Infinity)), Infinity, length);
}
