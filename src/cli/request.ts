/** What both subcommands are given, and the files that both touch. */
import { readFileSync, writeFileSync } from "node:fs";
import { printable } from "../inspect/pictures/drawing.js";
import { readSaved } from "../inspect/serialize.js";
import type { TracedFunction } from "../transforms/signature.js";

export interface Request {
  readonly graph: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly format?: string;
  readonly stage?: string;
  readonly profile?: boolean;
  readonly trace?: string;
}

export interface Streams {
  out(text: string): unknown;
  err(text: string): unknown;
}

/** Does something with a file. An error of the system then names it, which not all of Node's do. */
export function withFile<T>(path: string, act: (path: string) => T): T {
  try {
    return act(path);
  } catch (error) {
    if (error instanceof Error && "syscall" in error) {
      error.message = `${path}: ${/^\w+: ([^,]+)/.exec(error.message)?.[1] ?? error.message}`;
    }
    throw error;
  }
}

export const readGraph = (path: string): TracedFunction =>
  readSaved(
    path,
    withFile(path, (file) => readFileSync(file)),
  );

export const writeText = (path: string, text: string): void =>
  withFile(path, (file) => writeFileSync(file, text));

/** Lines in which a name from a file cannot act as a terminal's control sequence. */
export const forTerminal = (text: unknown): string =>
  `${`${text}`.split("\n").map(printable).join("\n")}\n`;
