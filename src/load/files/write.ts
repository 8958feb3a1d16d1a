import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A reader sees the old content or the new, never a part. `beforeRename` may throw to keep the old. */
export function writeAtomically(
  path: string,
  content: string | Uint8Array,
  beforeRename?: (draft: string) => void,
): void {
  mkdirSync(dirname(path), { recursive: true });
  // Imported, it would load at every start.
  const { randomUUID } = process.getBuiltinModule("node:crypto");
  const draft = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, content, { flush: true });
    beforeRename?.(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

export function readIfPresent(path: string): string | undefined {
  return statSync(path, { throwIfNoEntry: false }) && readFileSync(path, "utf8");
}
