import { installBasics } from "../runtime/builtins/basics.js";
import * as rt from "../runtime/builtins/helpers.js";
import { install } from "../runtime/builtins/installed.js";
import type { CompiledTemplate, Compiler, TemplateSource } from "../runtime/template/contract.js";
import type { Section } from "../runtime/template/program.js";
import { TemplateError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import type { Part, StoredTemplate } from "./format.js";

/** What compiled code gets as `rt` in every bundle. Parts bring the rest. */
export const BASIC_HELPERS: object = {
  applyFilter: rt.applyFilter,
  BLANK: rt.BLANK,
  call: rt.call,
  callMember: rt.callMember,
  compare: rt.compare,
  concatenate: rt.concatenate,
  current: rt.current,
  Dict: rt.Dict,
  equals: rt.equals,
  FILTERS: rt.FILTERS,
  failure: rt.failure,
  field: rt.field,
  hasPlainField: rt.hasPlainField,
  held: rt.held,
  isIn: rt.isIn,
  isTruthy: rt.isTruthy,
  itemsOf: rt.itemsOf,
  Loop: rt.Loop,
  listOf: rt.listOf,
  locate: rt.locate,
  mediaPart: rt.mediaPart,
  member: rt.member,
  own: rt.own,
  Sink: rt.Sink,
  setAttribute: rt.setAttribute,
  slice: rt.slice,
  spreadKeywords: rt.spreadKeywords,
  TESTS: rt.TESTS,
  tuple: rt.tuple,
  unpack: rt.unpack,
};

function compileRaw(source: TemplateSource): CompiledTemplate {
  const root: Section = (_frame, _sink, before) => {
    rt.current().checkText(before.length + source.text.length);
    return before + source.text;
  };
  const outline = { reads: [], links: [], blocks: [], conditions: [] };
  return { source, isStrict: true, references: [], outline, program: { root, blocks: new Map() } };
}

/** Finds a text's code among what the build compiled. */
export function precompiled(templates: readonly StoredTemplate[], parts: readonly Part[]): Compiler {
  installBasics();
  install(parts);
  const helpers: object = Object.assign({}, BASIC_HELPERS, ...parts.map((part) => part.helpers));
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
