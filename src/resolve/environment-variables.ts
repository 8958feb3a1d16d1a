import type { VariableDocument } from "../load/documents.js";
import type { Location } from "../shared/errors.js";
import { joinName, keyId, normalizeSegment } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import type { Warn } from "../shared/warnings.js";
import type { KnownNames } from "./known-names.js";

/** An environment variable, matched to what it sets. */
export interface EnvironmentSetting {
  readonly document: VariableDocument;
  readonly kind: "prompt" | "overrides" | "variables";
  /** The prompt, or the namespace that it covers. */
  readonly target: string;
  /** The keys below that, as written. */
  readonly path: readonly string[];
}

/** Its line in a `.env` file. A real variable has none, and messages name it anyway. */
export function placeOfVariable({ at }: VariableDocument): Location | undefined {
  return at.line === undefined ? undefined : at;
}

/** Capitals hide camelCase, so `CALLANALYSIS` finds `call_analysis`, and `2FA` finds `p_2_fa`. */
function knownChild(parent: string, segment: string, names: KnownNames): string | undefined {
  const exact = joinName(parent, segment);
  if (names.has(exact)) return exact;
  return [...names.prompts, ...names.namespaces].find(
    (name) =>
      name.replaceAll("_", "") === exact.replaceAll("_", "") && name.includes("._") === exact.includes("._"),
  );
}

/** Where a name is both a prompt and a namespace, a misspelt prompt below it would be taken for config. */
function warnOfNearPrompt(
  { document, kind, target, path }: EnvironmentSetting,
  names: KnownNames,
  warn: Warn,
): void {
  const [key = "", ...rest] = path;
  if (kind !== "prompt" || rest.length === 0 || !names.isNamespace(target)) return;
  const remedy = names.didYouMeanIn(target, normalizeSegment(key));
  if (remedy !== "")
    warn("PROMPT_TAKEN_AS_WRITTEN", `In ${document.variable}, "${key}" is taken as config of "${target}".`, {
      remedy,
    });
}

/** Finds what a variable such as `PROMPTS_SUPPORT__REPLY__TEMPERATURE` is for. It warns when that is nothing. */
export function matchVariable(
  document: VariableDocument,
  names: KnownNames,
  warn: Warn,
): EnvironmentSetting[] {
  const { variable, key } = document;
  const at = placeOfVariable(document);
  const segments = key.split("__");
  if (segments.length === 1) {
    const written = `${normalizeSegment(key)}_`;
    if ([...names.prompts].some((name) => written.startsWith(`${name.replaceAll(".", "_")}_`))) {
      warn("PROMPT_IGNORED", `${variable} starts with a prompt's name, but has no "__", so it is not used.`, {
        at,
        remedy: "Put two underscores between the parts of the name and before the key.",
      });
    }
    return [];
  }

  let match: EnvironmentSetting | undefined;
  let name: string | undefined = "";
  for (const [index, segment] of segments.slice(0, -1).entries()) {
    const id = keyId(segment);
    const path = segments.slice(index + 1);
    if (id === "overrides" || (id === "variables" && !names.prompts.has(name))) {
      match = { document, kind: id, target: name, path };
      break;
    }
    name = normalizeSegment(segment) === "" ? undefined : knownChild(name, segment, names);
    if (name === undefined) break;
    match = names.prompts.has(name) ? { document, kind: "prompt", target: name, path } : undefined;
  }
  if (match && !match.path.includes("")) {
    warnOfNearPrompt(match, names, warn);
    return [match];
  }
  const written = joinName("", ...segments.slice(0, -1));
  warn("PROMPT_UNMATCHED", `${variable} names no prompt and key, so it is not used.`, {
    at,
    remedy:
      `${didYouMean(written, names.prompts, "")} A variable sets one prompt, never a mixin or what extends it. To set a key for many prompts, put OVERRIDES__ before it.`.trim(),
  });
  return [];
}
