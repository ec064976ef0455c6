/** A cache by structural key that forgets the least recently used entries. */
export class BoundedCache<T> {
  readonly #entries = new Map<string, T>();
  #keyLength = 0;

  /** A key's length stands for the size of its entry, so a few huge graphs cannot fill memory. */
  constructor(
    readonly maxEntries: number,
    readonly maxKeyLength: number = 2 ** 22,
  ) {}

  get size(): number {
    return this.#entries.size;
  }

  get(key: string, compute: () => T): T {
    const value = this.#entries.get(key) ?? compute();
    if (!this.#entries.delete(key)) this.#keyLength += key.length;
    this.#entries.set(key, value);
    for (const oldest of this.#entries.keys()) {
      if (oldest === key) break;
      if (this.#entries.size <= this.maxEntries && this.#keyLength <= this.maxKeyLength) break;
      this.#entries.delete(oldest);
      this.#keyLength -= oldest.length;
    }
    return value;
  }
}
