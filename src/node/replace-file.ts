import { randomUUID } from "node:crypto";
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";

/** One write takes less than 2 GiB. */
const CHUNK_BYTES = 2 ** 30;

/**
 * Writes a file beside the target, then renames it, so that a reader or a crash finds the old
 * contents or the new. The target keeps its permissions, and a link to it stays a link.
 */
export function replaceFile(path: string, bytes: Uint8Array): void {
  const old = statSync(path, { throwIfNoEntry: false });
  const target = old ? realpathSync(path) : path;
  const draft = join(realpathSync(dirname(target)), `.lazuli-${randomUUID()}.tmp`);
  const file = openSync(draft, "wx");
  try {
    try {
      if (old) fchmodSync(file, old.mode);
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(file, bytes.subarray(done, done + CHUNK_BYTES));
      }
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
