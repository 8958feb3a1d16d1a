import { NUMBER_KEYS, TEXT_KEYS } from "../../shared/keys.js";
import lazy from "../../shared/lazy.cjs";
import { keyId } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import { type KeyVisitor, ParseError, type Scalar, type ScalarVisitor } from "./format.js";

// The `ini` package refuses nothing. It cuts a value at any `;` or `#`, takes a line that it cannot read for a key, and
// lets the last of two keys win. So it is given one entry at a time, and only one that it reads whole.

const COMMENT = String.raw`(?:\s*[;#].*)?$`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const HEADER = new RegExp(String.raw`^(\[+)([^[\]]+)(\]+)${COMMENT}`);
const ENTRY = /^([^=:;#"'[\]]+)(\[\])?\s*=\s*(.*)$/s;
const QUOTED_ITEMS = new RegExp(String.raw`^((?:${QUOTED})(?:\s*,\s*(?:${QUOTED}))*(\s*,)?)${COMMENT}`);
const BLOCK = new RegExp(String.raw`^("""|''')\n?([^]*?["']*)\1${COMMENT}`);

type Refuse = (reason: string, remedy: string) => never;
type Value = Pick<Scalar, "style" | "typed"> & { readonly value: unknown };

const decoded = (typed: string): unknown => lazy.ini().decode(`key=${typed}`).key;

function unquoted(typed: string, refuse: Refuse): unknown {
  // `ini` would read '5' as a number.
  if (typed.startsWith("'")) return typed.slice(1, -1);
  const text = lazy.ini().unsafe(typed.replaceAll("\t", "\\t"));
  if (text.length < typed.length) return text;
  return refuse("a backslash in double quotes starts no escape", "Double it, or use single quotes.");
}

/** Empty for a variable, whose name says nothing of its type. */
function idOf(path: readonly string[]): string {
  const ids = path.map(keyId);
  return ids.slice(0, -1).includes("variables") ? "" : (ids.at(-1) as string);
}

function mayBeList(text: string, id: string): boolean {
  const items = text.split(",").map((item) => item.trim());
  return items.length > 1 && (id.startsWith("stop") || items.every((item) => /^(?:\S*|["'].*)$/.test(item)));
}

/** INI has no types, so a bare value takes that of its key, or else one that prints as it was typed. */
function typedValue(text: string, path: readonly string[], refuse: Refuse): unknown {
  const id = idOf(path);
  if (TEXT_KEYS.has(id) || keyId(path.at(-2) ?? "") === "secrets" || text.startsWith("@")) return text;
  if (/^(?:true|false|null)$/i.test(text)) return JSON.parse(text.toLowerCase());
  const number = text === "" ? Number.NaN : Number(text);
  if (Number.isFinite(number) && (String(number) === text || NUMBER_KEYS.has(id))) return number;
  if (NUMBER_KEYS.has(id))
    refuse(`"${path.at(-1)}" is no number`, "Write one such as 0.2, or put it in quotes.");
  if (/^(?:\[\s*["'\d\]{]|\{\s*["}]).*$/.test(text) && /[\]}]$/.test(text))
    refuse(
      "this looks like JSON",
      'For a list or table, put "@json " before it. For text, put it in single quotes.',
    );
  // Dynaconf reads `a, b` as a list, and other programs as text.
  if (id !== "" && id !== "tags" && path.length > 1 && mayBeList(text, id))
    refuse("this may be a list or one text", 'Quote each item, as in "a", "b", or quote the whole.');
  return text;
}

function readValue(typed: string, path: readonly string[], refuse: Refuse): Value {
  const block = BLOCK.exec(typed)?.[2];
  if (block !== undefined) return { style: "block", typed: block, value: block };
  if (/^(?:"""|''')/.test(typed)) refuse("triple quotes do not close at the end of a line", "Close them.");
  const [, quoted, comma] = QUOTED_ITEMS.exec(typed) ?? [];
  if (quoted !== undefined) {
    const items = (quoted.match(new RegExp(QUOTED, "g")) ?? []).map((item) => unquoted(item, refuse));
    const text = String(items[0]);
    // Many people quote every value, and "false" as text would pass every test.
    const isTyped =
      /^(?:true|false)$/i.test(text) || (NUMBER_KEYS.has(idOf(path)) && /^-?\d*\.?\d+$/.test(text));
    const value = items.length > 1 || comma ? items : isTyped ? typedValue(text, path, refuse) : text;
    return { style: typed.startsWith('"') ? "double" : "single", typed: quoted.slice(1, -1), value };
  }
  if (/^(["'])(?!.*\1)/.test(typed))
    refuse("a quote is not closed", 'Close it. For several lines, put the text between """ and """.');
  // After one word and a space, it can only be a comment.
  const isTemplate = keyId(path.at(-1) ?? "") === "template";
  const bare = (!isTemplate && /^((?:@\w+ )?[^\s;#]+)\s+[;#](?:\s|$)/.exec(typed)?.[1]) || typed;
  if (/(?<!\\)[;#]/.test(bare))
    refuse(
      '";" or "#" would cut this value short',
      "Put the value in quotes, or the comment on its own line.",
    );
  // `ini` would halve a double backslash, and take the ends off 'a' or 'b'. A letter in front also keeps it text.
  const text = String(decoded(`x${bare.replaceAll("\\\\", "\\\\\\\\")}`)).slice(1);
  return { style: "plain", typed: bare, value: typedValue(text, path, refuse) };
}

export function readIni(text: string, onKey?: KeyVisitor, onScalar?: ScalarVisitor): unknown {
  const root: Record<string, unknown> = Object.create(null);
  const lines = text.split("\n");
  /** The names in the open `[section]`, its `[[subsection]]` and so on. */
  const headers: string[][] = [];
  let keyIndent = Number.POSITIVE_INFINITY;
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const whole = lines[index] as string;
    if (/^\s*(?:[;#]|$)/.test(whole)) continue;
    const refuse: Refuse = (reason, remedy) => {
      throw new ParseError(reason, { line }, { remedy });
    };
    const partsOf = (name: string): string[] =>
      name.split(".").map((part) => part.trim() || refuse("a name is empty", "Take the stray dot out."));
    const twice = (): never =>
      refuse("duplicated key", 'Remove one of them. For a list, write key = "a", "b".');
    const tableAt = (path: readonly string[]): Record<string, unknown> =>
      path.reduce((table, key, depth) => {
        onKey?.(path.slice(0, depth + 1), line);
        if (!(key in table)) table[key] = Object.create(null);
        return isTable(table[key]) ? (table[key] as Record<string, unknown>) : twice();
      }, root);

    const [, opening = "", name, closing = ""] = HEADER.exec(whole.trim()) ?? [];
    const indent = whole.search(/\S/);
    if (name !== undefined && (indent <= keyIndent || opening.length > 1)) {
      if (opening.length !== closing.length || opening.length > headers.length + 1)
        refuse("these brackets do not fit the section above", "Write the whole name, as in [default.reply].");
      headers.splice(opening.length - 1, headers.length, partsOf(name));
      tableAt(headers.flat());
      keyIndent = Number.POSITIVE_INFINITY;
      continue;
    }
    const [, key, brackets, first = ""] = ENTRY.exec(whole.trimStart()) ?? [];
    if (key === undefined || indent > keyIndent) {
      const reason =
        key === undefined
          ? "this line is no key = value"
          : "this line is indented like more of the value above";
      refuse(
        reason,
        'Write key = value, with the keys of a section in line. For several lines, put the text between """ and """.',
      );
    }
    keyIndent = indent;
    let typed = first;
    const quotes = /^(?:"""|''')/.exec(first)?.[0];
    for (
      let rest = first.slice(3);
      quotes && !rest.includes(quotes) && index + 1 < lines.length;
      typed += `\n${rest}`
    )
      rest = lines[++index] as string;

    const path = [...headers.flat(), ...partsOf(key as string)];
    const { value, ...scalar } = readValue(typed.trimEnd(), path, refuse);
    const [table, last] = [tableAt(path.slice(0, -1)), path.at(-1) as string];
    const earlier = table[last];
    if (brackets && Array.isArray(earlier)) earlier.push(value);
    else table[last] = last in table ? twice() : brackets ? [value] : value;
    onKey?.(path, line);
    // A bare value is typed above so that it loses nothing, which is all that the rules for those look for.
    if (scalar.style !== "plain" || typeof value === "string")
      onScalar?.({ ...scalar, path, line, style: scalar.style === "plain" ? "single" : scalar.style });
  }
  return root;
}
