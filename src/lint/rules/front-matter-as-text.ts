import { type Excerpt, locateIn } from "../../load/formats/parse.js";
import { takenAsWritten, type Warning, type Warnings } from "../rule.js";

const COMMENT_ABOVE =
  /^\s*(?:<!--(?:(?!-->)[\s\S])*-->|\{#(?:(?!#\})[\s\S])*#\})\s*\n(?=(?:---|\+\+\+)[ \t]*\n[a-z_]+ ?[:=])/;
const OPENING = /^\s*(---|\+\+\+)[ \t]*\n/;
/** The first fence is missing, has the wrong length, or was turned into a dash by an editor. */
const BADLY_FENCED = /^(?:(?!---\s)[-–—]+ *\n)?[a-z]\w*:.*\n(?:(?:\w+:| ).*\n)*[-–—]+ *\n/;
const SETTING = /^\s*(?:\{\s*["\w]|[a-z_][\w-]*(?: [a-z]+)?\s*[:=]\s*\S)/;

/** A block that looks like front matter, in a file that was found to have none. */
export function* frontMatterAsText(file: Excerpt): Warnings {
  const { text } = file;
  const warningBelow = (above: string, reason: string, remedy: string): Warning =>
    takenAsWritten(
      `This block is sent as text, since ${reason}.`,
      locateIn(file, { line: above.split("\n").length }),
      `If it is front matter, ${remedy}.`,
    );
  const [block = ""] = BADLY_FENCED.exec(text.slice(0, 2000)) ?? [];
  if (/^(?:model|temperature|max_tokens|maxTokens|description|variables|extends):/m.test(block))
    yield warningBelow("", 'it does not open with "---"', 'put a line of "---" above it and below it');
  if (!text.includes("---") && !text.includes("+++")) return;
  const [comment] = COMMENT_ABOVE.exec(text.slice(0, 2000)) ?? [];
  if (comment) yield warningBelow(comment, "front matter must come first", "move the comment below it");

  const [opening, fence] = OPENING.exec(text) ?? [];
  if (!opening) return;
  const lines = text.slice(opening.length).split("\n");
  const end = lines.findIndex((line) => line.trimEnd() === fence);
  if (end === -1 || !lines.slice(0, end).some((line) => SETTING.test(line))) return;
  const remedy = 'use "key: value" between "---" lines, or "key = value" between "+++" lines';
  yield warningBelow(opening, `its first line is no ${fence === "---" ? "YAML" : "TOML"} key`, remedy);
}
