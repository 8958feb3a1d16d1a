import type { Catalog } from "../../resolve/catalog.js";
import type { Warnings } from "../rule.js";

/** Two secrets files that set one secret. A local file or a remote source is meant to override. */
export function* rivalSecrets({ secrets }: Catalog): Warnings {
  const isPeer = (source: string): boolean => /\.secrets\.(?!local\.)/i.test(source);
  const sources = new Map<string, string>();
  for (const { settings, path, table, placement } of secrets) {
    for (const name of Object.keys(table)) {
      const earlier = sources.get(`${placement.section} ${name}`);
      sources.set(`${placement.section} ${name}`, settings.source);
      if (earlier === undefined || !isPeer(earlier) || !isPeer(settings.source)) continue;
      const problem = `This replaces the secret ${name} of ${earlier}, for every prompt.`;
      const remedy = "Rename one, or put each under its environment's section.";
      yield { code: "PROMPT_IGNORED", problem, at: settings.locate([...path, name]), remedy };
    }
  }
}
