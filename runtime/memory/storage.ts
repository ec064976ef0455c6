/**
 * Where large values live. Wasm memory is a cache of them: when it must grow past a soft budget,
 * the least recently used move out to garbage-collected buffers, or are dropped if they have a
 * recipe. So a program that frees nothing stays bounded, even in a loop where no finalizer can run.
 */
import { MemoryError } from "../../ir/errors.js";
import { settings } from "../settings.js";
import { heap } from "./heap.js";

const MIB = 2 ** 20;

/** Soft limits on the bytes in wasm memory: of all values, and of those that have a recipe. */
const budget = { all: 256 * MIB, recomputable: 96 * MIB };

/** A value that comes back was live, so the budgets grow to hold it, up to this. */
const MAX_BUDGET = 2048 * MIB;

/** How to compute a value again. */
export interface Recipe {
  /** Runs the plan, and returns the address of a block that the caller takes over. */
  compute(): number;
  /** Lets go of the plan's inputs. */
  release(): void;
}

/** The values in wasm memory by id, least recently used first. */
const resident = new Map<number, Storage>();
let storagesMade = 0;

// It holds ids: holding a storage would keep its evicted copy alive until the finalizer has run.
const finalizer = new FinalizationRegistry<number>((id) => resident.get(id)?.free());
const residentBytes = { all: 0, recomputable: 0 };

export class Storage {
  readonly #id = storagesMade++;
  /** 0 while the value is not in wasm memory. */
  #address = 0;
  #copy: Uint8Array | undefined;
  #recipe: Recipe | undefined;
  #pins = 0;
  #uses = 0;

  private constructor(readonly bytes: number) {}

  /** Takes over a block of the heap. */
  static adopt(address: number, bytes: number, recipe?: Recipe): Storage {
    const storage = new Storage(bytes);
    storage.#recipe = recipe;
    storage.#moveIn(address);
    return storage;
  }

  static copyOf(source: Uint8Array): Storage {
    const address = tryAllocate(source.length);
    if (address !== 0) {
      heap.bytesAt(address, source.length).set(source);
      return Storage.adopt(address, source.length);
    }
    const storage = new Storage(source.length);
    storage.#copy = new Uint8Array(source);
    return storage;
  }

  /** Frees the value's wasm memory once its owner has been collected. */
  belongTo(owner: object): void {
    finalizer.register(owner, this.#id);
  }

  get hasRecipe(): boolean {
    return this.#recipe !== undefined;
  }

  /** The value's bytes, valid until the next allocation. */
  view(): Uint8Array {
    if (this.#copy) return this.#copy;
    this.#touch();
    return heap.bytesAt(this.#address, this.bytes);
  }

  /** Keeps the value in wasm memory until `unpin`, and returns its address. */
  pin(): number {
    this.#touch();
    this.#pins++;
    // A value that is used again is long-lived. Without a recipe, its results can have one.
    if (++this.#uses === 2) this.#forgetRecipe();
    return this.#address;
  }

  unpin(): void {
    this.#pins--;
  }

  /** Frees the value for good. */
  free(): void {
    this.#forgetRecipe();
    this.#moveOut();
    this.#copy = undefined;
  }

  /** Leaves wasm memory now, if that costs nothing. */
  dropIfCheap(): void {
    if (this.#recipe || this.#copy) this.evict();
  }

  evict(): void {
    if (this.#pins > 0 || this.#address === 0) return;
    if (!this.#recipe) this.#copy ??= heap.bytesAt(this.#address, this.bytes).slice();
    this.#moveOut();
  }

  #touch(): void {
    if (resident.delete(this.#id)) {
      resident.set(this.#id, this);
      return;
    }
    budget.all = Math.min(budget.all + this.bytes, MAX_BUDGET);
    if (this.#copy) {
      this.#moveIn(allocate(this.bytes));
      heap.bytesAt(this.#address, this.bytes).set(this.#copy);
      this.#copy = undefined;
      return;
    }
    if (!this.#recipe) throw new TypeError("A freed value was used");
    budget.recomputable = Math.min(budget.recomputable + this.bytes, MAX_BUDGET);
    this.#moveIn(this.#recipe.compute());
  }

  #moveIn(address: number): void {
    this.#address = address;
    resident.set(this.#id, this);
    this.#account(1);
  }

  #moveOut(): void {
    if (this.#address === 0) return;
    this.#account(-1);
    resident.delete(this.#id);
    heap.release(this.#address, this.bytes);
    this.#address = 0;
  }

  #forgetRecipe(): void {
    this.#account(-1);
    this.#recipe?.release();
    this.#recipe = undefined;
    this.#account(1);
  }

  #account(sign: 1 | -1): void {
    if (this.#address === 0) return;
    residentBytes.all += sign * this.bytes;
    if (this.#recipe) residentBytes.recomputable += sign * this.bytes;
  }
}

/** The address of a new block, or 0 if it does not fit even after evicting all that can go. */
export function tryAllocate(bytes: number): number {
  const limit = settings.memoryLimit;
  if (bytes > limit) return 0;
  const takeWarm = (): number => (heap.used + bytes <= limit ? heap.takeWarm(bytes) : 0);
  const takeFresh = (): number => (heap.used + bytes <= limit ? heap.takeFresh(bytes, limit) : 0);
  const evictUntil = (take: () => number, mayGo: (storage: Storage) => boolean): number => {
    for (const storage of resident.values()) {
      if (!mayGo(storage)) continue;
      storage.evict();
      const address = take();
      if (address !== 0) return address;
    }
    return 0;
  };
  const overBudget = (storage: Storage): boolean =>
    residentBytes.all > budget.all ||
    (storage.hasRecipe && residentBytes.recomputable > budget.recomputable);
  const anyOverBudget =
    residentBytes.all > budget.all || residentBytes.recomputable > budget.recomputable;
  return (
    takeWarm() ||
    (anyOverBudget && evictUntil(takeWarm, overBudget)) ||
    takeFresh() ||
    evictUntil(
      () => takeWarm() || takeFresh(),
      () => true,
    )
  );
}

/** The address of a new block of the heap. Free it with `heap.release`. */
export function allocate(bytes: number): number {
  const address = (bytes <= 1024 && heap.takeWarm(bytes)) || tryAllocate(bytes);
  if (address !== 0) return address;
  throw new MemoryError(
    `a step needs ${formatBytes(bytes)} beside the ${formatBytes(heap.used)} that it holds, ` +
      `but the limit is ${formatBytes(settings.memoryLimit)}. Work on smaller pieces, use a ` +
      "narrower dtype, or raise configure({ memoryLimit }), which can be at most 4 GiB.",
  );
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}
