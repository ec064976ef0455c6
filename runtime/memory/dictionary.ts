/**
 * Strings reach kernels as int32 codes into a sorted dictionary, so that codes compare as the
 * strings do. No op makes a new string, so one merged dictionary serves a whole run.
 */

import { compareScalars } from "../../ir/ops/scalar-semantics.js";
import type { Scalar } from "../../ir/types/dtype.js";

/** Distinct strings in code point order. The first is always "", so that code 0 is the pad. */
export type Words = readonly string[];

const NO_WORDS: Words = [""];

function sortWords(words: string[]): Words {
  // The built-in order is by UTF-16 unit, which differs only where there are surrogates.
  const hasSurrogates = words.some((word) => /[\ud800-\udfff]/.test(word));
  return words.sort(hasSurrogates ? compareScalars : undefined);
}

export function encodeWords(strings: readonly Scalar[]): { codes: Int32Array; words: Words } {
  const met = [""];
  const seen = new Map<Scalar, number>([["", 0]]);
  const codes = new Int32Array(strings.length);
  for (let at = 0; at < strings.length; at++) {
    const code = seen.get(strings[at]);
    codes[at] = code ?? met.length;
    if (code === undefined) seen.set(strings[at], met.push(String(strings[at])) - 1);
  }
  const words = sortWords(met);
  const ranks = new Int32Array(words.length);
  for (let rank = 0; rank < words.length; rank++) ranks[seen.get(words[rank]) ?? 0] = rank;
  for (let at = 0; at < codes.length; at++) codes[at] = ranks[codes[at]];
  return { codes, words };
}

/** A dictionary that holds all the others. It is one of them where that is enough. */
export function mergeWords(dictionaries: readonly Words[]): Words {
  const largest = dictionaries.reduce((a, b) => (b.length > a.length ? b : a), NO_WORDS);
  const missing = new Set<string>();
  for (const words of new Set(dictionaries)) {
    if (words === largest) continue;
    for (const word of words) if (largest[positionOf(largest, word)] !== word) missing.add(word);
  }
  return missing.size === 0 ? largest : sortWords([...largest, ...missing]);
}

/** The codes in `to` of the strings that `codes` name in `from`. */
export function recode(codes: Int32Array, from: Words, to: Words): Int32Array {
  let last = -1;
  const table = Int32Array.from(from, (word) => {
    last = to[last + 1] === word ? last + 1 : positionOf(to, word);
    return last;
  });
  const recoded = new Int32Array(codes.length);
  for (let at = 0; at < codes.length; at++) recoded[at] = table[codes[at]];
  return recoded;
}

/** Whether a dictionary has so many more words than an array has elements that trimming it pays. */
export const isWasteful = (words: Words, elements: number): boolean =>
  words.length > 2 * elements + 16;

/** The same strings, in a dictionary that holds no others. */
export function usedWords(codes: Int32Array, words: Words): { codes: Int32Array; words: Words } {
  const used = Int32Array.from(new Set(codes).add(0)).sort();
  const ranks = new Map(Array.from(used, (code, rank) => [code, rank]));
  return {
    codes: codes.map((code) => ranks.get(code) ?? 0),
    words: Array.from(used, (code) => words[code]),
  };
}

function positionOf(words: Words, word: string): number {
  let [low, high] = [0, words.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareScalars(words[middle], word) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
