/** The block that statements are being added to. Building a kernel is synchronous, so one is enough. */
import type { Block, Statement } from "./syntax.js";

let current: Statement[] | undefined;
let registers = 0;

export const nextRegisterId = (): number => registers++;

export function emit(statement: Statement): void {
  if (!current) throw new TypeError("Kernel code can be built only inside a routine");
  current.push(statement);
}

/** The statements that `build` emits. */
export function collect(build: () => void): Block {
  const outer = current;
  const block: Statement[] = [];
  current = block;
  try {
    build();
  } finally {
    current = outer;
  }
  return block;
}
