/** The temporary folder of one run, and the processes that work in it. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import type { Input } from "../workloads/inputs.js";
import { type ArrayFile, writeArray } from "./arrays.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

export interface Failure {
  readonly status: "missing" | "failed" | "too slow";
  readonly reason: string;
}

export type Exit<T> = { readonly status: "ok"; readonly reply: T } | Failure;

const NOT_INSTALLED = /Cannot find (package|module|native binding)|No module named/;

export class Workspace {
  readonly #folder = mkdtempSync(join(tmpdir(), "lazuli-bench-"));
  readonly #inputs = new Map<string, ArrayFile>();

  /** With `fromSource`, Lazuli runs from `src/` through tsx. Otherwise it is the built package. */
  constructor(readonly fromSource: boolean) {
    symlinkSync(join(ROOT, "bench/node_modules"), join(this.#folder, "node_modules"), "junction");
    process.on("exit", () => rmSync(this.#folder, { recursive: true, force: true }));
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
  }

  /** The URL of one of Lazuli's entry points, such as "." or "./native", if it has it. */
  entryPoint(subpath: string): string | undefined {
    const exported = MANIFEST.exports[subpath];
    const file = this.fromSource ? join("src", subpath, "index.ts") : exported?.default;
    return file && existsSync(join(ROOT, file)) ? pathToFileURL(join(ROOT, file)).href : undefined;
  }

  fileOf(input: Input): ArrayFile {
    const file =
      this.#inputs.get(input.name) ??
      writeArray(join(this.#folder, input.name), input.generate(), input.shape);
    this.#inputs.set(input.name, file);
    return file;
  }

  /** Deletes the files of all other inputs. */
  keepOnly(inputs: readonly Input[]): void {
    for (const [name, file] of this.#inputs) {
      if (inputs.some((input) => input.name === name)) continue;
      rmSync(file.path);
      this.#inputs.delete(name);
    }
  }

  emptyOutputFolder(): string {
    const folder = join(this.#folder, "outputs");
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    return folder;
  }

  /** Runs a script of `bench/` on a JSON argument, and parses the last line that it prints. */
  async run<T>(script: string, argument: object, seconds: number): Promise<Exit<T>> {
    const path = join(ROOT, "bench", script);
    const env = { ...process.env };
    const isPython = script.endsWith(".py");
    if (isPython) {
      // These would keep OpenBLAS from choosing its best kernels for the processor.
      delete env.OPENBLAS_CORETYPE;
      delete env.OPENBLAS_L2_SIZE;
    }
    const loader = this.fromSource && "lazuli" in argument ? ["--import", "tsx"] : [];
    const [command, ...args] = isPython
      ? [env.PYTHON ?? "python3", path]
      : [process.execPath, "--expose-gc", ...loader, this.#compiled(path)];
    const { error, status, signal, stdout, stderr } = spawnSync(
      command,
      [...args, JSON.stringify(argument)],
      { cwd: ROOT, env, encoding: "utf8", timeout: seconds * 1000, killSignal: "SIGKILL" },
    );
    // Lets an interrupt that came meanwhile end the run.
    await setImmediate();

    if (error?.message.includes("ETIMEDOUT")) {
      return { status: "too slow", reason: `stopped after ${seconds} s` };
    }
    if (error) {
      const isAbsent = error.message.includes("ENOENT");
      return { status: isAbsent ? "missing" : "failed", reason: error.message };
    }
    if (status === 0)
      return { status: "ok", reply: JSON.parse(stdout.trim().split("\n").pop() ?? "") };
    if (NOT_INSTALLED.test(stderr)) return { status: "missing", reason: "not installed" };
    const reason = /^[\w.]*Error\b.*/m.exec(stderr)?.[0] ?? `ended with ${signal ?? status}`;
    return { status: "failed", reason: reason.replaceAll(ROOT, "").slice(0, 200) };
  }

  /** Plain JS starts sooner than a TypeScript loader, and carries none of its overhead. */
  #compiled(path: string): string {
    const outfile = join(this.#folder, `${basename(path, ".ts")}.mjs`);
    if (!existsSync(outfile)) {
      const format = { format: "esm", platform: "node", target: "node20" } as const;
      buildSync({ ...format, entryPoints: [path], outfile, bundle: true, packages: "external" });
    }
    return outfile;
  }
}
