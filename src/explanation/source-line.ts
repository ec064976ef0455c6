/** Finds the user's line in the call stack, for debug mode. */

/** Deep enough for the library's own frames under nested transforms. */
const STACK_DEPTH = 128;

/** The `file:line:column` that ends a frame, as V8 (`at f (…)`) and other engines (`f@…`) write it. */
const LOCATION = /(?:^\s*at (?:async )?(?:.*? \()?|@)(.+:\d+:\d+)\)?$/;

const THIS_FILE = /src[\\/]explanation[\\/]source-line\.[jt]s\b.*$/;
const LIBRARY_FOLDER = /^(?:src|ir|passes|runtime)[\\/]/;

function callStack(): string[] {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_DEPTH;
  const { stack = "" } = new Error();
  Error.stackTraceLimit = limit;
  return stack
    .split("\n")
    .flatMap((frame) => LOCATION.exec(frame)?.[1].replace(/^file:\/\//, "") ?? []);
}

/**
 * The innermost frame that is outside Lazuli. The top frame is in this file, and so shows where
 * Lazuli is. In a bundle that also holds the user's code, the two cannot be told apart.
 */
export function callersLine(): string | undefined {
  const [own = "", ...callers] = callStack();
  const root = own.replace(THIS_FILE, "");
  const bundle = own.replace(/\d+:\d+$/, "");
  const isOurs = (location: string): boolean =>
    location.startsWith(bundle) ||
    (location.startsWith(root) && LIBRARY_FOLDER.test(location.slice(root.length)));
  return callers.find((location) => !isOurs(location) && !location.startsWith("node:"));
}
