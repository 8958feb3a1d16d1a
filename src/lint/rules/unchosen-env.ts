import type { Catalog } from "../../resolve/catalog.js";
import type { MergedPrompt } from "../../resolve/layers.js";
import { allTables } from "../../resolve/tables.js";
import type { Warning, Warnings } from "../rule.js";

/** Whether a server that sets `NODE_ENV` is using the prompts of development. A test runner sets it by itself. */
export function passesOver(nodeEnv: string, sections: readonly string[]): boolean {
  return nodeEnv !== "test" && !sections.includes(nodeEnv) && sections.includes("development");
}

export function unchosenEnvWarning(nodeEnv: string): Warning {
  return {
    code: "PROMPT_UNCHOSEN_ENV",
    problem: `NODE_ENV is "${nodeEnv}", but the prompts are those of "development", since nothing chose their environment.`,
    remedy: `Set ENV_FOR_PROMPTS=${nodeEnv}, or give the manager the option env: process.env.NODE_ENV.`,
  };
}

/** A server that sets `NODE_ENV` alone gets the prompts of development. `nodeEnv` is given only if nothing chose one. */
export function* unchosenEnv({ name, sections }: MergedPrompt, catalog: Catalog, nodeEnv?: string): Warnings {
  if (!nodeEnv || !passesOver(nodeEnv, sections)) return;
  const isWritten =
    catalog.sections.has(nodeEnv) ||
    allTables(catalog.entriesOf(name), () => {}).some(({ section }) => section === nodeEnv);
  if (isWritten) yield unchosenEnvWarning(nodeEnv);
}
