import { asList, asTable } from "../../../shared/json-schema.js";
import type { Table } from "../../../shared/values.js";
import { hasData, tableAt } from "../data.js";
import { type Draft, type ImportFormat, includeOf, type Outputs } from "../format.js";
import type { Source } from "../source.js";
import { fromMustache } from "../templates/mustache.js";
import { lost } from "../templates/pieces.js";
import { fromMessages, fromPlaceholders, isChat, type Translate } from "./messages.js";

const REFERENCE = /@@@langfusePrompt:name=([^|]*)\|(label|version)=(.*?)@@@/;
/** What Langfuse's JavaScript SDK reads as Mustache, and its Python SDK leaves as text. */
const MUSTACHE = /\{\{\s*(?:[#^&{!]\s*\w|\w+\.\w)/;

const promptOf = (source: Source): Table => asTable(source.valueAt(source.entry?.path ?? []));
const labelsOf = (prompt: Table): readonly unknown[] => asList(prompt.labels);

function isPrompt(value: unknown): boolean {
  const { type, prompt } = asTable(value);
  return isChat(prompt) || (type === "text" && typeof prompt === "string");
}

/** An export lists many prompts, perhaps in every version. Each is taken as the SDKs fetch it: in production. */
function entries(source: Source): Source[] {
  const path = "prompts" in promptOf(source) ? ["prompts"] : [];
  const listed = source.valueAt(path);
  if (!Array.isArray(listed)) return [source];
  const all = listed.map(asTable);
  const rank = (prompt: Table): number =>
    labelsOf(prompt).includes("production") ? Number.MAX_VALUE : Number(prompt.version ?? 0);
  return [...new Set(all.map(({ name }) => name))].map((name) => {
    const versions = all.filter((prompt) => prompt.name === name);
    const chosen = versions.reduce((best, prompt) => (rank(prompt) >= rank(best) ? prompt : best));
    const at = [...path, `${all.indexOf(chosen)}`];
    const entry = source.entryAt(at, String(name ?? "prompt"));
    if (versions.length > 1)
      entry.note(
        at,
        "Of several versions, the one in production is imported, or else the newest.",
        "Add any other that you use as a variant.",
      );
    return entry;
  });
}

function translator(outputs: Outputs): Translate {
  const translate: Translate = (from) => {
    const match = REFERENCE.exec(from.text);
    if (!match) return MUSTACHE.test(from.text) ? fromMustache(from, {}) : fromPlaceholders(from);
    const { 0: written, 1: name, 2: key, 3: wanted, index } = match;
    const target = [...outputs.keys()].find((other) => {
      if (!other.entry && !LANGFUSE.recognizes?.(other)) return false;
      const prompt = promptOf(other);
      const choices = key === "label" ? labelsOf(prompt) : [String(prompt.version)];
      return prompt.name === name && choices.includes(wanted);
    });
    const included = target
      ? includeOf(from.source, target, outputs)
      : lost(
          from,
          1,
          written,
          `The prompt "${name}" with the ${key} ${wanted} is not among those that are imported.`,
          "Write an {% include %} there.",
        );
    return [
      ...translate({ ...from, text: from.text.slice(0, index) }),
      included,
      ...translate({ ...from, text: from.text.slice(index + written.length) }),
    ];
  };
  return translate;
}

function read(source: Source, outputs: Outputs): Draft {
  const path = source.entry?.path ?? [];
  const { name, prompt, config, version, tags, labels, commitMessage } = promptOf(source);
  const [at, translate] = [[...path, "prompt"], translator(outputs)];
  return {
    body:
      typeof prompt === "string"
        ? translate(source.excerpt(at, prompt))
        : fromMessages(source, at, prompt, translate),
    version,
    tags,
    config: tableAt(source, [...path, "config"], config),
    remarks: { name: source.entry ? undefined : name, labels, commitMessage },
  };
}

export const LANGFUSE: ImportFormat = {
  name: "langfuse",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(
      source,
      (data) => [data, asList(data)[0], asList(asTable(data).prompts)[0]].some(isPrompt),
      /^(?=[\s\S]*\bprompt["']?\s*:)(?=[\s\S]*\b(?:type["']?\s*:\s*["']?(?:text|chat)|role["']?\s*:))/,
    ),
  entries,
  read,
};
