/** The native target: routine -> C -> cache or compiler -> shared library -> function. */
import type { Target } from "../execution/target.js";
import { emitC } from "./c/emit.js";
import type { DiskCache } from "./cache.js";
import type { Compiler } from "./compiler.js";
import type { Loader } from "./loader.js";

export function nativeTarget(compiler: Compiler, cache: DiskCache, load: Loader): Target {
  return {
    name: "native",
    machine: compiler.processor,
    compile(routine) {
      const source = emitC(routine, compiler.processor);
      return cache.inWorkspace((directory) => {
        const build = (): Uint8Array => compiler.compile(source, directory);
        return load(cache.get(`${compiler.identity}\n${source}`, build), directory);
      });
    },
  };
}
