import type { Catalog } from "../../resolve/catalog.js";
import type { MergedPrompt } from "../../resolve/layers.js";
import { findParent } from "../../resolve/parents.js";
import { takenAsWritten, type Warning, type Warnings } from "../rule.js";

const NAME_LIKE = /^(?=_|.*[./])[\w./-]{1,200}$/;

/** A path means one file, where a prompt's name means that of the environment or of this machine. */
export function* pathOrName({ name, sections, cells, template }: MergedPrompt, catalog: Catalog): Warnings {
  const from = cells.get("template")?.from;
  if (!from || !template) return;
  const warning = (what: string, included: string): Warning => {
    const remedy = `To use that prompt, write the template as {% include "${included}" %}.`;
    return takenAsWritten(`This template is ${what}.`, from.locate("template"), remedy);
  };
  const rival = from.templateFile && catalog.textOver(from.templateFile, sections);
  if (rival && rival.name !== name)
    yield warning(`the file ${from.templateFile} alone, and not ${rival.source}`, rival.name);
  const { text } = template.text.source;
  const named = NAME_LIKE.test(text) && !text.endsWith(".") && findParent(catalog, name, text);
  if (named && named !== name) yield warning(`the text "${text}", and not the prompt of that name`, text);
}
