import { ConfigValueError } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import { isThenable } from "../shared/values.js";
import type { Environment } from "./environment.js";
import { Hooks } from "./hooks.js";
import type { Observer } from "./observer.js";
import type { Schema } from "./schema/schema.js";
import { outsideScopes, runInScope, scopedEnv } from "./scope.js";
import type { Snapshot } from "./snapshot.js";
import type { Validator } from "./types.js";

/** What a manager, its views and its nodes share: the current snapshot, and what code has added to it. */
export abstract class Host<Current extends Snapshot = Snapshot> {
  readonly hooks = new Hooks();
  validators: readonly Validator[] = [];
  declare observer?: Observer | undefined;
  rulesVersion = 0;
  /** Whose scopes it follows. */
  scopeOwner: object = this;
  /** Undefined until the first access. */
  loaded: Current | undefined;
  /** The environment outside any scope, once it is known. */
  protected knownEnv: string | undefined;

  constructor(
    /** What `afterLoad` hooks are given. */
    readonly manager: () => object,
  ) {}

  abstract readonly limits: Limits;
  /** It loads at the first access. */
  abstract readonly snapshot: Current;
  abstract readonly baseEnv: string;
  /** A schema that code gives to a node. */
  abstract schemaOf(definition: unknown, label: string): Schema;

  get env(): string {
    return scopedEnv(this.scopeOwner) ?? this.knownEnv ?? this.baseEnv;
  }

  /** The newest prompts in an environment, or in the current one. */
  environment(env?: string): Environment<Current> {
    return (this.loaded ?? this.snapshot).environment(env ?? this.env) as Environment<Current>;
  }

  /** Swaps a snapshot in. If an `afterLoad` hook throws, the earlier one is back before anything else can run. */
  protected swapIn(snapshot: Current, baseEnv: string): void {
    const { loaded, knownEnv } = this;
    this.loaded = snapshot;
    this.knownEnv = baseEnv;
    try {
      outsideScopes(() => this.#runAfterLoad());
    } catch (error) {
      this.loaded = loaded;
      this.knownEnv = knownEnv;
      throw error;
    }
  }

  #runAfterLoad(): void {
    for (const hook of this.hooks.lists.afterLoad) {
      const result = hook.run(this.manager());
      if (!isThenable(result)) continue;
      result.then(undefined, () => undefined);
      throw new ConfigValueError(
        `The afterLoad hook ${hook.label} returned a promise, but loading is synchronous.`,
        {
          remedy: "Make it synchronous, or have it start its work without returning the promise.",
        },
      );
    }
  }

  inEnv<T>(env: string, work: () => T): T {
    // A scope slows every promise in the process from then on, so none is opened where it changes nothing.
    return (scopedEnv(this.scopeOwner) ?? this.knownEnv) === env ? work() : runInScope(this, env, work);
  }
}
