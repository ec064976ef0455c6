/**
 * A wide vector lies in several locals so that the processor can overlap their work. But V8 orders
 * pure instructions by their uses: it finishes a long chain, such as `pow`, for one local before it
 * starts the next, and each then waits on itself. Stores keep their order, so a store of every local
 * now and then, to a global that nothing reads, keeps the chains side by side.
 */
import { isFloatType, type Statement } from "../language/syntax.js";
import type { Assembler } from "./assembler.js";
import { SINK } from "./encoding.js";

/** In operators. A processor looks far enough ahead to overlap a chain that ends before the first. */
const [FIRST_STORE, STORE_EVERY] = [12, 6];

/** Gives the function to call after each operator of a routine. */
export function interleaver(asm: Assembler): (statement: Statement<"operate">) => void {
  const depths = new Map<number, number>();
  return ({ result, operands }) => {
    const locals = asm.held(result);
    if (locals.length < 2) return;
    let depth = 1;
    for (let at = 0; at < operands.length; at++)
      depth = Math.max(depth, (depths.get(operands[at].id) ?? 0) + 1);
    depths.set(result.id, depth);
    if (depth < FIRST_STORE || depth % STORE_EVERY > 0 || !isFloatType(result.type)) return;
    for (const local of locals) asm.get(local).op("global.set", SINK);
  };
}
