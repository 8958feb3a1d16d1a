import { posix } from "node:path";
import { writeMarks } from "../../resolve/marks.js";
import { mistakeInJsonSchema } from "../../runtime/schema/mistakes.js";
import { asTable } from "../../shared/json-schema.js";
import { RESERVED_KEYS, STRUCTURE_KEYS } from "../../shared/keys.js";
import { isBlock, joinName, keyId } from "../../shared/names.js";
import {
  canonicalJson,
  isTable,
  jsonOf,
  mapValues,
  type Table,
  withoutUndefined,
} from "../../shared/values.js";
import { isEmpty, withoutEmpty } from "./field.js";
import type { Draft } from "./format.js";
import { Excerpt, type Place } from "./place.js";
import { freeName, type Source } from "./source.js";
import { layout } from "./templates/layout.js";
import { endsMessage, hasRoles, type Piece, quote, tagName } from "./templates/pieces.js";
import { inputSchemaOf, renamed, withEmptyDefaults } from "./variables.js";
import { asComment, SECRET, toYaml, withComments } from "./yaml.js";

/** A prompt in our format, before its variants are added. */
export interface Converted extends Pick<Draft, "variantOf"> {
  readonly source: Source;
  readonly frontMatter: Table;
  readonly body: string;
  /** As YAML, or empty. */
  readonly remarks: string;
  readonly cases: string;
  /** The codes of warnings about text that is meant as it is. */
  readonly silenced: Set<string>;
}

export interface OutputFile {
  /** In the output folder. */
  readonly path: string;
  readonly text: string;
  readonly from: Converted;
}

const yamlOrNothing = (value: unknown): string => (isEmpty(value) ? "" : toYaml(value));

function firstMention(source: Source, key: string): Place {
  return new Excerpt(source, source.dataText).slice(Math.max(0, source.dataText.indexOf(key)));
}

function withoutSecrets(source: Source, table: Table): Table {
  const clean = (value: unknown, key = ""): unknown => {
    if (!SECRET.test(key) || ![value].flat().some((item) => typeof item === "string")) {
      if (Array.isArray(value)) return value.map((item) => clean(item));
      return isTable(value) ? withoutSecrets(source, value) : value;
    }
    const remedy = "Give it to your SDK's client, or keep it in .secrets.toml.";
    firstMention(source, key).lose(`"${key}" may be a secret, so it is left out.`, remedy);
    return undefined;
  };
  return withoutUndefined(mapValues(table, clean));
}

function configOf(source: Source, { config = {} }: Draft): Table {
  const allowed = (value: unknown, key: string): unknown => {
    if (value === undefined || value === null) return undefined;
    if (!RESERVED_KEYS.has(keyId(key)) && !STRUCTURE_KEYS.has(keyId(key))) return value;
    const problem = `The setting "${key}" is left out, since that key has a meaning of its own here.`;
    firstMention(source, key).lose(problem, "Add it where you call the model.");
    return undefined;
  };
  return withoutSecrets(source, mapValues(config, allowed));
}

function validSchema(source: Source, schema: Table | undefined, key: string): Table | undefined {
  const mistake = schema && mistakeInJsonSchema(schema);
  if (!mistake) return schema;
  const remedy = "Correct it, and import the file again.";
  firstMention(source, key).lose(`The ${key} schema is left out, since ${mistake}.`, remedy);
  return undefined;
}

function asText(value: unknown): string | undefined {
  if (isEmpty(value) || value === "") return undefined;
  return (typeof value === "object" ? jsonOf(value) : String(value)).trim();
}

function frontMatterOf(source: Source, draft: Draft): Table {
  const meta = {
    description: asText(draft.description),
    version: asText(draft.version),
    tags: Array.isArray(draft.tags) ? draft.tags.map(String) : draft.tags,
  };
  const output = validSchema(source, draft.responseSchema, "output");
  const input = inputSchemaOf(source, draft, validSchema(source, draft.inputSchema, "input"));
  const rest = { variables: renamed(source, draft.variables), input_schema: input, response_schema: output };
  return asTable(writeMarks({ ...withoutEmpty(meta), ...configOf(source, draft), ...withoutEmpty(rest) }));
}

function bodyOf({ output }: Source, draft: Draft): string {
  const body = layout(draft.body).replace(/^(?:[ \t]*\n)+|\n[ \t\n]*$/g, "");
  if (body.trim() !== "") return body;
  // Front matter alone would make no prompt. An empty system message is dropped, but would start one in a block's includer.
  return `{# No text yet. #}${isBlock(posix.basename(output)) ? "" : "\n<|system|>"}`;
}

/** A message's text is trimmed, also where media stands before or after it. */
function noteSpaceAtMedia(source: Source, body: readonly Piece[]): void {
  // A NUL stands for media, and a bar for the border of a message.
  const outline = body.map((piece) => {
    if (piece.kind === "text") return piece.text.replace(/\S/g, "x");
    return tagName(piece) === "media" ? "\0" : endsMessage(piece) ? "|" : piece.kind === "tag" ? "" : "x";
  });
  if (hasRoles(body) && /x\s+\0[\s\0]*\||\|[\s\0]*\0\s+x/.test(`|${outline.join("")}|`))
    source.content.note(
      "White space is dropped between a message's text and the media before or after it.",
      "The two are still separate parts, so usually nothing needs doing.",
    );
}

export function convert(source: Source, read: Draft): Converted {
  const draft = withEmptyDefaults(source, read);
  noteSpaceAtMedia(source, draft.body);
  const converted = {
    source,
    variantOf: draft.variantOf,
    frontMatter: frontMatterOf(source, draft),
    body: bodyOf(source, draft),
    remarks: yamlOrNothing(withoutSecrets(source, withoutEmpty(draft.remarks ?? {}))),
    cases: yamlOrNothing(draft.cases?.map((one) => ({ ...one, variables: renamed(source, one.variables) }))),
    silenced: new Set<string>(),
  };
  // What cannot be written as YAML fails here, alone.
  filesOf(converted, []);
  return converted;
}

function promptFile({ source, body, remarks, silenced }: Converted, frontMatter: Table): string {
  const head = [
    asComment(remarks),
    silenced.size > 0 ? `# promptconf-silence ${[...silenced].join(", ")}\n` : "",
    withComments(yamlOrNothing(frontMatter), /\.json$/i.test(source.file) ? "" : source.dataText),
  ].join("");
  return `${head !== "" || /^\s*(?:---|\+\+\+)/.test(body) ? `---\n${head}---\n` : ""}${body}\n`;
}

/** A variant overrides its prompt, where another tool's stands alone. So it also removes what it does not have. */
function overrides(base: Table, own: Table): Table {
  const has = (table: Table, key: string): boolean => Object.keys(table).map(keyId).includes(keyId(key));
  const changed = mapValues(own, (value, key) => {
    if (canonicalJson(value) === canonicalJson(base[key])) return undefined;
    const wouldMerge = isTable(value) && !key.endsWith("_schema") && has(base, key);
    return wouldMerge ? { "@replace": true, ...value } : value;
  });
  const removed = mapValues(base, (_, key) => (has(own, key) ? undefined : "@del"));
  return { ...withoutUndefined(changed), ...withoutUndefined(removed) };
}

/** The files for a prompt and its variants. A variant with other text gets a block. */
export function filesOf(prompt: Converted, variants: readonly Converted[]): OutputFile[] {
  const { output, siblings } = prompt.source;
  const files: OutputFile[] = [];
  const tables = variants.map((variant) => {
    const table = overrides(prompt.frontMatter, variant.frontMatter);
    const text = promptFile(variant, {});
    if (text === `${prompt.body}\n`) return [variant.variantOf?.name, table];
    const { dir, base } = posix.parse(variant.source.output);
    const nameOf = (path: string): string => joinName("", ...path.split("/"));
    const isTaken = (name: string): boolean =>
      siblings.some((one) => nameOf(one.output) === nameOf(posix.join(dir, name)));
    const block = freeName(`_${base}`, isTaken);
    files.push({ path: posix.join(dir, `${block}.md`), text, from: variant });
    return [variant.variantOf?.name, { template: `{% include ${quote(block)} %}`, ...table }];
  });
  const frontMatter = { ...prompt.frontMatter, ...withoutEmpty({ variants: Object.fromEntries(tables) }) };
  files.push({ path: `${output}.md`, text: promptFile(prompt, frontMatter), from: prompt });
  if (prompt.cases) files.push({ path: `${output}.cases.yaml`, text: prompt.cases, from: prompt });
  return files;
}
