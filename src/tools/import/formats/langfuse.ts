import { unlessBroken } from "../../../runtime/reach.js";
import { asList, asTable } from "../../../shared/json-schema.js";
import type { Table } from "../../../shared/values.js";
import { dataOf, hasData } from "../field.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Excerpt, Place } from "../place.js";
import { Source } from "../source.js";
import { fromMustache } from "../templates/mustache.js";
import { edgesOf, include, lost, type Piece, scan, text } from "../templates/pieces.js";
import { fromPlaceholders } from "../templates/placeholders.js";
import { fromMessages, isChat } from "./messages.js";

const SIGN = /^(?=[\s\S]*\bprompt["']?\s*:)(?=[\s\S]*\b(?:type["']?\s*:\s*["']?(?:text|chat)|role["']?\s*:))/;
const REFERENCE = /@@@langfusePrompt:name=([^|]*)\|(label|version)=(.*?)@@@/g;
/** What Langfuse's JavaScript SDK reads as Mustache, and its Python SDK leaves as text. */
const MUSTACHE = /\{\{\s*(?:[#^&{!]\s*\w|\w+\.\w)/;

const labelsOf = (prompt: Table): readonly unknown[] => asList(prompt.labels);

function isPrompt(value: unknown): boolean {
  const { type, prompt } = asTable(value);
  return isChat(prompt) || (type === "text" && typeof prompt === "string");
}

/** An export lists many prompts, perhaps in every version. Each is taken as the SDKs fetch it: in production. */
function entries(source: Source): Source[] {
  const data = dataOf(source);
  const { value: listed, path } = "prompts" in asTable(data.value) ? data.get("prompts") : data;
  if (!Array.isArray(listed)) return [source];
  const all = listed.map(asTable);
  const rank = (prompt: Table): number =>
    labelsOf(prompt).includes("production") ? Number.MAX_VALUE : Number(prompt.version ?? 0);
  return [...new Set(all.map(({ name }) => name))].map((name) => {
    const versions = all.filter((prompt) => prompt.name === name);
    const chosen = versions.reduce((best, prompt) => (rank(prompt) >= rank(best) ? prompt : best));
    const entry = new Source(source.file, source.root, source.text);
    entry.settings = source.settings;
    entry.entry = { path: [...path, `${all.indexOf(chosen)}`], name: String(name ?? "prompt") };
    if (versions.length > 1)
      dataOf(entry).note(
        "Of several versions, the one in production is imported, or else the newest.",
        "Add any other that you use as a variant.",
      );
    return entry;
  });
}

/** The text of another prompt, with its references as they are. Its own import reports what is wrong with it. */
function piecesOf(other: Source): Piece[] {
  const { content } = new Source(other.file, other.root, String(dataOf(other).get("prompt").value));
  return unlessBroken(() => fromText(content)) ?? [];
}

function reference([written, name, key, wanted]: RegExpExecArray, place: Place): Piece[] {
  const target = place.source.siblings.find((other) => {
    const isOurs = other.entry || LANGFUSE.recognizes?.(other);
    const prompt = asTable(isOurs && unlessBroken(() => dataOf(other).value));
    const choices = key === "label" ? labelsOf(prompt) : [String(prompt.version)];
    return prompt.name === name && choices.includes(wanted);
  });
  if (target) {
    const [start, , end] = edgesOf(piecesOf(target));
    return [text(start), include(place.source, target), text(end)];
  }
  const problem = `The prompt "${name}" with the ${key} ${wanted} is not among those that are imported.`;
  return [lost(place, written, problem, "Write an {% include %} there.")];
}

const fromText = (from: Excerpt): Piece[] =>
  MUSTACHE.test(from.text) ? fromMustache(from, {}) : fromPlaceholders(from);
const translate = (from: Excerpt): Piece[] => scan(from, REFERENCE, reference, fromText);

function read(source: Source): Draft {
  const data = dataOf(source);
  const { name, version, tags, labels, commitMessage } = asTable(data.value);
  const prompt = data.get("prompt");
  return {
    body: typeof prompt.value === "string" ? translate(prompt.excerpt()) : fromMessages(prompt, translate),
    version,
    tags,
    config: data.get("config").table(),
    remarks: { name: source.entry ? undefined : name, labels, commitMessage },
  };
}

export const LANGFUSE: ImportFormat = {
  name: "langfuse",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(source, SIGN, (data) => [data, asList(data)[0], asList(asTable(data).prompts)[0]].some(isPrompt)),
  entries,
  read,
};
