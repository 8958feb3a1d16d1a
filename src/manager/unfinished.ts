// What a watcher takes for an edit that is still under way. `reload()` takes all of it.

import { conflictsIn } from "../lint/rules/conflict-markers.js";
import { stopsInFrontMatter } from "../load/formats/front-matter.js";
import { isDotted } from "../resolve/named-files.js";
import { type LayerTable, TemplateText } from "../resolve/tables.js";
import type { Environment } from "../runtime/environment.js";
import type { Prompt } from "../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../runtime/reach.js";
import { LoadError, type Location, MissingVariableError } from "../shared/errors.js";
import { once } from "../shared/memo.js";
import { TEXT_EXTENSION } from "../shared/names.js";
import { valueAtPath } from "../shared/values.js";
import { needsOf, storedValue } from "./contract/needs.js";
import { renderableVariants } from "./contract/terms.js";
import { isSilenced } from "./load.js";
import type { LoadedSnapshot } from "./snapshot.js";
import type { FoundError } from "./validate.js";

/** The files that values come from, those that others name included. */
function filesInUse(snapshot: LoadedSnapshot): string[] {
  const named = snapshot.catalog.contents.all.flatMap(({ source, values: { template } }) =>
    template instanceof TemplateText ? [source, template.source.locate(1).file] : [source],
  );
  return [
    ...named,
    ...snapshot.load.documents.map((one) => (one.kind === "variable" ? one.at.file : one.source)),
  ];
}

function unfinished(problem: string, at: Location, otherwise: string): LoadError {
  return new LoadError(`${problem}, so it seems to be in the middle of being written.`, {
    at,
    remedy: `Finish writing it. ${otherwise}, or call reload().`,
  });
}

/** Saving a file empties it first, and a folder is empty while it is being made again. */
function refuseNewlyEmpty(earlier: LoadedSnapshot, later: LoadedSnapshot): void {
  const known = new Set(earlier.platform.emptyFiles());
  const emptied = later.platform.emptyFiles().filter((path) => !known.has(path));
  if (emptied.length === 0) return;
  // Under a release, the folder of prompts may come and go.
  const isReplaced = later.load.remote.some(({ content }) => content.replacesFiles);
  const inUse = new Set(isReplaced ? [earlier, later].flatMap(filesInUse) : emptied);
  const file = emptied.find((path) => inUse.has(path));
  if (file !== undefined)
    throw unfinished("This is empty or gone", { file }, "If it is meant to be empty, put a comment in it");
}

/** Without its module, `config.texts.greeting` would be the template's text. */
function refuseLostModules(earlier: LoadedSnapshot, later: LoadedSnapshot): void {
  for (const { source, target, section, variant, values, locate } of later.catalog.contents.all) {
    const { template } = values;
    if (!(template instanceof TemplateText) || !isDotted(template.source.text)) continue;
    const text = later.platform.texts?.get(source);
    if (text === undefined || text !== earlier.platform.texts?.get(source)) continue;
    const wasModule = (one: LayerTable): boolean =>
      one.source === source &&
      one.section === section &&
      one.variant === variant &&
      one.values.template instanceof TemplateText &&
      one.values.template.source.locate(1).file !== source;
    if (
      template.source.locate(1).file === source &&
      earlier.catalog.contents.byTarget.get(target)?.some(wasModule)
    )
      throw unfinished(
        "The module that this names is gone",
        locate("template"),
        'If this is the text, put "@str " before it',
      );
  }
}

export function refuseUnfinishedFiles(earlier: LoadedSnapshot, later: LoadedSnapshot): void {
  refuseNewlyEmpty(earlier, later);
  refuseLostModules(earlier, later);
  const { platform } = later.load;
  for (const [file, text] of platform.texts ?? []) {
    const before = earlier.platform.texts?.get(file) ?? "";
    if (text === before) continue;
    if (TEXT_EXTENSION.test(file) && platform.options.frontMatter !== false && stopsInFrontMatter(text)) {
      const at = { file, line: text.trimEnd().split("\n").length };
      throw unfinished(
        "This file stops inside its front matter",
        at,
        "If that is its text, end it with a full stop",
      );
    }
    const lines = conflictsIn(text);
    const code = "PROMPT_CONFLICT_MARKER";
    if (
      lines.length === 0 ||
      lines.length <= conflictsIn(before).length ||
      isSilenced(platform, { code, at: { file } })
    )
      continue;
    throw new LoadError("This is a marker of a merge conflict.", {
      at: { file, line: lines[0] },
      remedy: `Keep one side of the conflict. If it is meant as text, add the comment "promptconf-silence ${code}", or call reload().`,
    });
  }
}

/** Whether a watched file has been added, edited or deleted. */
export function filesDiffer({ load: earlier }: LoadedSnapshot, { load: later }: LoadedSnapshot): boolean {
  const files = [...earlier.documents.map(({ source }) => source), ...(later.platform.texts?.keys() ?? [])];
  return files.some((file) => earlier.platform.texts?.get(file) !== later.platform.texts?.get(file));
}

function stores(prompt: Prompt, [name = "", ...keys]: readonly string[]): boolean {
  return reachedFrom(prompt.template).some(
    ({ template }) => valueAtPath(storedValue(template, name), keys) !== undefined,
  );
}

/** The values that a prompt needs, which were stored and no longer are. */
export function lostValues(before: Environment, after: Environment, name: string): FoundError[] {
  if (!before.has(name) || !after.has(name)) return [];
  const earlierVariants = once(() => renderableVariants(before, name));
  const lostBy = ([variant, prompt]: [string, Prompt]): FoundError[] =>
    [...needsOf(prompt)].flatMap(([dotted, { path, at }]) => {
      const earlier = earlierVariants().get(variant);
      if (!earlier || !stores(earlier, path)) return [];
      const error = new MissingVariableError(
        `"${name}" prints "${dotted}", which is no longer stored.`,
        [dotted],
        {
          at: at(),
          remedy: "Put the value back, or take it out of the template. If callers pass it, call reload().",
        },
      );
      return { prompt: name, variant, part: name, error };
    });
  return unlessBroken(() => [...renderableVariants(after, name)].flatMap(lostBy)) ?? [];
}
