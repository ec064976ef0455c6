/**
 * Where large arrays live. Wasm memory is a cache of them: when it must grow past a soft budget,
 * the least recently used move out to garbage-collected buffers, or are dropped if they have a
 * recipe. So a program that frees nothing stays bounded, even in a loop where no finalizer can run.
 */
import { MemoryError } from "../../ir/errors.js";
import { ADDRESS_SPACE, settings } from "../settings.js";
import { heap } from "./heap.js";
import { Link, RecencyList } from "./recency.js";

const MIB = 2 ** 20;

/** Soft limits on the bytes that values take in wasm memory: all, and those that have a recipe. */
const budget = { all: 256 * MIB, recomputable: 96 * MIB };
const valueBytes = { all: 0, recomputable: 0 };

/** A value that comes back was live, so the budgets grow to hold it, up to this. */
const MAX_BUDGET = 2048 * MIB;

/** How to compute some values again. */
export interface Recipe {
  /** Refills each of its values that was dropped. None of them has a recipe afterwards. */
  recompute(): void;
  /** Says that one of its values no longer needs it. */
  release(storage: Storage): void;
}

/** What is in wasm memory, and the part of it that has a recipe. */
const resident = new RecencyList<Storage>();
const recomputable = new RecencyList<Storage>();

// It holds links: holding a storage would keep its evicted copy alive until the finalizer has run.
const finalizer = new FinalizationRegistry<Link<Storage>>((link) => link.item?.free());

/**
 * Values in wasm memory that the finalizer learns of when the program next pauses. It could not run
 * any sooner, and its record of each value would pile up in a long loop.
 */
const unwatched = new Set<Storage>();
let awaitsPause = false;

/**
 * The bytes of one array: in wasm memory, in a copy outside it, or nowhere. They are nowhere before
 * the first `pin`, and after they have been dropped. Only a pin keeps them at one address.
 */
export class Storage {
  readonly #asResident = new Link<Storage>();
  readonly #asRecomputable = new Link<Storage>();
  #address = 0;
  #copy: Uint8Array | undefined;
  #recipe: Recipe | undefined;
  #isValue = false;
  /** Held until the finalizer watches it. */
  #owner: object | undefined;
  #pins = 0;
  /** How many runs have it as an input now, and how many ever had. */
  #readers = 0;
  #reads = 0;

  constructor(readonly bytes: number) {}

  /** `fill` must write every byte. They stay where they are, even if it allocates. */
  static filled(bytes: number, fill: (target: Uint8Array) => void): Storage {
    const storage = new Storage(bytes);
    const address = tryAllocate(bytes);
    if (address === 0) storage.#copy = new Uint8Array(bytes);
    try {
      fill(storage.#copy ?? heap.bytesAt(address, bytes));
    } catch (error) {
      if (address !== 0) heap.release(address, bytes);
      throw error;
    }
    if (address !== 0) storage.#moveIn(address);
    return storage;
  }

  static copyOf(source: Uint8Array): Storage {
    return Storage.filled(source.length, (target) => target.set(source));
  }

  /** Pins all or none. Where the holes between them are in the way, they close ranks first. */
  static pinAll(storages: readonly Storage[]): void {
    if (Storage.#pinEach(storages, tryAllocate)) return;
    Storage.compact();
    Storage.#pinEach(storages, allocate);
  }

  static #pinEach(storages: readonly Storage[], take: (bytes: number) => number): boolean {
    // Those that are here are pinned first, so that making room for the rest does not evict them.
    for (const storage of storages) storage.#pins++;
    let isDone = false;
    try {
      isDone = storages.every((storage) => storage.#load(take));
      return isDone;
    } finally {
      if (!isDone) for (const storage of storages) storage.#pins--;
    }
  }

  static #watchAll(): void {
    for (const storage of unwatched) {
      if (storage.#owner) finalizer.register(storage.#owner, storage.#asResident);
      storage.#owner = undefined;
    }
    unwatched.clear();
    awaitsPause = false;
  }

  /** Slides all that is not pinned towards the bottom of the heap. Returns whether any moved. */
  static compact(): boolean {
    const movable = resident.items().filter((storage) => !storage.isPinned);
    let hasMoved = false;
    for (const storage of movable.sort((a, b) => a.#address - b.#address)) {
      const address = heap.slideDown(storage.#address, storage.bytes);
      hasMoved ||= address !== storage.#address;
      storage.#address = address;
    }
    return hasMoved;
  }

  /** 0 while the bytes are not in wasm memory. */
  get address(): number {
    return this.#address;
  }

  get hasRecipe(): boolean {
    return this.#recipe !== undefined;
  }

  get isPinned(): boolean {
    return this.#pins > 0;
  }

  get isDropped(): boolean {
    return this.#recipe !== undefined && this.#address === 0;
  }

  /** Whether it is a value that no run is reading. Only those leave to keep within a budget. */
  get isIdle(): boolean {
    return this.#isValue && this.#readers === 0;
  }

  /** Makes it a value, whose wasm memory is freed once its owner has been collected. */
  belongTo(owner: object): void {
    this.#owner = owner;
    this.#isValue = true;
    this.#account(1);
    this.#watchSoon();
  }

  /** Sets or forgets the recipe. One that is set needs the bytes to be in wasm memory. */
  setRecipe(recipe: Recipe | undefined): void {
    const old = this.#recipe;
    this.#account(-1);
    this.#recipe = recipe;
    this.#account(1);
    old?.release(this);
  }

  /** Takes the bytes of a storage that is no value, in place of those that were dropped. */
  refillFrom(other: Storage): void {
    budget.all = Math.min(budget.all + this.bytes, MAX_BUDGET);
    budget.recomputable = Math.min(budget.recomputable + this.bytes, MAX_BUDGET);
    this.#copy = other.#copy;
    if (other.#address !== 0) this.#moveIn(other.#address);
    other.#asResident.unlist();
    other.#address = 0;
    other.#copy = undefined;
  }

  /** The bytes, wherever they are. The view is valid until the next allocation. */
  view(): Uint8Array {
    if (this.isDropped) this.#recipe?.recompute();
    if (this.#copy) return this.#copy;
    if (this.#address === 0) throw new TypeError("A freed value was used");
    this.#touch();
    return heap.bytesAt(this.#address, this.bytes);
  }

  /** Until `stopReading`, the value may move out but is never dropped. */
  startReading(): void {
    if (this.isDropped) this.#recipe?.recompute();
    if (this.#address === 0 && !this.#copy) throw new TypeError("A freed value was used");
    this.#readers++;
    // A value that is used again is long-lived. Without a recipe, its results can have one.
    if (++this.#reads === 2) this.setRecipe(undefined);
  }

  stopReading(): void {
    this.#readers--;
  }

  unpin(): void {
    this.#pins--;
  }

  /** Frees the bytes for good. */
  free(): void {
    this.#moveOut();
    this.#copy = undefined;
    if (this.#recipe) this.setRecipe(undefined);
  }

  /** Leaves wasm memory now, if that costs nothing. */
  dropIfCheap(): void {
    if (this.#recipe && this.isIdle) this.evict();
  }

  evict(): void {
    if (this.isPinned || this.#address === 0) return;
    if (!this.isIdle) this.setRecipe(undefined);
    if (!this.#recipe) this.#copy = heap.bytesAt(this.#address, this.bytes).slice();
    this.#moveOut();
  }

  /** Returns whether the bytes are now in wasm memory. */
  #load(take: (bytes: number) => number): boolean {
    if (this.#address !== 0) {
      this.#touch();
      return true;
    }
    const address = take(this.bytes);
    if (address === 0) return false;
    if (this.#isValue) budget.all = Math.min(budget.all + this.bytes, MAX_BUDGET);
    this.#moveIn(address, this.#copy);
    this.#copy = undefined;
    return true;
  }

  #touch(): void {
    resident.touch(this.#asResident, this);
    if (this.#recipe) recomputable.touch(this.#asRecomputable, this);
  }

  #moveIn(address: number, contents?: Uint8Array): void {
    if (contents) heap.views.uint8.set(contents, address);
    this.#address = address;
    resident.touch(this.#asResident, this);
    this.#account(1);
    this.#watchSoon();
  }

  #watchSoon(): void {
    if (this.#address === 0 || !this.#owner) return;
    unwatched.add(this);
    if (!awaitsPause) void Promise.resolve().then(Storage.#watchAll);
    awaitsPause = true;
  }

  #moveOut(): void {
    if (this.#address === 0) return;
    this.#account(-1);
    this.#asResident.unlist();
    unwatched.delete(this);
    heap.release(this.#address, this.bytes);
    this.#address = 0;
  }

  #account(sign: 1 | -1): void {
    if (this.#address === 0 || !this.#isValue) return;
    valueBytes.all += sign * this.bytes;
    if (!this.#recipe) return;
    valueBytes.recomputable += sign * this.bytes;
    if (sign > 0) recomputable.touch(this.#asRecomputable, this);
    else this.#asRecomputable.unlist();
  }
}

const isUnderLimit = (bytes: number): boolean => heap.used + bytes <= settings.memoryLimit;

const takeWarm = (bytes: number): number => (isUnderLimit(bytes) ? heap.takeWarm(bytes) : 0);

const takeAny = (bytes: number, ceiling = settings.memoryLimit): number =>
  isUnderLimit(bytes) ? heap.takeWarm(bytes) || heap.takeFresh(bytes, ceiling) : 0;

const isIdle = (storage: Storage): boolean => storage.isIdle && !storage.isPinned;

function nextOverBudget(): Storage | undefined {
  const cheap = valueBytes.recomputable > budget.recomputable && recomputable.oldest(isIdle);
  return cheap || (valueBytes.all > budget.all ? resident.oldest(isIdle) : undefined);
}

/** What a run still needs goes last. */
const nextOfAll = (): Storage | undefined =>
  resident.oldest(isIdle) ?? resident.oldest((storage) => !storage.isPinned);

/** Evicts one storage after another until `take` gives an address, or none is left. */
function makeRoom(
  bytes: number,
  take: (bytes: number) => number,
  next: () => Storage | undefined,
): number {
  for (;;) {
    const address = take(bytes);
    const storage = address === 0 ? next() : undefined;
    if (!storage) return address;
    storage.evict();
  }
}

/** The address of a new block, or 0 if it does not fit even after evicting all that can go. */
export function tryAllocate(bytes: number): number {
  if (bytes > settings.memoryLimit) return 0;
  return makeRoom(bytes, takeWarm, nextOverBudget) || makeRoom(bytes, takeAny, nextOfAll);
}

/**
 * The address of a new block that never moves. Free it with `heap.release`. Holes between pinned
 * blocks do not count towards the limit, so as a last resort it lies above them.
 */
export function allocate(bytes: number): number {
  const address = heap.takeSmall(bytes) || tryAllocate(bytes) || takeAny(bytes, ADDRESS_SPACE);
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
