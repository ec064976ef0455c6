/** Keys, and the random words that a key stands for. */
import { cast, concat, iota, literal, reshape, slice } from "../../ir/build.js";
import { DTypeError, ShapeError, ValueError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { formatType } from "../../ir/print.js";
import { isFloat, isInteger } from "../../ir/types/dtype.js";
import { productOf, type Shape, type Size } from "../../ir/types/size.js";
import { Tensor } from "../../runtime/memory/tensor.js";
import { checkSize, describe } from "../array/arguments.js";
import { NDArray } from "../array/ndarray.js";
import { type ArrayLike, toNode, wrap } from "../array/operands.js";
import { assertWhole } from "../array/whole-numbers.js";
import { op } from "../functions/formula.js";
import { threefry, type Words } from "./threefry.js";

/** A `uint32[2]` array. */
export type Key = NDArray<"uint32">;

/** The counter's first word. Keys and draws have their own, so that they share no bits. */
const STREAMS = { keys: 0, draws: 1, moreDraws: 2 };

export type Stream = keyof typeof STREAMS;

export function toKey(call: string, key: unknown): Node {
  const node = toNode(call, key);
  if (node.dtype === "uint32" && node.shape.length === 1 && node.shape[0] === 2) return node;
  const Fault = node.dtype === "uint32" ? ShapeError : DTypeError;
  throw new Fault(
    `${call}: needs one key, which is uint32[2], but got ${formatType(node)}. ` +
      "Make one with lz.random.key(seed), and use lz.vmap for several.",
  );
}

/** Two random words for each element of a shape. They depend only on the key and the position. */
export function randomWords(call: string, key: Node, shape: Shape, stream: Stream): Words {
  const word = (at: number): Node => reshape(slice(key, 0, at, 1), []);
  const count = checkSize(call, "the number of elements", productOf(shape));
  const positions = cast(reshape(iota(count), shape), "uint32");
  return threefry([word(0), word(1)], [literal(STREAMS[stream], "uint32"), positions]);
}

const paired = (words: Words): Node =>
  concat(
    words.map((word) => reshape(word, [...word.shape, 1])),
    words[0].shape.length,
  );

/**
 * The key for a whole number. The same key always gives the same draws.
 *
 * @example
 * lz.random.key(7).toArray(); // [0, 7]
 */
export function key(seed: number | bigint | NDArray): Key {
  const call = "random.key";
  if (typeof seed === "bigint" || (typeof seed === "number" && Number.isInteger(seed))) {
    const words = [BigInt(seed) >> 32n, BigInt(seed)].map((word) => BigInt.asUintN(32, word));
    return NDArray.wrapValue(Tensor.of("uint32", [2], words.map(Number)));
  }
  if (
    seed instanceof NDArray &&
    seed.ndim === 0 &&
    (isInteger(seed.dtype) || isFloat(seed.dtype))
  ) {
    const bits = cast(assertWhole(call, "the seed", toNode(call, seed)), "int64");
    return wrap(paired([cast(op.shiftRight(bits, 32), "uint32"), cast(bits, "uint32")]));
  }
  const got = seed instanceof NDArray ? formatType(seed) : describe(seed);
  throw new ValueError(`${call}: the seed must be one whole number, but got ${got}`);
}

/**
 * Independent new keys, as the rows of one array. Unpack it, or pass it to `vmap` or `scan`.
 *
 * @example
 * const [forWeights, forNoise] = lz.random.split(lz.random.key(0));
 * forWeights.shape; // [2]
 * lz.random.split(forNoise, 5).shape; // [5, 2]
 */
export function split(key: ArrayLike, count: Size = 2): Key & Iterable<Key> {
  const call = "random.split";
  const size = checkSize(call, "count", count);
  const keys = paired(randomWords(call, toKey(call, key), [size], "keys"));
  return Object.assign(wrap<"uint32">(keys), {
    *[Symbol.iterator](): Iterator<Key> {
      for (let at = 0; at < Number(size); at++) yield wrap(reshape(slice(keys, 0, at, 1), [2]));
    },
  });
}
