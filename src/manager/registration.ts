import { type CodeDocument, type NamedFiles, settingsInCode } from "../load/documents.js";
import { TemplateText } from "../resolve/tables.js";
import { type Body, DEFINITION } from "../runtime/definition.js";
import type { TemplateSource } from "../runtime/template/contract.js";
import { ConfigValueError } from "../shared/errors.js";
import { once } from "../shared/memo.js";
import { findName, keyId, namespaceOf } from "../shared/names.js";
import { isTable, kindOf, mapValues, ownValue, type Table } from "../shared/values.js";

/** A text prompt's file, whose front matter lies just under the definition's settings. */
export interface TemplateFile {
  readonly path: string;
  readonly files: NamedFiles;
}

/** A prompt that is made in code. */
export interface Definition {
  /** Names it in `inspect` and in errors. */
  readonly label: string;
  readonly isBlock: boolean;
  /** Like front matter. Its `variables` are literal. It may throw, which fails this prompt alone. */
  settings(): Table;
  /** Its template. With a `body`, the text is never rendered, and only stands for it in the fingerprint. */
  source(): TemplateSource | TemplateFile;
  readonly body?: Body;
}

function definitionOf(given: unknown): Definition {
  const define = (given as { [DEFINITION]?: () => Definition } | undefined)?.[DEFINITION];
  if (typeof define === "function") return define.call(given);
  throw new ConfigValueError(`register() takes a prompt, but was given ${kindOf(given)}.`, {
    remedy: 'Give a class that extends Prompt from "promptconf/code", or an instance of one.',
  });
}

function isSame(one: unknown, other: unknown): boolean {
  if (!(isTable(one) && isTable(other)) && !(Array.isArray(one) && Array.isArray(other)))
    return Object.is(one, other);
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length &&
    keys.every((key) => isSame(Reflect.get(one, key), Reflect.get(other, key)))
  );
}

/** A variant overrides the files, so what its class only inherits must not undo them. */
function changesIn(variant: Table, base: Table): Table {
  const changes = Object.entries(variant).flatMap(([key, value]) => {
    const inherited = ownValue(base, key);
    if (isSame(value, inherited)) return [];
    // Part of a schema is no schema.
    const isPart = isTable(value) && isTable(inherited) && !/^(?:input|response)schema$/.test(keyId(key));
    return [[key, isPart ? changesIn(value, inherited) : value]];
  });
  return Object.fromEntries(changes);
}

/** A body is never only inherited, since it may read any field or method of its class. */
function inheritsTemplate(variant: Definition, base: Definition): boolean {
  if (variant.body || base.body) return false;
  const [one, other] = [variant.source(), base.source()];
  return "path" in one
    ? "path" in other && one.path === other.path
    : "text" in other && one.text === other.text;
}

/** A prompt and its variants are one document, and each may bring a file. */
function filesWith({ path, files }: TemplateFile, earlier: NamedFiles | undefined): NamedFiles {
  return { ...files, text: (name) => (name === path ? files : (earlier ?? files)).text(name) };
}

/** The arguments of `register` as a document, which lies under every file. */
export function codeDocument(written: string, prompt: unknown, options: unknown = {}): CodeDocument {
  const name = findName("", written, () => true);
  const { variants = {}, ...unknown } = isTable(options) ? options : { options };
  if (name === undefined || !isTable(variants) || Object.keys(unknown).length > 0) {
    throw new ConfigValueError("register() was given something that it does not take.", {
      remedy: 'Call register("name", Class, { variants: { cot: Subclass } }?).',
    });
  }
  const base = definitionOf(prompt);
  const others = mapValues(variants, definitionOf);
  // Like a local file, code stays with its process: it is never exported or published.
  const provenance = { loader: "code", source: base.label, tier: "local" } as const;
  const read = once(() => {
    let files: NamedFiles | undefined;
    const templateOf = (definition: Definition): TemplateText | string => {
      const source = definition.source();
      if (!("path" in source)) return new TemplateText(source, namespaceOf(name), definition.body);
      files = filesWith(source, files);
      return source.path;
    };
    const settings = base.settings();
    const tables = mapValues(others, (given) => {
      const other = given as Definition;
      const changes = changesIn(other.settings(), settings);
      return inheritsTemplate(other, base) ? changes : { ...changes, template: templateOf(other) };
    });
    const all = { ...(isTable(settings.variants) && settings.variants), ...tables };
    const table = {
      ...settings,
      template: templateOf(base),
      ...(Object.keys(all).length > 0 && { variants: all }),
    };
    return { ...settingsInCode("code", base.label, table), ...provenance, ...(files && { files }) };
  });
  return { kind: "code", ...provenance, name, isBlock: base.isBlock, read };
}
