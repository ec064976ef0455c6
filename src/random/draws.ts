/** Distributions. Each element is a function of the key and of its position alone. */
import { argsort, assert, bitcast, cast, gather, moveAxis } from "../../ir/build.js";
import { DTypeError, type Failure, failureError, ValueError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import {
  type DType,
  type FloatDType,
  type IntegerDType,
  integerRange,
  isBigInt,
  isFloat,
  isInteger,
  isReal,
} from "../../ir/types/dtype.js";
import { Dim, type Shape, type Size } from "../../ir/types/size.js";
import { checkAxis, checkDType, checkOptions, checkShape, describe } from "../array/arguments.js";
import { stretch } from "../array/broadcasting.js";
import { NDArray } from "../array/ndarray.js";
import { type ArrayLike, needDType, toNode, toNodeOf, wrap } from "../array/operands.js";
import type { DTypeOf } from "../array/types.js";
import { assertWhole, toSize } from "../array/whole-numbers.js";
import { op } from "../functions/formula.js";
import { randomWords, toKey } from "./keys.js";
import type { Words } from "./threefry.js";

/** The leading bits of a word, as a whole float. */
const topBits = (word: Node, bits: number, dtype: FloatDType): Node =>
  cast(bitcast(op.shiftRight(word, 32 - bits), "int32"), dtype);

/** A float in [0, 1) with a full random significand. float32 uses only the first word. */
function unitFloat([high, low]: Words, dtype: FloatDType): Node {
  if (dtype === "float32") return op.multiply(topBits(high, 24, dtype), 2 ** -24);
  const whole = op.add(op.multiply(topBits(high, 27, dtype), 2 ** 26), topBits(low, 26, dtype));
  return op.multiply(whole, 2 ** -53);
}

const asUint64 = ([high, low]: Words): Node =>
  op.or(op.shiftLeft(cast(high, "uint64"), 32), cast(low, "uint64"));

function dtypeOption<D extends DType>(
  call: string,
  given: unknown,
  accepts: (dtype: DType) => dtype is D,
  wanted: string,
): D {
  const dtype = checkDType(call, given);
  if (accepts(dtype)) return dtype;
  throw new DTypeError(`${call}: dtype must be ${wanted}, but got ${dtype}`);
}

const floatOption = (call: string, dtype: unknown = "float64"): FloatDType =>
  dtypeOption(call, dtype, isFloat, "float32 or float64");

/** A parameter of a distribution, for every element. */
const spreadOver = (call: string, x: Node, shape: Shape): Node =>
  x.shape.length === 0 ? x : stretch(call, x, shape);

export interface UniformOptions<D extends FloatDType = FloatDType> {
  dtype?: D;
  minval?: ArrayLike;
  maxval?: ArrayLike;
}

/**
 * Floats from `minval`, by default 0, up to but not including `maxval`, by default 1.
 *
 * @example
 * const x = lz.random.uniform(lz.random.key(0), [100], { minval: 2, maxval: 3 });
 * x.ge(2).and(x.lt(3)).all().item(); // true
 */
export function uniform<D extends FloatDType = "float64">(
  key: ArrayLike,
  shape: Shape | Size = [],
  options?: UniformOptions<D>,
): NDArray<NoInfer<D>> {
  const call = "random.uniform";
  const given = checkOptions(call, options, ["dtype", "minval", "maxval"]);
  const dtype = floatOption(call, given.dtype);
  const sizes = checkShape(call, shape);
  const unit = unitFloat(randomWords(call, toKey(call, key), sizes, "draws"), dtype);
  const { minval = 0, maxval = 1 } = given;
  if (minval === 0 && maxval === 1) return wrap(unit);
  if (typeof minval === "number" && typeof maxval === "number" && !(minval <= maxval)) {
    throw new ValueError(`${call}: minval ${minval} must be at most maxval ${maxval}`);
  }
  const [low, high] = [minval, maxval].map((x) =>
    spreadOver(call, toNodeOf(call, x, dtype), sizes),
  );
  const scaled = op.add(low, op.multiply(unit, op.subtract(high, low)));
  // Rounding may reach the upper end.
  return wrap(op.where(op.less(scaled, high), scaled, low));
}

/**
 * Floats from the standard normal distribution, by the Box-Muller transform.
 *
 * @example
 * const x = lz.random.normal(lz.random.key(0), [1000], { dtype: "float32" });
 * Math.abs(x.mean().item()) < 0.2; // true
 */
export function normal<D extends FloatDType = "float64">(
  key: ArrayLike,
  shape: Shape | Size = [],
  options?: { dtype?: D },
): NDArray<NoInfer<D>> {
  const call = "random.normal";
  const dtype = floatOption(call, checkOptions(call, options, ["dtype"]).dtype);
  const [source, sizes] = [toKey(call, key), checkShape(call, shape)];
  const first = randomWords(call, source, sizes, "draws");
  const second: Words =
    dtype === "float32" ? [first[1], first[0]] : randomWords(call, source, sizes, "moreDraws");
  const radius = op.sqrt(op.multiply(op.log(op.subtract(1, unitFloat(first, dtype))), -2));
  return wrap(op.multiply(radius, op.cos(op.multiply(unitFloat(second, dtype), 2 * Math.PI))));
}

/** The least and the greatest value that may be drawn, in 64 bits. */
function inclusiveBounds(call: string, bounds: readonly unknown[], dtype: IntegerDType): Node[] {
  const wide = dtype === "uint64" ? dtype : "int64";
  return bounds.map((bound, excluded) => {
    if (typeof bound === "bigint" || (typeof bound === "number" && Number.isInteger(bound))) {
      return cast(toNodeOf(call, BigInt(bound) - BigInt(excluded), dtype), wide);
    }
    if (typeof bound === "number") {
      throw new ValueError(`${call}: minval and maxval must be whole, but got ${bound}`);
    }
    const given = toNode(call, bound);
    needDType(call, given, isReal, "whole numbers as bounds");
    const value = op.subtract(cast(assertWhole(call, "the bounds", given), wide), excluded);
    if (isBigInt(dtype)) return value;
    const [least, greatest] = integerRange(dtype).map(Number);
    const fits = op.and(op.lessEqual(least, value), op.lessEqual(value, greatest));
    const message = `${call}: {value} does not fit ${dtype}. Use a dtype that holds it.`;
    return assert(value, fits, { error: "DTypeError", message });
  });
}

/**
 * Integers from `minval` up to but not including `maxval`. The default dtype is int64. Each is 64
 * random bits modulo the width of the range, so the bias is at most that width over 2^64.
 *
 * @example
 * const dice = lz.random.randint(lz.random.key(0), [100], 1, 7);
 * lz.uniqueValues(dice).toArray(); // [1, 2, 3, 4, 5, 6]
 */
export function randint<D extends IntegerDType = "int64">(
  key: ArrayLike,
  shape: Shape | Size,
  minval: ArrayLike,
  maxval: ArrayLike,
  options?: { dtype?: D },
): NDArray<NoInfer<D>> {
  const call = "random.randint";
  const { dtype: given = "int64" } = checkOptions(call, options, ["dtype"]);
  const dtype = dtypeOption(call, given, isInteger, "an integer dtype");
  const sizes = checkShape(call, shape);
  const bits = asUint64(randomWords(call, toKey(call, key), sizes, "draws"));
  const message = `${call}: the range is empty: maxval must be greater than minval, which is {value}`;
  const empty: Failure = { error: "ValueError", message };
  if (typeof minval === "number" && typeof maxval === "number" && minval >= maxval) {
    throw failureError(empty, { value: minval });
  }
  const [least, greatest] = inclusiveBounds(call, [minval, maxval], dtype).map((bound) =>
    spreadOver(call, bound, sizes),
  );
  const start = bitcast(assert(least, op.lessEqual(least, greatest), empty), "uint64");
  const width = op.add(op.subtract(bitcast(greatest, "uint64"), start), 1);
  // A width of 2^64 wraps to 0.
  const offset = op.where(op.equal(width, 0), bits, op.remainder(bits, width));
  return wrap(cast(op.add(start, offset), dtype));
}

/**
 * Booleans that are true with probability `p`. The default shape is that of `p`.
 *
 * @example
 * lz.random.bernoulli(lz.random.key(0), [0, 1, 1]).toArray(); // [false, true, true]
 * lz.random.bernoulli(lz.random.key(0), 0.3, [2, 4]).shape; // [2, 4]
 */
export function bernoulli(
  key: ArrayLike,
  p: ArrayLike = 0.5,
  shape?: Shape | Size,
): NDArray<"bool"> {
  const call = "random.bernoulli";
  if (typeof p === "number" && !(p >= 0 && p <= 1)) {
    throw new ValueError(`${call}: p must be from 0 to 1, but got ${describe(p)}`);
  }
  const given = toNode(call, p);
  needDType(call, given, isReal, "real probabilities");
  const dtype = isFloat(given.dtype) ? given.dtype : "float64";
  const sizes = shape === undefined ? given.shape : checkShape(call, shape);
  const unit = unitFloat(randomWords(call, toKey(call, key), sizes, "draws"), dtype);
  return wrap(op.less(unit, spreadOver(call, cast(given, dtype), sizes)));
}

/**
 * The int32 numbers below `x` in random order, or an array shuffled along an axis, by default the first.
 *
 * @example
 * lz.sort(lz.random.permutation(lz.random.key(0), 4)).toArray(); // [0, 1, 2, 3]
 */
export function permutation<X extends ArrayLike>(
  key: ArrayLike,
  x: X,
  options?: { axis?: number },
): NDArray<X extends Size ? "int32" : DTypeOf<X>> {
  const call = "random.permutation";
  const { axis: given = 0 } = checkOptions(call, options, ["axis"]);
  const source = toKey(call, key);
  const order = (size: Size): Node => argsort(asUint64(randomWords(call, source, [size], "draws")));
  if (typeof x === "number" || x instanceof Dim || (x instanceof NDArray && x.ndim === 0)) {
    checkAxis(call, given, 1);
    return wrap(order(toSize(call, "x", x)));
  }
  const node = toNode(call, x);
  const axis = checkAxis(call, given, node.shape.length);
  return wrap(moveAxis(gather(moveAxis(node, axis, 0), [order(node.shape[axis])]), 0, axis));
}
