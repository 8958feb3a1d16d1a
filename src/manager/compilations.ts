import type { Library } from "../runtime/library.js";
import type {
  CompiledTemplate,
  CompileOptions,
  Compiler,
  TemplateSource,
} from "../runtime/template/contract.js";
import { once, remember } from "../shared/memo.js";

/** What one load has compiled, by text, for the next: a reload then compiles only what has changed. */
export class Compilations {
  /** A source would keep its whole load alive. */
  readonly #byText = new Map<string, Omit<CompiledTemplate, "source">>();
  #settings: string | undefined;

  /** Compiles each source once. Call it once. */
  compilerFor(
    { compileRaw, compileTemplate }: Compiler,
    options: CompileOptions,
    earlier?: Compilations,
  ): Library["compile"] {
    // package.json may have changed the options.
    this.#settings = JSON.stringify({ ...options, filters: Object.keys(options.filters) });
    const reusable = earlier && earlier.#settings === this.#settings ? earlier.#byText : undefined;
    const compile = (source: TemplateSource): CompiledTemplate => {
      const known = reusable?.get(source.text);
      const compiled = known ? { ...known, source } : compileTemplate(source, options);
      const { source: _source, ...rest } = compiled;
      this.#byText.set(source.text, known ?? rest);
      return compiled;
    };
    const compiled = new WeakMap<TemplateSource, () => CompiledTemplate>();
    const raw = new WeakMap<TemplateSource, CompiledTemplate>();
    return (source, isRaw) =>
      isRaw
        ? remember(raw, source, compileRaw)
        : remember(compiled, source, () => once(() => compile(source)))();
  }
}
