/** What a C compiler will generate code for, read from the macros that it predefines. */
import type { Machine } from "../language/syntax.js";

export type InstructionSet = "avx512" | "avx2" | "neon" | "portable";

export interface Processor extends Machine {
  readonly instructions: InstructionSet;
  /** Whether the compiler has `__builtin_shufflevector`, which gcc gained in version 12. */
  readonly hasShuffle: boolean;
}

/** The best first. */
const INSTRUCTION_SETS: readonly [InstructionSet, macros: string, Machine][] = [
  [
    "avx512",
    "__AVX512F__ __AVX512BW__ __AVX512CD__ __AVX512DQ__ __AVX512VL__ __FMA__",
    { vectorBytes: 64, vectorRegisters: 32 },
  ],
  ["avx2", "__AVX2__ __FMA__", { vectorBytes: 32, vectorRegisters: 16 }],
  ["neon", "__aarch64__ __ARM_NEON", { vectorBytes: 16, vectorRegisters: 32 }],
  ["portable", "__GNUC__", { vectorBytes: 16, vectorRegisters: 16 }],
];

/** Takes the output of `cc -dM -E`. Gives `undefined` for a compiler without vector extensions. */
export function processorOf(macros: string): Processor | undefined {
  const definitions = [...macros.matchAll(/^#define (\w+) (.*)$/gm)];
  const defined = new Map(definitions.map(([, name, value]) => [name, value]));
  const best = INSTRUCTION_SETS.find(([, needed]) =>
    needed.split(" ").every((name) => defined.has(name)),
  );
  const hasShuffle = defined.has("__clang__") || Number(defined.get("__GNUC__")) >= 12;
  return best && { ...best[2], instructions: best[0], hasShuffle };
}
