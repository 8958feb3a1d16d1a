import { type StructuredPatchHunk, structuredPatch } from "diff";

const MOST_EDITS = 2000;

function hunksOf(base: string, text: string): StructuredPatchHunk[] | undefined {
  const options = { context: 0, maxEditLength: MOST_EDITS };
  // With a line break after the last line too, adding a line does not change the one before.
  return structuredPatch("", "", `${base}\n`, `${text}\n`, "", "", options)?.hunks;
}

/** Both sides' changes to a base. Undefined when they change the same line, or add at the same place. */
export function merged(base: string, mine: string, theirs: string): string | undefined {
  const [own, other] = [hunksOf(base, mine), hunksOf(base, theirs)];
  if (!own || !other) return undefined;
  const lines = base.split("\n");
  let below: StructuredPatchHunk | undefined;
  // From the end, so that the line numbers hold.
  for (const hunk of [...own, ...other].sort((a, b) => b.oldStart - a.oldStart)) {
    const { oldStart, oldLines } = hunk;
    if (below?.oldStart === oldStart && below.lines.join("\n") === hunk.lines.join("\n")) continue;
    if (below && oldStart + Math.max(oldLines, 1) > below.oldStart) return undefined;
    const added = hunk.lines.filter((line) => line.startsWith("+")).map((line) => line.slice(1));
    lines.splice(oldStart - 1, oldLines, ...added);
    below = hunk;
  }
  return lines.join("\n");
}
