import { data, sizeValue } from "../../ir/build.js";
import { DTypeError, ShapeError, ValueError } from "../../ir/errors.js";
import type { Node } from "../../ir/node.js";
import { formatType } from "../../ir/print.js";
import type { DType } from "../../ir/types/dtype.js";
import { formatShape, isStatic, productOf, type Shape } from "../../ir/types/size.js";
import { Tensor } from "../../runtime/memory/tensor.js";
import { read } from "../compute.js";
import { knownValue } from "../engine/survey.js";
import { checkAxis, checkFlag, checkOptions } from "./arguments.js";
import { withShortSizes } from "./long-sizes.js";
import { formatValues, itemReader, toFlat, toNested } from "./to-js.js";
import type { Elements, Item, NestedArray } from "./types.js";

/** Marks a traced number, bigint or `{ re, im }`, which takes the dtype of the array it meets. */
export interface Weak {
  /** Asking makes the answer part of the signature of the trace. */
  isWhole(): boolean;
  /** For a result of arithmetic, the traced numbers that all have to be whole for it to be. */
  readonly sources?: readonly Weak[];
}

/** An array whose shape is plain numbers. */
export type Computed<D extends DType = DType> = NDArray<D, readonly number[]>;

// Node 20 has `Symbol.dispose`, but not every browser does.
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");

/**
 * A handle on an immutable, lazily computed array. `src/methods.ts` adds the chaining methods.
 *
 * @example
 * const x = lz.asarray([1, -2, 3]);
 * x.get(x.gt(0)).toArray(); // [1, 3]
 */
export class NDArray<D extends DType = DType, S extends Shape = Shape> {
  readonly dtype: D;
  /** Never computes, and never changes. A size that depends on data is a `Dim`. */
  readonly shape: S;
  /** A handle on a computed value gets a node only when something is built on it. */
  #source: Node | Tensor | undefined;
  readonly #weak: Weak | undefined;

  private constructor(source: Node | Tensor, weak: Weak | undefined) {
    this.dtype = source.dtype as D;
    this.shape = source.shape as S;
    this.#source = source;
    this.#weak = weak;
  }

  /** @internal A handle on a node, typed as the caller says. */
  static wrap<D extends DType = DType>(given: Node, weak?: Weak): NDArray<D> {
    const node = withShortSizes(given);
    node.cell.handles++;
    return new NDArray(node, weak);
  }

  /** @internal A handle on a computed value. */
  static wrapValue<D extends DType = DType>(value: Tensor): Computed<D> {
    return new NDArray(value.retain(), undefined);
  }

  /** @internal */
  static nodeOf(call: string, x: NDArray): Node {
    const source = x.#live(call);
    if (!(source instanceof Tensor)) return source;
    const node = data(source);
    node.cell.handles++;
    x.#source = node;
    return node;
  }

  /** @internal The value, if it has been computed. */
  static valueIfKnown(call: string, x: NDArray): Tensor | undefined {
    const source = x.#live(call);
    return source instanceof Tensor ? source : knownValue(source);
  }

  /** @internal Computes the value. */
  static read(call: string, x: NDArray): Tensor {
    return NDArray.valueIfKnown(call, x) ?? read(call, [NDArray.nodeOf(call, x)])[0];
  }

  /** @internal */
  static weakOf(x: NDArray): Weak | undefined {
    return x.#weak;
  }

  get ndim(): number {
    return this.shape.length;
  }

  /** The number of elements. */
  get size(): S[number] | number {
    return productOf(this.shape) as S[number];
  }

  /**
   * The size of an axis as a lazy 0-d int32 array.
   *
   * @example
   * lz.uniqueValues([3, 1, 3]).dim(0).item(); // 2
   */
  dim(axis: number): NDArray<"int32"> {
    this.#live("dim");
    return NDArray.wrap(sizeValue(this.shape[checkAxis("dim", axis, this.ndim)]));
  }

  /**
   * Computes the array, and returns a new handle whose shape is plain numbers.
   *
   * @example
   * lz.uniqueValues([3, 1, 3]).eval().shape; // [2]
   */
  eval(): Computed<D> {
    return NDArray.wrapValue(NDArray.read("eval", this));
  }

  /**
   * Computes the array, and gives it as nested JS arrays.
   *
   * @example
   * lz.asarray([[1n, 2n]]).toArray(); // [[1, 2]]
   */
  toArray<Big extends boolean = false>(options?: { bigint?: Big }): NestedArray<Item<D, Big>> {
    const bigint = wantsBigInt("toArray", options);
    return toNested(NDArray.read("toArray", this), bigint) as NestedArray<Item<D, Big>>;
  }

  /**
   * Computes an array of one element, and gives that element.
   *
   * @example
   * lz.sum([1, 2]).item(); // 3
   */
  item<Big extends boolean = false>(options?: { bigint?: Big }): Item<D, Big> {
    const bigint = wantsBigInt("item", options);
    if (isStatic(this.shape)) needOneElement(this.shape);
    const value = NDArray.read("item", this);
    needOneElement(value.shape);
    return itemReader("item", value, bigint)(0) as Item<D, Big>;
  }

  /**
   * Computes the array, and gives a flat copy of its elements in row-major order.
   *
   * @example
   * lz.asarray([[1, 2]], { dtype: "int32" }).data(); // Int32Array.of(1, 2)
   */
  data(): Elements[D] {
    return toFlat(NDArray.read("data", this)) as Elements[D];
  }

  /** Frees the memory early, if no other handle needs it. This handle cannot be used afterwards. */
  dispose(): void {
    const source = this.#source;
    if (!source) return;
    const value = NDArray.valueIfKnown("dispose", this);
    this.#source = undefined;
    if (source instanceof Tensor || (--source.cell.handles === 0 && !source.cell.builtOn)) {
      value?.release();
    }
    value?.dropIfCheap();
  }

  [DISPOSE](): void {
    this.dispose();
  }

  /** The dtype and shape, and the values if they have been computed. It computes nothing. */
  toString(): string {
    const type = `NDArray ${formatType(this)}`;
    if (!this.#source) return `${type} (disposed)`;
    const value = NDArray.valueIfKnown("toString", this);
    if (!value) return `${type} (lazy)`;
    return `${type}${this.ndim > 1 ? "\n" : " "}${formatValues(value)}`;
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new DTypeError(
      "JS operators do not work on arrays. Write a.add(b) for a + b, a.sub(b), a.mul(b) or " +
        "a.div(b), a.gt(0) for a > 0, a.lt(0) or a.eq(0), and a.item() for a JS value.",
    );
  }

  #live(call: string): Node | Tensor {
    if (this.#source) return this.#source;
    throw new ValueError(`${call}: this ${formatType(this)} array was disposed`);
  }
}

function wantsBigInt(call: string, options: { bigint?: boolean } | undefined): boolean {
  if (options === undefined) return false;
  return checkFlag(call, "bigint", checkOptions(call, options, ["bigint"]).bigint);
}

function needOneElement(shape: readonly number[]): void {
  if (shape.every((size) => size === 1)) return;
  throw new ShapeError(
    `item: needs one element, but the shape is ${formatShape(shape)}. Use toArray() or data().`,
  );
}
