import type { SourceContent } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { keyId } from "../../shared/names.js";
import { parseJson } from "../../shared/parse-json.js";
import { compareText } from "../../shared/values.js";
import {
  documentsFrom,
  isNamedSecret,
  outerIds,
  pathId,
  refuseClashes,
  type Setting,
  splitTables,
} from "../settings.js";
import { jsonValue, typedValue } from "../typed-value.js";
import type { SsmSourceOptions } from "./options.js";

export interface Parameter {
  readonly name: string;
  readonly type: string;
  readonly text: string;
  /** The levels of its name below the environment. */
  readonly path: readonly string[];
}

const WHOLE_TABLES = new Set(["split", "inputschema", "responseschema"]);

/** A path, or the split, schema or named secret that it is in: their parts cannot come as separate layers. */
function unitOf(path: readonly string[]): readonly string[] {
  if (isNamedSecret(path)) return path.slice(0, 2);
  const whole = path.findIndex((key) => WHOLE_TABLES.has(keyId(key)));
  return whole === -1 ? path : path.slice(0, whole + 1);
}

/** The parameter's name, or that of the table which it is a part of. */
function sourceOf({ name, path }: Parameter): string {
  const levels = name.split("/");
  return [...levels.slice(0, -path.length), ...unitOf(path)].join("/");
}

/** `support.reply.model` would be one key of every prompt's config, and change no model. */
function refuseDottedKey({ name, path }: Parameter): void {
  if (!path.at(-1)?.includes(".") || isNamedSecret(path)) return;
  throw new ConfigValueError("The last level of this name has a dot, but only slashes part keys.", {
    at: { file: name },
    remedy: "Use a slash. For a key that has a dot in it, set the table around it as JSON.",
  });
}

function settingsOf(section: string, parameters: readonly Parameter[], json: boolean): Setting[] {
  const read = json ? jsonValue : typedValue;
  const settings = parameters
    .toSorted((a, b) => compareText(a.name, b.name))
    .flatMap((parameter) => {
      refuseDottedKey(parameter);
      const { name, type, text, path } = parameter;
      const secret = (type !== "String" && type !== "StringList") || isNamedSecret(path);
      const place = { source: name, section, path, secret };
      const value = type === "StringList" ? text.split(",") : read(text, place);
      return splitTables({ ...place, value }).map((setting) => ({ setting, source: sourceOf(parameter) }));
    });
  refuseClashes(settings.map(({ setting }) => setting));
  return settings.map(({ setting, source }) => ({ ...setting, source }));
}

function insideNamespace(parameter: Parameter): Parameter {
  if (parameter.path.length > 1) return { ...parameter, path: parameter.path.slice(1) };
  throw new ConfigValueError("This parameter is named like the namespace, so it sets no key.", {
    at: { file: parameter.name },
    remedy: "Move it below the namespace, or remove it.",
  });
}

/** The settings of `lower` that those of `upper` would replace. */
function hiddenBy(upper: readonly Setting[], lower: readonly Setting[]): Setting[] {
  const merges = ({ value }: Setting): boolean => Array.isArray(value) && value.includes("@merge");
  const reachOf = ({ path }: Setting): readonly string[] =>
    unitOf(path.at(-1) === "@replace" ? path.slice(0, -1) : path);
  const idsAlong = (setting: Setting): string[] => [...outerIds(reachOf(setting)), pathId(reachOf(setting))];
  const replaced = new Set(upper.filter((one) => !merges(one)).map((one) => pathId(reachOf(one))));
  const touched = new Set(upper.flatMap(idsAlong));
  const hidden = new Set(
    lower
      .filter(
        (one) =>
          idsAlong(one).some((id) => replaced.has(id)) || (touched.has(pathId(reachOf(one))) && !merges(one)),
      )
      .map((one) => pathId(reachOf(one))),
  );
  // A table that replaces another comes with all its keys.
  return lower.filter((one) => idsAlong(one).some((id) => hidden.has(id)));
}

/** A text in quotes may be meant so, but is more likely from a tool that stores every value as JSON. */
function warningsOfQuotes(parameters: readonly Parameter[]): string[] {
  const quoted = parameters.filter(
    ({ type, text }) => type !== "StringList" && typeof parseJson(text) === "string",
  );
  const [first, ...others] = quoted.map(({ name }) => name).sort(compareText);
  if (first === undefined) return [];
  const more = others.length > 0 ? ` So it is with ${others.length} more.` : "";
  return [
    `${first} holds a JSON string, and its quotes are kept as part of the value.${more}
If every value is JSON, give ssmSource() the option json: true. If the quotes are meant, put "@str " before a setting, or silence PROMPT_SOURCE.`,
  ];
}

/** Turns the sections' parameters, `default` first, into documents: one for each, so that `inspect` can name it. */
export function contentOfParameters(
  sections: readonly { section: string; parameters: readonly Parameter[] }[],
  { namespace, namespaces = [], json = false }: Pick<SsmSourceOptions, "namespace" | "namespaces" | "json">,
): SourceContent {
  // The recursive read of an environment meets every namespace's parameters too.
  const isOwn = ({ path }: Parameter): boolean => path[0] === namespace;
  const isCommon = ({ path: [first = ""] }: Parameter): boolean =>
    first !== namespace && !namespaces.includes(first);
  const layers = sections.map(({ section, parameters }) => ({
    section,
    common: settingsOf(section, parameters.filter(isCommon), json),
    own: settingsOf(section, parameters.filter(isOwn).map(insideNamespace), json),
  }));
  const ownDefaults = layers[0]?.own ?? [];
  const documents = layers.flatMap(({ section, common, own }, index) => {
    // An environment outranks `default`, so the namespace's defaults are repeated where they must win over one.
    const repeated = index === 0 ? [] : hiddenBy(common, ownDefaults).map((one) => ({ ...one, section }));
    return documentsFrom([...common, ...repeated, ...own]);
  });
  const used = sections.flatMap(({ parameters }) => parameters).filter((one) => isOwn(one) || isCommon(one));
  return { documents, warnings: json ? [] : warningsOfQuotes(used) };
}
