import * as runtime from "../runtime/builtins/helpers.js";
import type { CompiledTemplate, CompileOptions, TemplateSource } from "../runtime/template/contract.js";
import { asOverrun, EngineError } from "../runtime/template/engine-error.js";
import { errorOf, locate } from "../runtime/template/place.js";
import type { Program } from "../runtime/template/program.js";
import { Emitter } from "./emitter.js";
import { survey } from "./survey.js";
import { foreignRemedy } from "./syntax/foreign.js";
import type { Body } from "./syntax/nodes.js";
import { TemplateParser } from "./syntax/parser.js";
import type { TokenStream } from "./syntax/tokenizer.js";
import type { Uses } from "./uses.js";

/** A template that has just been compiled, with what it takes to put it in a bundle. */
export interface Compilation extends CompiledTemplate {
  /** The body of a function that takes the runtime as `rt` and returns `program`. */
  readonly code: string;
  readonly uses: Uses;
}

export function compileBody(
  source: TemplateSource,
  body: Body,
  filters: CompileOptions["filters"],
  isStrict: boolean,
  tokens?: TokenStream,
): Compilation {
  const emitter = new Emitter(filters);
  const code = emitter.compileProgram(body);
  const program: Program = new Function("rt", code)(runtime);
  const { calls, names, uses, warnings, ...surveyed } = survey(body, source.text, filters);
  const forLint = tokens && {
    warnings: [...tokens.warnings, ...warnings],
    syntax: { text: tokens.stretches, markers: tokens.markers, calls, names, uses },
  };
  return { source, isStrict, code, uses: emitter.uses, program, ...surveyed, ...forLint };
}

/** Compiles a Jinja template. What it cannot understand is a `TemplateError` or a `LimitError`, with its place. */
export function compileTemplate(source: TemplateSource, options: CompileOptions): Compilation {
  try {
    const parser = new TemplateParser(source.text, options);
    const body = parser.parseNodes();
    return compileBody(source, body, options.filters, options.undefined === "strict", parser.tokens);
  } catch (thrown) {
    const error = thrown instanceof EngineError ? thrown : asOverrun(thrown);
    if (!error) throw thrown;
    const { offset = 0 } = error;
    error.remedy = foreignRemedy(source.text, offset) ?? error.remedy;
    throw errorOf(error, locate(source, offset), options.limits);
  }
}

/** A template that is its text, with no tags and no markers. */
export function compileRaw(source: TemplateSource): Compilation {
  const children = [{ typename: "TemplateData", colno: 0, value: source.text } as const];
  return compileBody(source, [{ typename: "Output", colno: 0, children }], {}, true);
}
