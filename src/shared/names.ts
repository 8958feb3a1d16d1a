import { ConfigValueError } from "./errors.js";

export const DEFAULT_SECTION = "default";

/** A text prompt's extension. `.md.j2` counts as one. */
export const TEXT_EXTENSION = /(?:\.(?:md|txt))?\.(?:j2|jinja2?|njk)$|\.(?:md|txt)$/i;

const ALREADY_NORMAL = /^[a-z][a-z0-9]*(?:_[a-z0-9]+)*$/;

/** The one spelling of a file name, settings key or property. Empty when it has no letter or digit. */
export function normalizeSegment(segment: string): string {
  if (segment === "" || ALREADY_NORMAL.test(segment)) return segment;
  const words = segment
    .normalize("NFC")
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})(?=\p{Changes_When_Lowercased})/gu, "_")
    .toLowerCase()
    .normalize("NFC")
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter((word) => word !== "")
    .join("_");
  if (words === "") return "";
  if (segment.startsWith("_")) return `_${words}`;
  return /^\p{Nd}/u.test(words) ? `p_${words}` : words;
}

export function lastSegment(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** The namespace that holds a name; empty at the top. */
export function namespaceOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf(".")));
}

/** A block can be rendered and included, but is not listed. */
export function isBlock(name: string): boolean {
  return lastSegment(name).startsWith("_");
}

/** A name as the start of longer ones: only a last segment keeps its leading `_`. */
export function asNamespace(name: string): string {
  if (!isBlock(name)) return name;
  const last = lastSegment(name);
  return name.slice(0, -last.length) + normalizeSegment(last.slice(1));
}

/** The name of `segments`, as written, below the normalised name `parent`. */
export function joinName(parent: string, ...segments: string[]): string {
  let name = parent;
  for (const segment of segments)
    name = (name === "" ? "" : `${asNamespace(name)}.`) + normalizeSegment(segment);
  return name;
}

/** The namespaces around a name, outermost (the empty one) first. */
export function namespacesAround(name: string): string[] {
  const namespaces = [""];
  for (let dot = name.indexOf("."); dot !== -1; dot = name.indexOf(".", dot + 1)) {
    namespaces.push(name.slice(0, dot));
  }
  return namespaces;
}

/** The first known name that `written` can mean below `parent`. Its dots may be part of a file's name. */
export function findName(
  parent: string,
  written: string,
  isKnown: (name: string) => boolean,
): string | undefined {
  const segments = written.split(/[./]/, 128);
  if (segments.some((segment) => normalizeSegment(segment) === "")) return undefined;
  for (let last = segments.length - 1; last >= 0; last--) {
    const name = joinName(parent, ...segments.slice(0, last), segments.slice(last).join("."));
    if (isKnown(name)) return name;
  }
  return undefined;
}

/** What two spellings of one config key share: `maxTokens`, `max_tokens` and `MAX-TOKENS`. */
export function keyId(key: string): string {
  return key.toLowerCase().replace(/(?<=[^_\-\s])[_\-\s]+/g, "");
}

export function normalizeSection(section: string): string {
  return section.trim().toLowerCase();
}

/** The one spelling of an environment, or of several that are layered: `production,eu`. */
export function normalizeEnv(env: unknown): string {
  // Each request may ask.
  if (typeof env === "string" && ALREADY_NORMAL.test(env)) return env;
  const sections = typeof env === "string" ? env.split(",").map(normalizeSection) : [""];
  if (sections.includes("")) {
    const given = typeof env === "string" ? `"${env}"` : String(env);
    throw new ConfigValueError(`${given} does not name an environment.`, {
      remedy: 'Give a name such as "production", or several such as "production,eu".',
    });
  }
  return sections.join(",");
}

/** The sections that an environment layers, lowest first. */
export function sectionsOf(env: string): string[] {
  return [...new Set([DEFAULT_SECTION, ...env.split(",")])];
}

/** A file's stem without `filePrefix`, or undefined when it does not start with it. A block stays one. */
export function withoutPrefix(stem: string, prefix: string): string | undefined {
  if (prefix === "") return stem;
  const mark = stem.startsWith("_") && !prefix.startsWith("_") ? "_" : "";
  if (!stem.toLowerCase().startsWith(mark + prefix.toLowerCase())) return undefined;
  const rest = stem.slice(mark.length + prefix.length);
  // With the prefix "prompt", the "_" of "prompt_a" only parts the two.
  return mark + (/[\p{L}\p{N}]$/u.test(prefix) ? rest.replace(/^_/, "") : rest);
}

/** The names of prompts, and of the namespaces that hold them. */
export class Names {
  readonly prompts = new Set<string>();
  readonly namespaces = new Set<string>();

  add(prompt: string): void {
    this.prompts.add(prompt);
    if (this.namespaces.has(namespaceOf(prompt))) return;
    for (const namespace of namespacesAround(prompt)) this.namespaces.add(namespace);
  }

  isNamespace(name: string): boolean {
    return name === "" || this.namespaces.has(asNamespace(name));
  }

  has(name: string): boolean {
    return this.prompts.has(name) || this.isNamespace(name);
  }
}

/** The name that an include's path has under the naming options. */
export function nameOfPath(
  path: string,
  { structureMode = true, filePrefix = "" }: { structureMode?: boolean; filePrefix?: string },
): string {
  const folders = path.replace(TEXT_EXTENSION, "").split("/");
  const stem = folders.pop() ?? "";
  // The file's own dots do not part its name.
  const name = (withoutPrefix(stem, filePrefix) ?? stem).replaceAll(".", " ");
  return [...(structureMode ? folders.map((folder) => folder.replaceAll(".", " ")) : []), name].join("/");
}
