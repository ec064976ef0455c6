import type { Value } from "../../ir/node.js";
import { asComplex } from "../../ir/ops/scalar-semantics.js";
import { type DType, isComplex, type Scalar } from "../../ir/types/dtype.js";
import { encodeWords, type Words } from "./dictionary.js";
import { arrayTypeOf, bytesIn, elementCount, type TypedArray, viewAs } from "./elements.js";
import { SMALL_BYTES } from "./heap.js";
import { Storage } from "./storage.js";

/** A computed array in row-major order. Small ones own a JS buffer, large ones a `Storage`. */
export class Tensor implements Value {
  #owners = 0;

  constructor(
    readonly dtype: DType,
    readonly shape: readonly number[],
    readonly contents: TypedArray | Storage,
    /** For strings, the dictionary that the elements index. */
    readonly words: Words | undefined = undefined,
  ) {
    if (contents instanceof Storage) contents.belongTo(this);
  }

  /** Copies elements that are already in the dtype's layout (see `viewAs`). */
  static copyOf(dtype: DType, shape: readonly number[], source: TypedArray, words?: Words): Tensor {
    const bytes = bytesIn(source);
    const contents =
      bytes.length > SMALL_BYTES ? Storage.copyOf(bytes) : viewAs(dtype, new Uint8Array(bytes));
    return new Tensor(dtype, Object.freeze([...shape]), contents, words);
  }

  /** From scalars that the dtype holds. */
  static of(dtype: DType, shape: readonly number[], scalars: readonly Scalar[]): Tensor {
    if (dtype === "string") {
      const { codes, words } = encodeWords(scalars.map(String));
      return Tensor.copyOf(dtype, shape, codes, words);
    }
    const parts = isComplex(dtype)
      ? scalars.map(asComplex).flatMap(({ re, im }) => [re, im])
      : scalars;
    const elements = new (arrayTypeOf(dtype))(parts.length);
    const slots: Record<number, unknown> = elements;
    for (let at = 0; at < parts.length; at++) slots[at] = parts[at];
    if (elements.byteLength > SMALL_BYTES) return Tensor.copyOf(dtype, shape, elements);
    return new Tensor(dtype, Object.freeze([...shape]), elements);
  }

  get size(): number {
    return elementCount(this.shape);
  }

  /** The elements, not copied. Do not write to them, or keep them across an allocation. */
  view(): TypedArray {
    const { contents } = this;
    return contents instanceof Storage ? viewAs(this.dtype, contents.view()) : contents;
  }

  /** A function from a row-major position to its scalar, valid as long as `view` is. */
  reader(): (position: number) => Scalar {
    const { dtype, words } = this;
    const elements = this.view();
    if (words) return (at) => words[Number(elements[at])];
    if (dtype === "bool") return (at) => elements[at] !== 0;
    if (!isComplex(dtype)) return (at) => elements[at];
    return (at) => ({ re: Number(elements[2 * at]), im: Number(elements[2 * at + 1]) });
  }

  scalars(): Scalar[] {
    const read = this.reader();
    return Array.from({ length: this.size }, (_, at) => read(at));
  }

  /** Counts a holder. Only `dispose` needs the count: a holder that never releases is harmless. */
  retain(): this {
    this.#owners++;
    return this;
  }

  release(): void {
    if (--this.#owners === 0 && this.contents instanceof Storage) this.contents.free();
  }

  /** Gives back wasm memory now, if the value can be had again without it. */
  dropIfCheap(): void {
    if (this.contents instanceof Storage) this.contents.dropIfCheap();
  }
}
