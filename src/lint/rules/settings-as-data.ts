import type { Catalog } from "../../resolve/catalog.js";
import { joinName, keyId } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import { takenAsWritten, type Warnings } from "../rule.js";

const MODEL_SETTINGS = new Set(["model", "temperature", "maxtokens"]);

/** `reply.yaml` with a `model` in it, beside `reply.md`, is data like any file without a section. */
export function* settingsAsData({ readings, names }: Catalog): Warnings {
  for (const [{ namespace, stem, data, source }, { as }] of readings) {
    if (as !== "data" || !isTable(data)) continue;
    const name = joinName(namespace, stem);
    if (!names.prompts.has(name) || !Object.keys(data).some((key) => MODEL_SETTINGS.has(keyId(key))))
      continue;
    const problem = `This file is taken as data, not as settings of the prompt "${name}".`;
    const remedy = `For settings, put the values under "default" and then "${stem}", or in the prompt's front matter.`;
    yield takenAsWritten(problem, { file: source }, remedy);
  }
}
