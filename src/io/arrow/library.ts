/**
 * Finds `apache-arrow`, an optional peer. An import would make it required, or need a top-level
 * await, and either would put all of it in the bundle of a page that only reads .npy files.
 */
import { ValueError } from "../../../ir/errors.js";
import { describe } from "../../array/arguments.js";

// biome-ignore lint/suspicious/noTsIgnore: the import fails only in projects without the peer
/** @ts-ignore The declarations must check where the peer is not installed. */
export type Arrow = typeof import("apache-arrow");

export type Table = Arrow["Table"]["prototype"];
export type Vector = Arrow["Vector"]["prototype"];

export interface ArrowOptions {
  /** The module, from `import * as arrow from "apache-arrow"`. Only a browser needs it. */
  arrow?: Arrow;
}

export function arrowLibrary(call: string, given: Arrow | undefined): Arrow {
  if (typeof given?.makeData === "function") return given;
  const modules = globalThis.process?.getBuiltinModule?.("node:module");
  if (given !== undefined || !modules) {
    throw new ValueError(
      `${call}: needs { arrow }, from import * as arrow from "apache-arrow", but got ${describe(given)}`,
    );
  }
  try {
    return modules.createRequire(import.meta.url)("apache-arrow");
  } catch (cause) {
    throw new ValueError(`${call}: needs apache-arrow. Run "npm install apache-arrow".`, { cause });
  }
}
