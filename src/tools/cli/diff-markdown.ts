import picocolors from "picocolors";
import type { Difference } from "../review/compare.js";
import { DiffText } from "./diff-text.js";
import { counted } from "./output.js";

/** GitHub refuses a comment of more than 65,536 characters. */
const LONGEST = 60_000;

/** More backticks than the text has in a row, so that nothing in it is taken for Markdown, HTML or a mention. */
function fenceFor(text: string, least: number): string {
  return "`".repeat(
    (text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length + 1), least),
  );
}

function code(text: string): string {
  const fence = fenceFor(text, 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : fence + text + fence;
}

/** Differences as a comment for a pull request. */
export function markdownOf(
  summary: string,
  differences: readonly Difference[],
  environments: readonly string[],
  breaking: readonly string[] = [],
): string[] {
  const text = new DiffText(picocolors.createColors(false), environments);
  let room = LONGEST;
  const warnings = breaking.flatMap((line) => {
    const item = `> ${code(line)}\n`;
    if (item.length > room) return [];
    room -= item.length + 1;
    return item;
  });
  const sections = differences.flatMap((difference) => {
    const [title = "", ...lines] = text.linesOf(difference);
    // The signs must start their lines to be coloured.
    const body = lines
      .map((line) => line.replace(/^ {4}/, ""))
      .join("\n")
      .trimEnd();
    const fence = fenceFor(body, 3);
    const heading = `#### ${difference.status} ${code(title.slice(difference.status.length + 1))}`;
    const section = body === "" ? `${heading}\n` : `${heading}\n\n${fence}diff\n${body}\n${fence}\n`;
    if (section.length > room) return [];
    room -= section.length + 1;
    return section;
  });
  const left = differences.length - sections.length + breaking.length - warnings.length;
  const rest =
    left > 0 ? [`No room is left for ${counted(left, "more change")}. \`promptconf diff\` shows all.`] : [];
  return [`### ${summary.replace(/[\\`*_[\]<>&@#~|]/g, "\\$&")}`, "", ...warnings, ...sections, ...rest];
}
