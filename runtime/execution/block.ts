import { MemoryError } from "../../ir/errors.js";
import { bytesOf, type DType } from "../../ir/types/dtype.js";
import { formatShape } from "../../ir/types/size.js";
import { MAX_EXTENT } from "../kernels/limits.js";
import { elementCount } from "../memory/elements.js";
import { heap } from "../memory/heap.js";
import { allocate, formatBytes } from "../memory/storage.js";

/** A piece of the heap that a run holds. It is freed when the last holder lets go. */
export class Block {
  #holders = 1;

  private constructor(
    readonly address: number,
    readonly bytes: number,
    /** A borrowed block belongs to a value or to a larger block: it is never freed or overwritten. */
    readonly isBorrowed: boolean,
  ) {}

  static ofBytes(bytes: number): Block {
    return new Block(allocate(bytes), bytes, false);
  }

  static allocate(dtype: DType, shape: readonly number[]): Block {
    const count = elementCount(shape);
    if (count <= MAX_EXTENT) return Block.ofBytes(count * bytesOf(dtype));
    throw new MemoryError(
      `a step needs ${formatBytes(count * bytesOf(dtype))} for ${dtype}${formatShape(shape)}, but an ` +
        `array holds at most ${MAX_EXTENT} elements and 4 GiB. Work on smaller pieces.`,
    );
  }

  static borrow(address: number, bytes: number): Block {
    return new Block(address, bytes, true);
  }

  /** Whether its one holder may overwrite it, or give it away. */
  get isExclusive(): boolean {
    return this.#holders === 1 && !this.isBorrowed;
  }

  retain(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0 && !this.isBorrowed) heap.release(this.address, this.bytes);
  }

  copy(): Block {
    const copy = Block.ofBytes(this.bytes);
    copy.write(0, this);
    return copy;
  }

  write(offset: number, { address, bytes }: Block): void {
    heap.views.uint8.copyWithin(this.address + offset, address, address + bytes);
  }
}

/** An array during a run. Whoever is given one must release its block, or pass it on. */
export interface Held {
  readonly block: Block;
  readonly shape: readonly number[];
}

export function releaseAll(arrays: readonly (Held | undefined)[]): void {
  for (const array of arrays) array?.block.release();
}
