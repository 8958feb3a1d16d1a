import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, joinName, lastSegment } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import type { Catalog } from "./catalog.js";

const NAME_A_PARENT = "Name a prompt or a table of settings.";
/** Each search reads all names, so a flood of typos gets only a few. */
const MOST_SEARCHES = 50;

const remedies = new WeakMap<Catalog, Map<string, string>>();

/** The remedy for a parent that does not exist. */
export function parentRemedy(catalog: Catalog, written: string): string {
  const known = remember(remedies, catalog, () => new Map<string, string>());
  if (known.size >= MOST_SEARCHES) return known.get(written) ?? NAME_A_PARENT;
  return remember(known, written, () => {
    const stemOf = (source: string): string => joinName("", source.replace(/^.*\/|\.\w+$/g, ""));
    const data = catalog.files.find(
      ({ as, source }) => as === "data" && stemOf(source) === joinName("", written),
    );
    return data
      ? `${data.source} is read as data. To extend its values, put them under ${DEFAULT_SECTION}.${written}.`
      : didYouMean(written, catalog.targets(), NAME_A_PARENT);
  });
}

/** Why settings that have a name make no prompt. */
export function explainAbsence(
  catalog: Catalog,
  name: string,
  prompts: readonly string[],
): { problem?: string; remedy: string } | undefined {
  if (catalog.entriesOf(name).length > 0) {
    const remedy = didYouMean(
      name,
      prompts,
      'Give it a "template", or name it in the "extends" of a prompt.',
    );
    return { problem: `"${name}" is a table of settings with no template.`, remedy };
  }
  const [head = "", ...rest] = name.split(".");
  if (!catalog.entriesOf(rest.join(".")).some(({ section }) => joinName("", section) === head))
    return undefined;
  return {
    remedy: `[${name}] is the prompt "${lastSegment(name)}" in the environment "${head}". Write [${DEFAULT_SECTION}.${name}].`,
  };
}
