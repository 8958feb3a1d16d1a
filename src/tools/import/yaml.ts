import type { Node } from "js-yaml";
import { YAML } from "../../load/formats/yaml.js";
import lazy from "../../shared/lazy.cjs";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { keyId } from "../../shared/names.js";
import type { Path } from "./source.js";

/** A key whose value must not be copied, or a comment that sets one. */
export const SECRET =
  /(?:api|access|secret|private)[_-]?key|secret|password|authorization|credential|(?:^|[^a-z]|auth|access)token(?![a-z])/i;
const CONNECTION = /^(?:connection|configuration)$/;

/** A list of a few words, or a schema that only names a type. */
function fitsOnALine(node: Node): boolean {
  if (node.kind === "scalar") return /^[\w.-]{1,20}$/.test(node.value);
  if (node.kind === "sequence")
    return node.items.length <= 8 && node.items.every((item) => item.kind === "scalar" && fitsOnALine(item));
  const [first, ...others] = node.kind === "mapping" ? node.items : [];
  return (
    first?.key.kind === "scalar" &&
    first.key.value === "type" &&
    others.length === 0 &&
    fitsOnALine(first.value)
  );
}

export function toYaml(value: unknown): string {
  const { dump, visit, COLLECTION_STYLE } = lazy.yaml();
  const compact = (node: Node): undefined => {
    if ("items" in node && fitsOnALine(node)) node.style = COLLECTION_STYLE.FLOW;
  };
  return dump(value, {
    lineWidth: -1,
    noRefs: true,
    skipInvalid: true,
    transform: (documents) => visit(documents, compact),
  });
}

export function asComment(yaml: string): string {
  return yaml.replace(/^(?=.*\n)/gm, "# ").replace(/^# $/gm, "#");
}

function keysOf(yaml: string): { path: Path; line: number }[] {
  const keys: { path: Path; line: number }[] = [];
  YAML.visitKeys?.(yaml, DEFAULT_LIMITS, (path, line) => keys.push({ path, line }));
  return keys;
}

/** Each comment, with the key on its line or else the next one. Those that may hold a secret are left out. */
function commentsOf(yaml: string): { path: Path; text: string }[] {
  const lines = yaml.split("\n");
  // A # inside a value is text.
  YAML.parse(yaml, DEFAULT_LIMITS, ({ typed, line }) => {
    for (const [offset, part] of typed.includes("#") ? typed.split("\n").entries() : [])
      lines[line + offset - 1] = lines[line + offset - 1]?.replace(part, "_") ?? "";
    return true;
  });
  const keys = keysOf(yaml);
  return lines.flatMap((line, index) => {
    const text = /(?:^|\s)(#.*)/.exec(line)?.[1];
    const path = keys.find((key) => key.line > index)?.path ?? [];
    const owner = keys.findLast((key) => key.line <= index + 1)?.path ?? [];
    const isPrivate = [path, /^#/.test(line) ? [] : owner].some((one) =>
      one.some((key) => CONNECTION.test(key)),
    );
    const setsSecret = (text?.match(/[\w-]+(?=["']?\s*[:=])/g) ?? []).some((key) => SECRET.test(key));
    return text === undefined || isPrivate || setsSecret || /yaml-language-server/.test(text)
      ? []
      : { path, text };
  });
}

/** What the two spellings of a key share: `tags?(array)` and `tags`, or `input` and `input_schema`. */
const idsOf = (path: Path): string[] =>
  path
    .map((key) =>
      keyId(key.replace(/\??(?:\(.*)?$/, ""))
        .replace(/^(?:inputs?|inputschema)$/, "input")
        .replace(/^(?:outputs?|responseschema)$/, "output"),
    )
    .filter((id) => !["properties", "items", "schema"].includes(id));

/** Puts the comments of `original` above the same keys of `yaml`, or else at its top. */
export function withComments(yaml: string, original: string): string {
  if (!original.includes("#")) return yaml;
  const keys = keysOf(yaml).map(({ path, line }) => ({ ids: idsOf(path), line }));
  const lines = yaml.split("\n");
  const above = lines.map(() => "");
  for (const { path, text } of commentsOf(original)) {
    const ids = idsOf(path);
    const same = keys.filter((key) => key.ids.at(-1) === ids.at(-1));
    const { line = 1 } = same.find((key) => key.ids.join() === ids.join()) ?? same[0] ?? {};
    above[line - 1] += `${/^ */.exec(lines[line - 1] ?? "")?.[0]}${text}\n`;
  }
  return lines.map((line, index) => above[index] + line).join("\n");
}
