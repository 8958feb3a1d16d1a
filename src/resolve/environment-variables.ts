import type { VariableDocument } from "../load/documents.js";
import type { Location } from "../shared/errors.js";
import { joinName, keyId, normalizeSegment } from "../shared/names.js";
import type { Catalog } from "./catalog.js";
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

function settingOf(document: VariableDocument, names: KnownNames): EnvironmentSetting | undefined {
  const segments = document.key.split("__");
  let match: EnvironmentSetting | undefined;
  let name: string | undefined = "";
  for (const [index, segment] of segments.slice(0, -1).entries()) {
    const id = keyId(segment);
    const path = segments.slice(index + 1);
    if (id === "overrides" || (id === "variables" && !names.prompts.has(name)))
      return { document, kind: id, target: name, path };
    name = normalizeSegment(segment) === "" ? undefined : knownChild(name, segment, names);
    if (name === undefined) break;
    match = names.prompts.has(name) ? { document, kind: "prompt", target: name, path } : undefined;
  }
  return match;
}

/** Finds what a variable such as `PROMPTS_SUPPORT__REPLY__TEMPERATURE` is for, if anything. */
export function matchVariable(document: VariableDocument, { names, lint }: Catalog): EnvironmentSetting[] {
  const found = settingOf(document, names);
  const setting = found?.path.includes("") ? undefined : found;
  lint("variable", document, setting, names);
  return setting ? [setting] : [];
}
