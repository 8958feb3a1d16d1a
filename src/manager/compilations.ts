import type {
  CompiledTemplate,
  CompileOptions,
  Compiler,
  TemplateSource,
} from "../runtime/template/contract.js";
import { remember } from "../shared/memo.js";

/** What a snapshot has compiled. Equal texts share their code, also with the next snapshot. */
export class Compilations {
  /** A source would keep its whole load alive. */
  readonly #byText = new Map<string, Omit<CompiledTemplate, "source">>();
  readonly #compiled = new WeakMap<TemplateSource, CompiledTemplate | { readonly error: unknown }>();
  readonly #raw = new WeakMap<TemplateSource, CompiledTemplate>();

  constructor(
    readonly compiler: Compiler,
    readonly options: CompileOptions,
  ) {}

  /** Takes over the code of some texts, or of all, from compilations with the same options. */
  adopt(earlier: Compilations, texts: Iterable<string> = earlier.#byText.keys()): void {
    for (const text of texts) {
      const known = earlier.#byText.get(text);
      if (known) this.#byText.set(text, known);
    }
  }

  /** One source always gives the same object, by which a render knows a template again. */
  compile(source: TemplateSource, isRaw: boolean): CompiledTemplate {
    if (isRaw) return remember(this.#raw, source, this.compiler.compileRaw);
    const result = remember(this.#compiled, source, () => {
      try {
        return { ...remember(this.#byText, source.text, () => this.#compile(source)), source };
      } catch (error) {
        return { error };
      }
    });
    if ("error" in result) throw result.error;
    return result;
  }

  #compile(source: TemplateSource): Omit<CompiledTemplate, "source"> {
    // The code as text, and what it uses, are for a bundle's build alone, and would double the heap.
    const compiled: CompiledTemplate & { code?: unknown; uses?: unknown } = this.compiler.compileTemplate(
      source,
      this.options,
    );
    const { source: _source, code: _code, uses: _uses, ...kept } = compiled;
    return kept;
  }
}
