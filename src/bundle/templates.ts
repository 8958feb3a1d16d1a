import type { CompiledTemplate, Compiler, TemplateSource } from "../runtime/template/contract.js";
import type { Section } from "../runtime/template/program.js";
import { current } from "../runtime/template/state.js";
import { TemplateError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import type { StoredTemplate } from "./format.js";

function compileRaw(source: TemplateSource): CompiledTemplate {
  const root: Section = (_frame, _sink, before) => {
    current().checkText(before.length + source.text.length);
    return before + source.text;
  };
  const outline = { reads: [], links: [], blocks: [], conditions: [] };
  return { source, isStrict: true, references: [], outline, program: { root, blocks: new Map() } };
}

/** Finds a text's code among what the build compiled. */
export function precompiled(templates: readonly StoredTemplate[], helpers: object): Compiler {
  // By length first, so that no other text has to be read to find one.
  const byLength = new Map<number, StoredTemplate[]>();
  for (const stored of templates) remember(byLength, stored[0].length, () => []).push(stored);
  return {
    compileRaw,
    compileTemplate: (source, options) => {
      const [, code, survey] = byLength.get(source.text.length)?.find(([text]) => text === source.text) ?? [];
      if (code === 1) return compileRaw(source);
      if (code && survey)
        return {
          source,
          isStrict: options.undefined === "strict",
          program: code(helpers),
          ...JSON.parse(survey),
        };
      throw new TemplateError(
        "This template was not compiled into the bundle, and a bundle has no compiler.",
        {
          at: source.locate(1),
          remedy:
            "Put it in the prompt files and build again, or choose among variants that are written there.",
        },
      );
    },
  };
}
