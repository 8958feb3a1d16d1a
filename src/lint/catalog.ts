import type { SettingsDocument } from "../load/documents.js";
import type { Catalog } from "../resolve/catalog.js";
import type { Reading, Root } from "../resolve/classify.js";
import type { Found } from "../resolve/walk.js";
import { NUMBER_KEYS, RESERVED_KEYS, USUAL_SECTIONS } from "../shared/keys.js";
import { DEFAULT_SECTION, joinName, keyId, lastSegment, namespaceOf } from "../shared/names.js";
import { didYouMean, isTypoOf, misspelt, misspeltOrShortened, nearest } from "../shared/suggest.js";
import { isTable } from "../shared/values.js";

/** Each search for a near name reads all names, so a flood of typos gets only this many. */
const MOST_SEARCHES = 20;

type Readings = ReadonlyMap<SettingsDocument, Reading>;
type Tables = ReadonlyMap<string, readonly Found[]>;

function warnOfUnmatched(catalog: Catalog, tables: Tables, extended: ReadonlySet<string>): void {
  const isMatched = (name: string, found: readonly Found[]): boolean =>
    extended.has(name) || found.some(({ placement }) => placement.section === DEFAULT_SECTION);
  const unmatched = [...tables].flatMap(([name, found]) =>
    isMatched(name, found) ? [] : found.filter(({ role }) => role === "mixin"),
  );
  for (const [index, { settings, path, placement }] of unmatched.entries()) {
    const known = index < MOST_SEARCHES ? [...catalog.targets(), ...catalog.names.namespaces] : [];
    catalog.context.warn(
      "PROMPT_UNMATCHED",
      `[${path.join(".")}] matches no prompt, namespace or mixin, and is not used.`,
      {
        at: settings.locate(path),
        remedy: didYouMean(
          placement.target,
          known.filter((name) => name !== placement.target),
          'If it is config for many prompts, put it under "defaults". If front matter extends it, give it a table in the default section too, even an empty one. If it is for a class, register that before the prompts are first used.',
        ),
      },
    );
  }
}

/** `repyl@production.md` would be a new prompt there, while `reply` keeps its default text. */
function warnOfNearNames(catalog: Catalog): void {
  const hasDefault = (name: string): boolean =>
    catalog.entriesOf(name).some(({ section }) => section === DEFAULT_SECTION);
  const { prompts } = catalog.names;
  const lone = catalog.sections.size > 1 ? [...prompts].filter((name) => !hasDefault(name)) : [];
  for (const name of lone.slice(0, MOST_SEARCHES)) {
    const isNear = (other: string): boolean =>
      namespaceOf(other) === namespaceOf(name) &&
      lastSegment(other).length > 3 &&
      isTypoOf(lastSegment(name), lastSegment(other));
    const meant = [...prompts].find((other) => isNear(other) && hasDefault(other));
    const [entry] = catalog.entriesOf(name);
    if (meant === undefined || !entry) continue;
    catalog.context.warn("PROMPT_UNMATCHED", `"${name}" is a new prompt that only "${entry.section}" has.`, {
      at: { file: entry.source },
      remedy: `Did you mean "${meant}"?`,
    });
  }
}

/** Where a name is both a prompt and a namespace, a misspelt prompt below it would be taken for config. */
function warnOfNearPrompts({ names, context }: Catalog, tables: Tables): void {
  const both = [...tables.values()]
    .flat()
    .filter(({ role, placement }) => role === "prompt" && names.isNamespace(placement.target));
  for (const { settings, path, table, placement } of both) {
    for (const key of Object.keys(table).filter((candidate) => isTable(table[candidate]))) {
      const inside = [...names.prompts]
        .filter((name) => namespaceOf(name) === placement.target)
        .map(lastSegment);
      const remedy = didYouMean(joinName("", key), misspelt(joinName("", key), inside), "");
      const problem = `"${key}" is taken as config of "${placement.target}".`;
      if (remedy !== "")
        context.warn("PROMPT_TAKEN_AS_WRITTEN", problem, { at: settings.locate([...path, key]), remedy });
    }
  }
}

/** `prod` beside `production` is hardly an environment of its own, though `production_eu` is. */
function warnOfNearSections({ sections, context }: Catalog): void {
  const usual = [...sections].filter((section) => USUAL_SECTIONS.has(section));
  for (const section of [...sections].filter((candidate) => !USUAL_SECTIONS.has(candidate))) {
    const [meant] = nearest(
      section,
      misspeltOrShortened(section, usual).filter(
        (name) => !section.startsWith(name) && name.startsWith(section.slice(0, 3)),
      ),
    );
    if (meant === undefined) continue;
    context.warn("PROMPT_UNKNOWN_ENV", `Settings are written for both "${section}" and "${meant}".`, {
      remedy: `If they are one environment, write "${meant}" everywhere.`,
    });
  }
}

function warnOfRivalSecrets({ secrets, context }: Catalog): void {
  const sources = new Map<string, string>();
  for (const { settings, path, table, placement } of secrets) {
    for (const name of Object.keys(table)) {
      const earlier = sources.get(`${placement.section} ${name}`);
      sources.set(`${placement.section} ${name}`, settings.source);
      // A local file or a remote source is meant to override.
      if (
        earlier === undefined ||
        ![earlier, settings.source].every((source) => /\.secrets\.(?!local\.)/i.test(source))
      )
        continue;
      context.warn("PROMPT_IGNORED", `This replaces the secret ${name} of ${earlier}, for every prompt.`, {
        at: settings.locate([...path, name]),
        remedy: "Rename one, or put each under its environment's section.",
      });
    }
  }
}

const ENVIRONMENT_WORDS = new Set(["prod", "prd", "live", "dev", "stage", "stg", "qa", "uat"]);

/** Only a usual name scopes a secrets file. With another, live keys would reach every environment unnoticed. */
function warnOfUnscopedSecrets({ sections, context }: Catalog, readings: Readings): void {
  for (const [document, reading] of readings) {
    const [, word = ""] = /\.secrets\.([^./]+)\.[^/]+$/.exec(document.source.toLowerCase()) ?? [];
    const isEnvironment = ENVIRONMENT_WORDS.has(word) || (sections.has(word) && word !== DEFAULT_SECTION);
    const root = "roots" in reading && reading.roots.find(({ section }) => section === DEFAULT_SECTION);
    if (!isEnvironment || !root) continue;
    context.warn(
      "PROMPT_TAKEN_AS_WRITTEN",
      `These secrets apply in every environment, not only in "${word}".`,
      {
        at: document.locate(root.path),
        remedy: `Put them under their environment's section, in place of [${DEFAULT_SECTION}].`,
      },
    );
  }
}

/** A scanned TOML file is never data, so `[free]` and `[pro]` in `plans.toml` would be environments. */
function warnOfDataAsSettings({ context }: Catalog, readings: Readings): void {
  const isSetting = (id: string): boolean => id === "model" || NUMBER_KEYS.has(id) || RESERVED_KEYS.has(id);
  const rootsOf = (reading: Reading): readonly Root[] => ("roots" in reading ? reading.roots : []);
  const uses = new Map<string, number>();
  for (const { section } of [...readings.values()].flatMap(rootsOf))
    uses.set(section, (uses.get(section) ?? 0) + 1);
  const isPlainData = ({ section, table }: Root): boolean =>
    !USUAL_SECTIONS.has(section) &&
    uses.get(section) === 1 &&
    Object.entries(table).every(([key, value]) => !isTable(value) && !isSetting(keyId(key)));
  for (const [document, reading] of readings) {
    const [first] = rootsOf(reading);
    if (!document.mayBeMeantAsData || !first || !rootsOf(reading).every(isPlainData)) continue;
    context.warn(
      "PROMPT_TAKEN_AS_WRITTEN",
      `This file is taken as settings, with "${first.section}" as an environment, and not as data.`,
      {
        at: document.locate(first.path),
        remedy:
          'If it is data, save it as YAML or JSON, or move it out of the scanned folder and name it in "variables". If it is settings, put these values under "defaults".',
      },
    );
  }
}

/** Warns of likely mistakes that only show once every settings file has been indexed. */
export function lintCatalog(catalog: Catalog): void {
  const { tables, readings } = catalog;
  warnOfUnscopedSecrets(catalog, readings);
  warnOfDataAsSettings(catalog, readings);
  warnOfUnmatched(catalog, tables, catalog.namesExtendedBySettings());
  warnOfNearNames(catalog);
  warnOfNearPrompts(catalog, tables);
  warnOfNearSections(catalog);
  warnOfRivalSecrets(catalog);
}
