/** `lazuli/node`: arrays from and to files on disk. */
import "../index.js";

export { load, save } from "./files.js";
export type { LoadOptions, SaveOptions } from "./formats.js";
