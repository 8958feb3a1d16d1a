import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Prompt } from "../../runtime/prompt.js";
import { DEFAULT_SECTION } from "../../shared/names.js";

/** Each prompt, sorted by name, as it is in every environment and variant where it has a template. */
export function formsOfPrompts(snapshot: LoadedSnapshot): Map<string, Prompt[]> {
  const { catalog } = snapshot;
  catalog.requireAll();
  const sections = [...catalog.contents.sections].sort();
  const environments = [...new Set([DEFAULT_SECTION, ...sections])].map((env) => snapshot.environment(env));
  const formsOf = (name: string): Prompt[] =>
    environments
      .filter((environment) => environment.has(name))
      .flatMap((environment) =>
        [DEFAULT_SECTION, ...environment.prompt(name).resolved.variants].map((one) =>
          environment.prompt(name, one),
        ),
      )
      .filter(({ resolved }) => resolved.template !== undefined);
  return new Map([...catalog.names.prompts].sort().map((name) => [name, formsOf(name)]));
}
