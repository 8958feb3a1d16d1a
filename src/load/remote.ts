import { checkBounds } from "../shared/bounds.js";
import { type Location, placeInText, SourceError } from "../shared/errors.js";
import { hasTemplate } from "../shared/keys.js";
import { asNamespace, DEFAULT_SECTION, joinName } from "../shared/names.js";
import { isString, listOf } from "../shared/options.js";
import { frozenCopy, isTable, kindOf, ownValue, valueAtPath } from "../shared/values.js";
import {
  type LoadContext,
  type NamedFiles,
  type SettingsDocument,
  type SourceContent,
  type SourceDocument,
  settingsInCode,
  templateSource,
} from "./documents.js";

function mistakeIn(content: unknown): string | undefined {
  if (!isTable(content) || !Array.isArray(content.documents))
    return `it is ${kindOf(content)} with no list of documents`;
  const { documents, environments = [], schemas = {}, warnings = [] } = content;
  if (!listOf(isString)(environments)) return "its environments are no list of names";
  if (!listOf(isString)(warnings)) return "its warnings are no list of texts";
  if (!isTable(schemas)) return "its schemas are no table";
  for (const document of documents) {
    if (!isTable(document) || typeof document.source !== "string")
      return "a document does not say its source";
    const { source, data, files = {} } = document;
    if (!isTable(data) || hasTemplate(data)) return `the data of ${source} is no table of sections`;
    if (!isTable(files) || !Object.values(files).every((text) => typeof text === "string"))
      return `the files of ${source} are not text`;
  }
  return undefined;
}

/** A bounded, frozen copy of what a source gave, so that the source can change nothing afterwards. */
export function checkContent(
  content: unknown,
  source: string,
  { limits }: Pick<LoadContext, "limits">,
): SourceContent {
  const mistake = mistakeIn(content);
  if (mistake !== undefined) {
    throw new SourceError(source, `What it gave cannot be used: ${mistake}.`, {
      remedy: 'Have load() return { documents: [{ source: "where", data: { default: { … } } }] }.',
    });
  }
  // The wrapping around the data does not count as nesting.
  checkBounds({ data: content, locate: () => ({ file: source }) }, { ...limits, depth: limits.depth + 3 });
  return frozenCopy(content) as SourceContent;
}

function placeInValue(
  file: string,
  text: unknown,
  line: number | undefined,
  column: number | undefined,
): Location {
  return typeof text === "string" && line !== undefined ? placeInText(file, text, line, column) : { file };
}

/** Remote content can name only the files that came with it: never a local file or module. */
function filesWithin({ source, files = {} }: SourceDocument): NamedFiles {
  return {
    tried: () => [`what came with ${source}, as remote content cannot name a local file or module`],
    data: () => undefined,
    module: () => undefined,
    text: (path) => {
      const text = ownValue(files, path);
      if (typeof text !== "string") return undefined;
      const file = `${source} ${path}`;
      return {
        frontMatter: settingsInCode("text", file, {}),
        template: templateSource(text, (line, column) => placeInValue(file, text, line, column)),
        namespace: asNamespace(joinName("", ...path.split("/").slice(0, -1))),
      };
    },
  };
}

/** A source's content as the documents that files give too. */
export function documentsOf(loader: string, content: SourceContent): SettingsDocument[] {
  return content.documents.map((document) => {
    const { source, data, secret } = document;
    const locate = (path: readonly string[], line?: number, column?: number): Location => {
      const value = valueAtPath(data, path);
      return placeInValue(`${source} ${path.join(".")}`.trim(), secret ? undefined : value, line, column);
    };
    const placed = { namespace: "", stem: "", section: DEFAULT_SECTION, role: "settings" } as const;
    return {
      kind: "settings",
      loader,
      source,
      tier: secret ? "secret" : "shared",
      data,
      locate,
      files: filesWithin(document),
      ...placed,
    };
  });
}
