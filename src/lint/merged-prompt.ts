import type { Catalog } from "../resolve/catalog.js";
import type { MergedTemplate } from "../resolve/contribution.js";
import type { MergedPrompt } from "../resolve/layers.js";
import { type Cell, liveCell, liveCells } from "../resolve/merge.js";
import { NUMBER_KEYS, RESERVED_KEYS } from "../shared/keys.js";
import { DEFAULT_SECTION, keyId } from "../shared/names.js";
import { didYouMean, isTypoOf, misspeltOrShortened } from "../shared/suggest.js";
import type { Warn } from "../shared/warnings.js";

type Suspect = MergedPrompt & { readonly template: MergedTemplate };

const NAME_LIKE = /^(?=_|.*[./])[\w./-]{1,200}$/;

function warnOfStaleRaw({ cells, contributions, template }: Suspect, warn: Warn): void {
  const from = cells.get("raw")?.from;
  if (!from || !template.raw || !/\{[{%]/.test(template.text.source.text)) return;
  const naming = contributions.findLast(({ templateFile }) => templateFile === from.source);
  const writtenFor = from.values.template ?? naming?.values.template;
  if (writtenFor === undefined || writtenFor === template.text) return;
  warn(
    "PROMPT_TAKEN_AS_WRITTEN",
    'This template is not rendered, since the one that it replaces has "raw".',
    {
      at: template.text.source.locate(1),
      remedy: "Set raw to true or false beside it.",
    },
  );
}

/** A path means one file, where a prompt's name means that of the environment or of this machine. */
function warnOfPathOrName({ name, sections, cells, template }: Suspect, catalog: Catalog): void {
  const from = cells.get("template")?.from;
  if (!from) return;
  const tell = (problem: string, included: string): void =>
    catalog.context.warn("PROMPT_TAKEN_AS_WRITTEN", problem, {
      at: from.locate("template"),
      remedy: `To use that prompt, write the template as {% include "${included}" %}.`,
    });
  const rival = from.templateFile && catalog.textOver(from.templateFile, sections);
  if (rival && rival.name !== name)
    tell(`This template is the file ${from.templateFile} alone, and not ${rival.source}.`, rival.name);
  const { text } = template.text.source;
  const named = NAME_LIKE.test(text) && !text.endsWith(".") && catalog.findParent(name, text);
  if (named && named !== name)
    tell(`This template is the text "${text}", and not the prompt of that name.`, text);
}

function isAddedOnTop({ from, overrode }: Cell): boolean {
  return (
    !overrode &&
    (from.section !== DEFAULT_SECTION || from.layer === "variant" || from.layer === "environment")
  );
}

/** `top_p` and `top_k`, or `model` and `models`, are one letter apart by design. */
function seemsMeantAs(written: string, other: string): boolean {
  const [id, otherId] = [keyId(written), keyId(other)];
  if (id === otherId) return true;
  return (
    !/^top.$/.test(id) &&
    id.length > 3 &&
    id !== `${otherId}s` &&
    `${id}s` !== otherId &&
    isTypoOf(id, otherId)
  );
}

/** An environment or variant that adds a key beside the one that it was to change leaves that one as it was. */
function warnOfMissedKeys({ cells, template }: Suspect, warn: Warn): void {
  const config = liveCells(cells).filter(({ key }) => !RESERVED_KEYS.has(keyId(key)));
  const variables = liveCells(liveCell(cells, "variables")?.children);
  const { text } = template.text.source;
  const tell = ({ key, from }: Cell, id: string, problem: string, remedy: string): void =>
    warn("PROMPT_TAKEN_AS_WRITTEN", `"${key}" ${problem}.`, { at: from.locate(id), remedy });
  const warnOfNear = (cell: Cell, others: readonly Cell[], id: string, kind: string): void => {
    // An environment variable's key has been judged as it was matched.
    if (cell.from.layer === "environment" || text.includes(cell.key)) return;
    const meant = others.find(
      (other) => other !== cell && !isAddedOnTop(other) && seemsMeantAs(cell.key, other.key),
    );
    if (meant && meant.from !== cell.from)
      tell(cell, id, `adds a new ${kind}`, `Did you mean "${meant.key}"?`);
  };
  for (const cell of variables.filter(isAddedOnTop)) warnOfNear(cell, variables, "variables", "variable");
  for (const cell of config.filter(isAddedOnTop)) {
    const id = keyId(cell.key);
    if (id === "model" || NUMBER_KEYS.has(id)) continue;
    warnOfNear(cell, config, id, "config key");
    const variable = variables.find(({ key }) => keyId(key) === id);
    if (variable && variable.from !== cell.from && !text.includes(`config.${cell.key}`))
      tell(cell, id, "is taken as config, and does not change the variable", 'Put it under "variables".');
  }
}

/** Front matter may define an environment too, so this can only be judged once a prompt has been read. */
function warnOfUnknownEnv({ name, sections, contributions }: MergedPrompt, catalog: Catalog): void {
  const unknown = sections.filter(
    (one) =>
      one !== DEFAULT_SECTION &&
      !catalog.sections.has(one) &&
      !contributions.some(({ section }) => section === one),
  );
  if (unknown.length === 0) return;
  const defaults = catalog.entriesOf(name).filter(({ section }) => section === DEFAULT_SECTION);
  const defined = [
    ...catalog.sections,
    ...defaults.flatMap((entry) => entry.expand()).map(({ section }) => section),
  ];
  for (const section of unknown) {
    const remedy = didYouMean(
      section,
      misspeltOrShortened(section, defined).filter((other) => other !== DEFAULT_SECTION),
      "",
    );
    if (remedy !== "")
      catalog.context.warn(
        "PROMPT_UNKNOWN_ENV",
        `No settings are written for the environment "${section}".`,
        { remedy },
      );
  }
}

/** Warns of likely mistakes that only show once a prompt's layers have been merged. */
export function lintPrompt(prompt: MergedPrompt, catalog: Catalog): void {
  if (prompt.template) {
    warnOfStaleRaw(prompt as Suspect, catalog.context.warn);
    warnOfPathOrName(prompt as Suspect, catalog);
    warnOfMissedKeys(prompt as Suspect, catalog.context.warn);
  }
  warnOfUnknownEnv(prompt, catalog);
}
