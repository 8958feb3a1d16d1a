// Loading js-yaml costs more than all the rest of reading a first prompt, and most front matter is a few `key: value`
// lines. Those are read here, but only where YAML leaves no choice: on any doubt, the whole text goes to js-yaml.

import { lineCounter, type Scalar } from "./format.js";

/** One line, whose value is a decimal, words, or quoted ASCII with no quote or backslash in it. */
const ENTRY =
  /\n*([a-z]\w{0,63}): (?:((?:0|[1-9]\d{0,8})(?:\.\d{1,9})?)|([A-Za-z][\w ,./()'?-]*)|(["'])([ !#-&(-[\]-~]*)\4)\n+/y;
const KEYWORDS = ["true", "false", "null"];
/** A longer text that failed at its end would have been read twice. */
const LONGEST = 2000;

/** The table and its values as js-yaml gives them. Undefined for any text that is not just such lines. */
export function readFlatYaml(text: string): { data: object; scalars: Scalar[] } | undefined {
  if (text.length > LONGEST) return undefined;
  const data: Record<string, unknown> = {};
  const scalars: Scalar[] = [];
  const lineAt = lineCounter(text);
  for (ENTRY.lastIndex = 0; ENTRY.lastIndex < text.length; ) {
    const entry = ENTRY.exec(text);
    if (!entry) return undefined;
    const [whole, key = "", number, words = "", quote, quoted] = entry;
    const isBoolean = words === "true" || words === "false";
    if (key in data || KEYWORDS.includes(key) || words.endsWith(" ")) return undefined;
    if (!isBoolean && KEYWORDS.includes(words.toLowerCase())) return undefined;
    const typed = number ?? quoted ?? words;
    data[key] = number ? Number(number) : isBoolean ? words === "true" : typed;
    const style = quote === '"' ? "double" : quote ? "single" : "plain";
    const line = lineAt(entry.index + whole.indexOf(key));
    scalars.push({ path: [key], line, style, typed, text: typed, isLoneKey: false, followsComment: false });
  }
  return { data, scalars };
}
