import type { Document, SourceContent } from "../load/documents.js";
import { documentsOf } from "../load/remote.js";
import type { Diagnostic } from "../shared/errors.js";
import { BoundedMap } from "../shared/memo.js";
import { createWarning, type PromptWarning, type Warn } from "../shared/warnings.js";
import type { Work } from "../shared/work.js";
import type { ManagerOptions } from "./options.js";
import type { OpenPlatform, Platform } from "./platform.js";

export const MOST_WARNINGS = 1000;

/** What one remote source gave. */
export interface Remote {
  readonly name: string;
  readonly content: SourceContent;
}

/** One pass over all sources. */
export interface Load {
  readonly platform: Platform;
  readonly remote: readonly Remote[];
  /** In load order. */
  readonly documents: readonly Document[];
  /** By message. More come as text files are read. */
  readonly warnings: Map<string, PromptWarning>;
  readonly warn: Warn;
}

export function isSilenced(
  { options, silenced }: Pick<Platform, "options" | "silenced">,
  { code, at }: Pick<Diagnostic, "code" | "at">,
): boolean {
  return [options.silence, at && silenced?.get(at.file)].some((codes) => codes?.includes(code));
}

/** Reads the local sources, and puts the remote content between the shared files and the local and secret ones. */
export function* loadSources(
  openPlatform: OpenPlatform,
  options: ManagerOptions,
  remote: readonly Remote[],
  report: (warning: PromptWarning) => void,
): Work<Load> {
  const warnings = new BoundedMap<string, PromptWarning>(MOST_WARNINGS);
  let platform: Platform | undefined;
  const warn: Warn = (code, problem, context) => {
    if (isSilenced(platform ?? { options }, { code, ...context })) return;
    const warning = createWarning(code, problem, context);
    warnings.set(warning.message, warning);
    report(warning);
  };
  platform = openPlatform(options, warn);
  for (const { name, content } of remote)
    for (const warning of content.warnings ?? []) warn("PROMPT_SOURCE", `${name}: ${warning}`);
  const context = {
    isReplaced: remote.some(({ content }) => content.replacesFiles),
    onError: platform.onError,
  };
  let local: readonly Document[] = [];
  for (const source of platform.sources)
    local = local.concat(source.loading ? yield* source.loading(context) : source.load(context));
  const documents = [
    ...local.filter(({ tier }) => tier === "shared"),
    ...remote.flatMap(({ name, content }) => documentsOf(name, content)),
    ...local.filter(({ tier }) => tier !== "shared"),
  ];
  return { platform, remote, documents, warnings, warn };
}
