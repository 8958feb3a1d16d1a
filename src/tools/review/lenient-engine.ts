import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Engine } from "../../runtime/environment.js";
import { unlessBroken } from "../../runtime/reach.js";
import { maskerOf } from "../../runtime/secrets.js";
import type { CompiledTemplate, Filter, TemplateSource } from "../../runtime/template/contract.js";
import { diagnosticOf, PromptError } from "../../shared/errors.js";
import { once, remember } from "../../shared/memo.js";
import { StandIns } from "./stand-ins.js";

/** Each unknown filter costs one more compilation of its template. */
const MOST_FILTERS = 50;

interface Attempt {
  readonly errors: readonly PromptError[];
  readonly compiled: () => CompiledTemplate;
}

/** Goes on past a secret or a filter that is not there, so that the rest can be checked. */
export class LenientEngine implements Engine {
  /** The free names of all that it has compiled. */
  readonly namesRead = new Set<string>();
  readonly filters: Record<string, Filter>;
  readonly #attempts = new WeakMap<TemplateSource, Attempt>();
  readonly #secrets: ReadonlySet<string>[] = [];

  constructor(
    readonly snapshot: LoadedSnapshot,
    /** Is called with an unknown filter each time that its template is used. */
    readonly onUnknownFilter?: (error: PromptError) => void,
  ) {
    this.filters = { ...snapshot.filters };
  }

  environment(env: string): StandIns {
    const environment = new StandIns(this.snapshot, env, "missing", this);
    this.#secrets.push(environment.secretValues);
    return environment;
  }

  /** Masks the secrets that its environments have met so far. */
  masker(others: readonly string[] = []): (text: string) => string {
    return maskerOf(new Set([others, ...this.#secrets].flatMap((secrets) => [...secrets])));
  }

  readSecret(name: string, sections: readonly string[]): unknown {
    return unlessBroken(() => this.snapshot.readSecret(name, sections));
  }

  compile(source: TemplateSource, isRaw: boolean): CompiledTemplate {
    if (isRaw) return this.snapshot.compile(source, true);
    const { errors, compiled } = remember(this.#attempts, source, () => this.#attempt(source));
    for (const error of errors) this.onUnknownFilter?.(error);
    return compiled();
  }

  #attempt(source: TemplateSource): Attempt {
    const { snapshot } = this;
    const { compiler, options } = snapshot.compilations;
    const errors: PromptError[] = [];
    let { filters } = snapshot;
    let compiled = (): CompiledTemplate => snapshot.compile(source, false);
    while (errors.length < MOST_FILTERS) {
      try {
        for (const { name } of compiled().outline.reads) this.namesRead.add(name);
        break;
      } catch (error) {
        if (!(error instanceof PromptError)) throw error;
        const name = diagnosticOf(error).unknownFilter;
        if (name === undefined || Object.hasOwn(filters, name)) break;
        errors.push(error);
        filters = { ...filters, [name]: (value) => value };
        Object.assign(this.filters, filters);
        compiled = once(() => compiler.compileTemplate(source, { ...options, filters }));
      }
    }
    return { errors, compiled };
  }
}
