/** The host code of each kind of kernel, cached by its code. */
import { BoundedCache } from "../../ir/cache.js";
import type { KernelCode, KernelKind } from "../../ir/plan/kernel.js";
import { counters } from "../settings.js";
import { compileColumns, compileCumulative } from "./columns.js";
import type { Runner } from "./entry.js";
import { compileLoops } from "./loops.js";
import { compileMatmul } from "./matmul/matmul.js";
import { compileSort } from "./ordering/sort.js";
import { compileUnique } from "./ordering/unique.js";
import { compileScatter } from "./scatter.js";
import { compileCount, compileSelect } from "./select.js";

const COMPILERS: { readonly [K in KernelKind]: (code: KernelCode<K>) => Runner } = {
  loops: compileLoops,
  columns: compileColumns,
  cumulative: compileCumulative,
  count: compileCount,
  select: compileSelect,
  scatter: compileScatter,
  sort: compileSort,
  unique: compileUnique,
  matmul: compileMatmul,
};

const runners = new BoundedCache<Runner>(1024, 2 ** 24);

export function runnerFor<K extends KernelKind>({ form, terms }: KernelCode<K>): Runner {
  return runners.get(JSON.stringify([form, terms]), () => {
    counters.kernelsCompiled++;
    return COMPILERS[form.kind]({ form, terms });
  });
}
