import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Engine } from "../../runtime/environment.js";
import { unlessBroken } from "../../runtime/reach.js";
import { MASK, maskerOf } from "../../runtime/secrets.js";
import type { CompiledTemplate, Filter, TemplateSource } from "../../runtime/template/contract.js";
import { diagnosticOf, PromptError } from "../../shared/errors.js";
import { once, remember } from "../../shared/memo.js";
import { frozenCopy } from "../../shared/values.js";

/** Each unknown filter costs one more compilation of its template. */
const MOST_FILTERS = 50;

/** `***` in place of each part of a secret. A switch stays as it is, so that a template takes the same branch. */
export function standInFor(secret: unknown): unknown {
  return frozenCopy(secret, (leaf) =>
    leaf === undefined || leaf === null || typeof leaf === "boolean" ? leaf : MASK,
  );
}

export function secretsMet(snapshot: LoadedSnapshot): string[] {
  const read = snapshot.envs().flatMap((env) => [...snapshot.environment(env).secretValues]);
  return [...snapshot.secretValues, ...read];
}

/** Masks every secret that a snapshot has met so far. */
export function maskerFor(
  snapshot: LoadedSnapshot | undefined,
  others: Iterable<string> = [],
): (text: string) => string {
  return maskerOf([...others, ...(snapshot ? secretsMet(snapshot) : [])]);
}

interface Attempt {
  readonly errors: readonly PromptError[];
  readonly compiled: () => CompiledTemplate;
}

/** Goes on past a secret or a filter that is not there, so that what lies behind it can be judged. */
export class StandIns implements Engine {
  /** The secrets that were asked for, and that this machine lacks. */
  readonly secrets = new Set<string>();
  /** The free names of all that it has compiled. */
  readonly namesRead = new Set<string>();
  /** Is called with an unknown filter each time that its template is used. */
  onUnknownFilter: (error: PromptError) => void = () => undefined;
  readonly #attempts = new WeakMap<TemplateSource, Attempt>();
  readonly filters: Record<string, Filter>;

  constructor(readonly snapshot: LoadedSnapshot) {
    this.filters = { ...snapshot.filters };
  }

  readSecret(name: string, sections: readonly string[]): unknown {
    const secret = unlessBroken(() => this.snapshot.readSecret(name, sections));
    if (secret === undefined || secret === null) this.secrets.add(name);
    return secret ?? MASK;
  }

  compile(source: TemplateSource, isRaw: boolean): CompiledTemplate {
    if (isRaw) return this.snapshot.compile(source, true);
    const { errors, compiled } = remember(this.#attempts, source, () => this.#attempt(source));
    for (const error of errors) this.onUnknownFilter(error);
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
