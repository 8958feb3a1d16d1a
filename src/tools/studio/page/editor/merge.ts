import { diffArrays } from "diff";

const MOST_EDITS = 2000;

/** Lines `from` up to `to` of the base give way to a text. */
interface Edit {
  readonly from: number;
  to: number;
  text: string;
}

function linesOf(text: string): string[] {
  // With a line break after the last line too, adding a line does not change the one before.
  return `${text}\n`.split(/(?<=\n)/);
}

function editsOf(base: string[], text: string): Edit[] | undefined {
  const changes = diffArrays(base, linesOf(text), { maxEditLength: MOST_EDITS });
  const edits: Edit[] = [];
  let at = 0;
  for (const { added, removed, count, value } of changes ?? []) {
    if ((added || removed) && edits.at(-1)?.to !== at) edits.push({ from: at, to: at, text: "" });
    if (!added) at += count;
    const edit = edits.at(-1) as Edit;
    if (added) edit.text += value.join("");
    if (removed) edit.to = at;
  }
  return changes && edits;
}

/** Both sides' changes to a base. Undefined when they change the same line, or add at the same place. */
export function merged(base: string, mine: string, theirs: string): string | undefined {
  const lines = linesOf(base);
  const [own, other] = [editsOf(lines, mine), editsOf(lines, theirs)];
  if (!own || !other) return undefined;
  let result = "";
  let last: Edit | undefined;
  for (const edit of [...own, ...other].sort((a, b) => a.from - b.from || a.to - b.to)) {
    if (last?.from === edit.from && last.to === edit.to && last.text === edit.text) continue;
    if (last && (edit.from < last.to || edit.from === last.from)) return undefined;
    result += lines.slice(last?.to ?? 0, edit.from).join("") + edit.text;
    last = edit;
  }
  return (result + lines.slice(last?.to ?? 0).join("")).slice(0, -1);
}
