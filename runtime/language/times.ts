/** Repeats while code is being built, where `loop` repeats while it runs. */
export const times = <T>(count: number, make: (at: number) => T): T[] =>
  Array.from({ length: count }, (_, at) => make(at));
