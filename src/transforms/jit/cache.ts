/** Finding the trace for a call. A hit builds no strings and no nodes. */
import type { ArrayType } from "../../../ir/node.js";
import { isPlainObject } from "../../array/arguments.js";
import { isTypedArray } from "../../array/from-js.js";
import { isWeak } from "../../array/promotion.js";
import { isArrayLeaf, MAX_DEPTH } from "../tree.js";
import type { Executable } from "./executable.js";

const MAX_TRACES = 256;

const [LEAF, WEAK, LIST, OBJECT] = ["leaf", "weak", "list", "object"].map(Symbol);

/** The arguments of one call, as their arrays and a flat spelling of all the rest. */
export class Call {
  readonly leaves: unknown[] = [];
  readonly tokens: unknown[] = [];

  constructor(args: readonly unknown[], statics: readonly number[]) {
    for (let at = 0; at < args.length; at++) this.#spell(args[at], statics.includes(at), 0);
  }

  /** Returns false for a tree that holds itself, which tracing goes on to refuse. */
  #spell(value: unknown, isStatic: boolean, depth: number): boolean {
    const { tokens } = this;
    if (depth > MAX_DEPTH) return false;
    if (!isStatic && isArrayLeaf(value)) {
      tokens.push(isWeak(value) ? WEAK : LEAF);
      this.leaves.push(value);
    } else if (Array.isArray(value) || isTypedArray(value)) {
      tokens.push(LIST, value.length);
      for (const item of value) if (!this.#spell(item, isStatic, depth + 1)) return false;
    } else if (isPlainObject(value)) {
      const keys = Object.keys(value);
      tokens.push(OBJECT, keys.length);
      for (const key of keys) {
        tokens.push(key);
        if (!this.#spell(value[key], isStatic, depth + 1)) return false;
      }
    } else tokens.push(value);
    return true;
  }
}

interface Entry {
  readonly tokens: readonly unknown[];
  readonly executable: Executable;
}

/** The traces of one function, the most recently used first. */
export class TraceCache {
  readonly #entries: Entry[] = [];

  find({ tokens, leaves }: Call, types: readonly ArrayType[]): Executable | undefined {
    const entries = this.#entries;
    for (let at = 0; at < entries.length; at++) {
      const entry = entries[at];
      if (!sameTokens(entry.tokens, tokens) || !entry.executable.accepts(leaves, types)) continue;
      if (at > 0) entries.unshift(...entries.splice(at, 1));
      return entry.executable;
    }
    return undefined;
  }

  add({ tokens }: Call, executable: Executable): void {
    if (this.#entries.unshift({ tokens, executable }) > MAX_TRACES) this.#entries.pop();
  }
}

function sameTokens(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (!Object.is(a[at], b[at])) return false;
  return true;
}
