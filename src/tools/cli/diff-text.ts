import { diffWordsWithSpace, structuredPatch } from "diff";
import { jsonOf } from "../../shared/values.js";
import { type Change, identityOf } from "../review/changes.js";
import type { Difference } from "../review/compare.js";
import type { Colours } from "./colour.js";
import { someOf } from "./output.js";
import { safeLine, safeText } from "./safe-text.js";

const CONTEXT = 2;
/** Past this many edits, a text is shown as replaced, since finding the shortest way would take too long. */
const MOST_EDITS = 2000;
const WIDEST_INLINE = 60;

/** A line that was edited, with the words that changed picked out, since a prompt's lines are often paragraphs. */
function editedLine(before: string, after: string, { red, green, inverse }: Colours): string[] {
  const words = diffWordsWithSpace(before, after, { maxEditLength: 100 }) ?? [];
  const kept = words.reduce(
    (sum, { added, removed, value }) => sum + (added || removed ? 0 : value.length),
    0,
  );
  if (kept * 2 < Math.min(before.length, after.length) || kept === 0)
    return [red(`- ${before}`), green(`+ ${after}`)];
  const side = (own: "added" | "removed", other: "added" | "removed"): string =>
    words.map((word) => (word[other] ? "" : word[own] ? inverse(word.value) : word.value)).join("");
  return [red(`- ${side("removed", "added")}`), green(`+ ${side("added", "removed")}`)];
}

function hunkLines(lines: readonly string[], colours: Colours): string[] {
  const signAt = (index: number): string => lines[index]?.[0] ?? " ";
  const textAt = (index: number): string => safeLine(lines[index]?.slice(1) ?? "");
  const isEdit = (index: number): boolean =>
    /^[^-]-\+[^+]$/.test([-1, 0, 1, 2].map((step) => signAt(index + step)).join(""));
  return lines.flatMap((_line, index) => {
    if (isEdit(index - 1)) return [];
    if (isEdit(index)) return editedLine(textAt(index), textAt(index + 1), colours);
    const paint = { "-": colours.red, "+": colours.green }[signAt(index)] ?? String;
    return paint(`${signAt(index)} ${textAt(index)}`);
  });
}

function textDiff(before: string | undefined, after: string | undefined, colours: Colours): string[] {
  const options = { context: CONTEXT, maxEditLength: MOST_EDITS };
  const patch =
    before === undefined || after === undefined
      ? undefined
      : structuredPatch("", "", `${before}\n`, `${after}\n`, "", "", options);
  if (patch) {
    return patch.hunks.flatMap(({ lines, newStart }) => [
      ...(newStart > 1 ? [colours.dim("…")] : []),
      ...hunkLines(lines, colours),
    ]);
  }
  const signed = (sign: string, text: string | undefined): string[] =>
    text?.split("\n").map((line) => sign + line) ?? [];
  return hunkLines([...signed("-", before), ...signed("+", after)], colours);
}

function labelOf({ kind, key }: Change): string {
  if (kind === "template" || kind === "setting" || key.endsWith("_schema")) return key;
  return `${kind === "parent" ? "template of parent" : kind} ${key}`;
}

/** Writes differences as text. A long change that several prompts share is shown once. */
export class DiffText {
  readonly #shownIn = new Map<string, string>();

  constructor(
    readonly colours: Colours,
    /** A difference that is in all of these names none. */
    readonly environments: readonly string[],
  ) {}

  linesOf({ name, variant, status, environments, changes, errorBefore, errorAfter }: Difference): string[] {
    const { bold, green, red, yellow } = this.colours;
    const title = variant === undefined ? name : `${name}, variant ${variant}`;
    const where = this.environments.every((env) => environments.includes(env))
      ? ""
      : ` in ${someOf(environments)}`;
    const paint = { added: green, removed: red, changed: yellow }[status];
    const errors = Object.entries({ before: errorBefore, after: errorAfter }).flatMap(([side, message]) =>
      message === undefined ? [] : `  ${red(`broken ${side}`)}: ${safeText(message.split("\n")[0] ?? "")}`,
    );
    return [
      `${paint(status)} ${bold(safeLine(title))}${safeLine(where)}`,
      ...errors,
      ...(status === "removed" ? [] : changes.flatMap((change) => this.#changeLines(change, title + where))),
      "",
    ];
  }

  #changeLines(change: Change, title: string): string[] {
    const { dim, green, red } = this.colours;
    const { kind, before, after, parent, file } = change;
    const origin = [parent === undefined ? [] : `through parent ${parent}`, file ?? []].flat().join(", ");
    const label = `  ${safeLine(labelOf(change))}`;
    const tail = origin === "" ? "" : dim(safeLine(` (${origin})`));
    const [was, is] = [before, after].map((value) => (value === undefined ? "(none)" : jsonOf(value))) as [
      string,
      string,
    ];
    if (was === is) return [`${label}: a secret differs${tail}`];
    const isText = kind === "template" || kind === "parent" || kind === "include";
    if (!isText && kind !== "schema" && Math.max(was.length, is.length) <= WIDEST_INLINE)
      return [`${label}: ${red(safeLine(was))} -> ${green(safeLine(is))}${tail}`];

    // The same text is one prompt's template and another's include.
    const identity = identityOf({ kind: "template", key: "", before, after });
    const earlier = this.#shownIn.get(identity);
    if (earlier !== undefined) return [`${label}: as in ${safeLine(earlier)}${tail}`];
    this.#shownIn.set(identity, title);
    const areTexts = [before, after].every((value) => value === undefined || typeof value === "string");
    const textOf = (value: unknown): string | undefined =>
      areTexts || value === undefined ? (value as string | undefined) : jsonOf(value, 2);
    return [
      label + tail,
      ...textDiff(textOf(before), textOf(after), this.colours).map((line) => `    ${line}`),
    ];
  }
}
