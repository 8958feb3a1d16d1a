import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { templateSource } from "../../load/documents.js";
import type { Definition, TemplateFile } from "../../manager/registration.js";
import { mayNameFile } from "../../resolve/read-template.js";
import type { TemplateSource } from "../../runtime/template/contract.js";
import { ConfigValueError, LoadError, placeInText } from "../../shared/errors.js";
import { valueFor } from "../../shared/keys.js";
import { BoundedMap, remember } from "../../shared/memo.js";
import { keyId, TEXT_EXTENSION } from "../../shared/names.js";
import { BOOLEAN, FUNCTION, isText, type Rule, TABLE, TEXT } from "../../shared/options.js";
import { isUrl, type Table, withoutUndefined } from "../../shared/values.js";
import { createWarning } from "../../shared/warnings.js";
import { absolutePath, checkValue } from "../arguments.js";
import { emitOnce, openReader } from "../disk.js";
import { FORMAT } from "../parts/section.js";
import { blocksVariable } from "./blocks.js";
import { bodyOf } from "./body.js";
import { type Class, folderOfTemplate, lineageOf, sourceOf } from "./location.js";
import type { Prompt } from "./prompt.js";
import { labelOf } from "./standalone.js";

const SCHEMA: Rule = [(value) => Object(value) === value || TEXT[0](value), "a schema or a schema's name"];
const FIELDS: Readonly<Record<string, Rule>> = {
  config: TABLE,
  meta: TABLE,
  variables: TABLE,
  inputSchema: SCHEMA,
  responseSchema: SCHEMA,
  isBlock: BOOLEAN,
  format: FORMAT,
  template: [(value) => typeof value === "string" || isUrl(value), "text, a path or a file URL"],
  blocks: TABLE,
  body: FUNCTION,
};

// Kept for all instances, since a service may make one for each request.
const texts = new BoundedMap<string, TemplateSource>(1024);
const files = new BoundedMap<string, TemplateFile>(1024);
const classTexts = new WeakMap<object, TemplateSource>();

function checkFields(prompt: Prompt, label: string): void {
  const refuse = (problem: string, remedy: string): never => {
    throw new ConfigValueError(`${label} ${problem}.`, { remedy });
  };
  for (const [field, rule] of Object.entries(FIELDS)) {
    const value: unknown = Reflect.get(prompt, field);
    if (value !== undefined) checkValue(`${label}.${field}`, value, rule);
    else if (field in prompt.constructor)
      refuse(`has a static "${field}", which is never read`, 'Take "static" off it.');
  }
  for (const key of Object.keys(prompt)) {
    const meant = Object.keys(FIELDS).find(
      (field) => field !== key && /[A-Z]/.test(field) && keyId(field) === keyId(key),
    );
    if (meant) refuse(`has the field "${key}", which is never read`, `Did you mean "${meant}"?`);
  }
  const { body, template, blocks, config = {}, meta = {} } = prompt;
  if (!body && template === undefined) refuse("has neither a body nor a template", "Give it one of them.");
  if (body && template !== undefined)
    refuse(
      "has both a body and a template",
      "Keep one. To drop one that it inherits, set that to undefined.",
    );
  if (body && blocks) refuse("has blocks, which are for a template", "Return those parts from body.");
  const taken = Object.keys(config).find((key) => keyId(key) === "template" || Object.hasOwn(meta, key));
  if (taken) refuse(`has "${taken}" in its config`, "Give it as a field of the class only.");
  const stray = Object.keys(meta).find((key) => !["description", "version", "tags"].includes(key));
  if (stray) refuse(`has "${stray}" in its meta`, "meta holds description, version and tags.");
}

function sourceIn(label: string, text: string): TemplateSource {
  return templateSource(text, (line, column) => placeInText(label, text, line, column));
}

function templateFile(path: string, label: string): TemplateFile {
  const named = openReader().filesFrom();
  const isPrompt = TEXT_EXTENSION.test(path);
  if (isPrompt && named.text(path)) return { path, files: named };
  throw new LoadError(`The template of ${label} ${isPrompt ? "does not exist" : "is no text prompt"}.`, {
    at: { file: path },
    remedy: isPrompt
      ? "Correct its path. If the module is compiled or bundled, copy the file beside the output."
      : "Give it the extension .md, .txt, .j2, .jinja, .jinja2 or .njk.",
  });
}

/** The file that a template names. Undefined if it is the text itself. */
function pathOf(template: string | URL, type: Class, label: string): string | undefined {
  if (isUrl(template)) return absolutePath(label, template);
  if (!mayNameFile(template)) return undefined;
  const written = template.trim();
  if (isAbsolute(written) || written.startsWith("file:")) return absolutePath(label, written);
  const folder = folderOfTemplate(type, written);
  const path = folder && resolve(folder, written);
  // As in settings, words that end like a path are a sentence, unless there is such a file.
  const maybeSentence = /\s/.test(written) && !/^\.{1,2}[\\/]/.test(written);
  if (maybeSentence) return path && (files.has(path) || existsSync(path)) ? path : undefined;
  if (path) return path;
  throw new ConfigValueError(`The template of ${label} is a path, but its module cannot be told.`, {
    remedy: `Write new URL(${JSON.stringify(written)}, import.meta.url), or in CommonJS path.join(__dirname, …).`,
  });
}

function templateOf(template: Prompt["template"], type: Class, label: string): TemplateSource | TemplateFile {
  // For a body, it is the source of the class and its parents. Fingerprints are hashes of that, so it must never change.
  if (template === undefined)
    return remember(classTexts, type, () => sourceIn(label, lineageOf(type).map(sourceOf).join("\n")));
  const path = pathOf(template, type, label);
  if (path !== undefined) return remember(files, path, () => templateFile(path, label));
  return remember(texts, `${label}\0${template}`, () => sourceIn(`${label}.template`, String(template)));
}

/** A `model` field, where it is text. The class's type leaves it out, so that the name stays free for other uses. */
function modelOf(prompt: Prompt, label: string): Table {
  const model: unknown = Reflect.get(prompt, "model") ?? Reflect.get(prompt.constructor, "model");
  if (!isText(model)) return {};
  const configured = valueFor(prompt.config ?? {}, "model");
  if (configured === undefined) return { model };
  if (configured !== model) {
    const problem = `${label} has the field "model", but the model in its config is used.`;
    const remedy = "Set it in one place, also in the classes that it extends.";
    emitOnce(createWarning("PROMPT_IGNORED", problem, { remedy }));
  }
  return {};
}

function settingsOf(prompt: Prompt, label: string): Table {
  const { config = {}, meta, variables, blocks, inputSchema, responseSchema } = prompt;
  const own = (variables || blocks) && {
    ...variables,
    ...(blocks && { blocks: blocksVariable(prompt, label) }),
  };
  return {
    ...config,
    ...modelOf(prompt, label),
    ...meta,
    ...withoutUndefined({
      variables: own && config.variables !== undefined ? [config.variables, own].flat() : own,
      input_schema: inputSchema,
      response_schema: responseSchema,
    }),
  };
}

/** What a manager needs of an instance. */
export function definitionOf(prompt: Prompt): Definition {
  const label = labelOf(prompt);
  checkFields(prompt, label);
  const { template, isBlock = false } = prompt;
  return {
    label,
    isBlock,
    settings: () => settingsOf(prompt, label),
    source: () => templateOf(template, prompt.constructor, label),
    ...(template === undefined && { body: bodyOf(prompt, label) }),
  };
}
