import { posix } from "node:path";
import { writeMarks } from "../../resolve/marks.js";
import { mistakeInJsonSchema } from "../../runtime/schema/mistakes.js";
import { isEngineGlobal } from "../../runtime/template/frame.js";
import { asList, asTable } from "../../shared/json-schema.js";
import { BUILT_IN_VARIABLES, RESERVED_KEYS, STRUCTURE_KEYS } from "../../shared/keys.js";
import { isBlock, keyId } from "../../shared/names.js";
import {
  canonicalJson,
  isTable,
  jsonOf,
  mapValues,
  type Table,
  withoutUndefined,
} from "../../shared/values.js";
import { isEmpty } from "./data.js";
import type { Draft } from "./format.js";
import { lineOfOffset, type Source } from "./source.js";
import { layout } from "./templates/layout.js";
import { quote } from "./templates/pieces.js";
import { asComment, SECRET, toYaml, withComments } from "./yaml.js";

/** A source that has been read, and its path in the output folder without the extension. */
export interface Converted {
  readonly source: Source;
  readonly draft: Draft;
  readonly output: string;
  /** The codes of warnings about text that is meant as it is. */
  readonly silenced: Set<string>;
}

const filled = (table: Table): Table =>
  Object.fromEntries(Object.entries(table).filter(([, value]) => !isEmpty(value)));

function lineOfKey({ dataText }: Source, key: string): number {
  return lineOfOffset(dataText, Math.max(0, dataText.indexOf(key)));
}

function withoutSecrets(source: Source, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(source, item));
  if (!isTable(value)) return value;
  const keep = (item: unknown, key: string): unknown => {
    if (typeof item !== "string" || !SECRET.test(key)) return withoutSecrets(source, item);
    source.lose(
      lineOfKey(source, key),
      `"${key}" may be a secret, so it is left out.`,
      "Give it to your SDK's client, or keep it in .secrets.toml.",
    );
    return undefined;
  };
  return withoutUndefined(mapValues(value, keep));
}

function configOf({ source, draft }: Converted): Table {
  const isConfig = ([key, value]: [string, unknown]): boolean => {
    if (value === undefined || value === null) return false;
    if (!RESERVED_KEYS.has(keyId(key)) && !STRUCTURE_KEYS.has(keyId(key))) return true;
    source.lose(
      lineOfKey(source, key),
      `The setting "${key}" is left out, since that key has a meaning of its own here.`,
      "Add it where you call the model.",
    );
    return false;
  };
  return asTable(
    withoutSecrets(source, Object.fromEntries(Object.entries(draft.config ?? {}).filter(isConfig))),
  );
}

/** A table of variables under the names that the template now reads. */
function renamed(source: Source, table: Table = {}): Table {
  return Object.fromEntries(
    Object.entries(table).map(([name, value]) => [source.variables.get(name) ?? name, value]),
  );
}

/** A variable with a built-in's name, such as `today`, must not get the built-in's value when it is absent. */
function inputsOf(source: Source, draft: Draft): { variables: Table; schema: Table | undefined } {
  const variables = { ...renamed(source, draft.variables) };
  const properties = { ...renamed(source, asTable(draft.inputSchema?.properties)) };
  const required = asList(draft.inputSchema?.required).map(
    (name) => source.variables.get(String(name)) ?? name,
  );
  const body = draft.body.map(({ kind, text }) => (kind === "text" ? "" : text)).join("");
  for (const name of source.variables.values()) {
    if (!BUILT_IN_VARIABLES.has(name) && !isEngineGlobal(name)) continue;
    if (name in variables || required.includes(name) || body.includes(`${name}(`) || source.isPartial)
      continue;
    required.push(name);
    source.note(
      1,
      `"${name}" is also the name of a built-in, so it is now required.`,
      "Always pass it, or rename it.",
    );
  }
  // An object would be looped over by its keys, so the schema refuses one.
  for (const name of source.lists)
    properties[name] = { ...asTable(properties[name]), type: ["array", "null"] };
  const fields = filled({ properties, required });
  const schema = draft.inputSchema ?? (isEmpty(fields) ? undefined : { type: "object" });
  return { variables, schema: schema && { ...schema, ...fields } };
}

function keysOf(converted: Converted): Table {
  const { source, draft } = converted;
  const sound = (schema: Table | undefined, key: string): Table | undefined => {
    const mistake = schema && mistakeInJsonSchema(schema);
    if (!mistake) return schema;
    source.lose(
      lineOfKey(source, key),
      `The ${key} schema is left out, since ${mistake}.`,
      "Correct it, and import the file again.",
    );
    return undefined;
  };
  const { description, version, tags } = draft;
  const responseSchema = sound(draft.responseSchema, "output");
  const { variables, schema } = inputsOf(source, {
    ...draft,
    inputSchema: sound(draft.inputSchema, "input"),
  });
  const asText = (value: unknown): unknown =>
    isEmpty(value) || value === ""
      ? undefined
      : (typeof value === "object" ? jsonOf(value) : String(value)).trim();
  const meta = {
    description: asText(description),
    version: asText(version),
    tags: Array.isArray(tags) ? tags.map(String) : tags,
  };
  const rest = filled({ variables, input_schema: schema, response_schema: responseSchema });
  return asTable(writeMarks({ ...filled(meta), ...configOf(converted), ...rest }));
}

/** A variant overrides its prompt, where another tool's stands alone. So it also removes what it does not have. */
function changes(base: Table, own: Table): Table {
  const ownIds = Object.keys(own).map(keyId);
  const changed = Object.entries(own).filter(
    ([key, value]) => canonicalJson(value) !== canonicalJson(base[key]),
  );
  const isMerged = (key: string, value: unknown): boolean =>
    isTable(value) && !key.endsWith("_schema") && Object.keys(base).map(keyId).includes(keyId(key));
  return Object.fromEntries([
    ...changed.map(([key, value]) => [
      key,
      isMerged(key, value) ? { "@replace": true, ...asTable(value) } : value,
    ]),
    ...Object.keys(base).flatMap((key) => (ownIds.includes(keyId(key)) ? [] : [[key, "@del"]])),
  ]);
}

function bodyOf({ draft, output }: Converted): string {
  const body = layout(draft.body).replace(/^(?:[ \t]*\n)+|\n[ \t\n]*$/g, "");
  // Front matter alone would make no prompt. An empty system message is dropped, but would start one in a block's includer.
  return body.trim() !== ""
    ? body
    : `{# No text yet. #}${isBlock(posix.basename(output)) ? "" : "\n<|system|>"}`;
}

function promptFile(converted: Converted, keys: Table): string {
  const { source, draft, silenced } = converted;
  const remarks = asTable(withoutSecrets(source, filled(draft.remarks ?? {})));
  const head = [
    isEmpty(remarks) ? "" : asComment(toYaml(remarks)),
    silenced.size > 0 ? `# promptconf-silence ${[...silenced].join(", ")}\n` : "",
    withComments(isEmpty(keys) ? "" : toYaml(keys), /\.json$/i.test(source.file) ? "" : source.dataText),
  ].join("");
  const body = bodyOf(converted);
  return `${head !== "" || /^\s*(?:---|\+\+\+)/.test(body) ? `---\n${head}---\n` : ""}${body}\n`;
}

/** The files for a prompt and its variants, by their paths in the output folder, each with what it is made from. */
export function filesOf(prompt: Converted, variants: readonly Converted[]): Map<string, [Converted, string]> {
  const files = new Map<string, [Converted, string]>();
  const keys = keysOf(prompt);
  const tables = variants.map((variant) => {
    const block = `_${posix.basename(variant.output)}`;
    const file = promptFile(variant, {});
    const hasOwnFile = file !== `${bodyOf(prompt)}\n`;
    if (hasOwnFile) files.set(`${posix.join(posix.dirname(variant.output), block)}.md`, [variant, file]);
    const template = hasOwnFile ? { template: `{% include ${quote(block)} %}` } : {};
    return [variant.draft.variantOf?.[1], { ...template, ...changes(keys, keysOf(variant)) }];
  });
  const { source, draft, output } = prompt;
  files.set(`${output}.md`, [
    prompt,
    promptFile(prompt, { ...keys, ...filled({ variants: Object.fromEntries(tables) }) }),
  ]);
  const cases = draft.cases?.map((one) => ({ ...one, variables: renamed(source, one.variables) })) ?? [];
  if (cases.length > 0) files.set(`${output}.cases.yaml`, [prompt, toYaml(cases)]);
  return files;
}
