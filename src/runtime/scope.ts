import * as asyncHooks from "node:async_hooks";
import { ConfigValueError } from "../shared/errors.js";
import { isThenable } from "../shared/values.js";

type Scopes = ReadonlyMap<object, string>;

/** For a browser, which cannot carry a scope across an `await`. */
class SynchronousStorage {
  #store: Scopes | undefined;

  getStore(): Scopes | undefined {
    return this.#store;
  }

  run<T>(store: Scopes, work: () => T): T {
    const outer = this.#store;
    this.#store = store;
    try {
      return work();
    } finally {
      this.#store = outer;
    }
  }
}

// A bundler for browsers gives an empty module. Read by name, that would be a warning.
const Storage: typeof asyncHooks.AsyncLocalStorage | undefined = Reflect.get(asyncHooks, "AsyncLocalStorage");
// One store serves all managers: each instance would slow every promise in the process, and is never freed.
const scopes = Storage ? new Storage<Scopes>() : new SynchronousStorage();

/** Owns every scope, for a prompt that belongs to no manager. */
export const ANY_OWNER: object = {};

export function runInScope<T>(owner: object, env: string, work: () => T): T {
  return scopes.run(new Map(scopes.getStore()).set(owner, env).set(ANY_OWNER, env), work);
}

/** Timers and connections that outlive a request must not keep its environment. */
export function outsideScopes<T>(work: () => T): T {
  return scopes.getStore() ? scopes.run(new Map(), work) : work();
}

/** The environment of the innermost scope that `owner` opened. */
export function scopedEnv(owner: object): string | undefined {
  return scopes.getStore()?.get(owner);
}

/** Runs a user's work in a scope. Where a scope would end at the first `await`, asynchronous work is refused. */
export function usingScope<T>(owner: object, env: string, work: () => T): T {
  if (Storage) return runInScope(owner, env, work);
  if (Object.prototype.toString.call(work) === "[object Function]") {
    const result = runInScope(owner, env, work);
    if (!isThenable(result)) return result;
  }
  throw new ConfigValueError(
    "usingEnv() cannot follow asynchronous work here: there is no AsyncLocalStorage.",
    {
      remedy: "Take a view with forEnv(env), which keeps its environment anywhere.",
    },
  );
}
