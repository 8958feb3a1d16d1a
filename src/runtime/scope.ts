import * as asyncHooks from "node:async_hooks";
import { ConfigValueError } from "../shared/errors.js";
import { isThenable } from "../shared/values.js";

/** The innermost scope first. */
type Scopes = { readonly owner: object; readonly env: string; readonly outer: Scopes } | undefined;

/** For a browser, which cannot carry a scope across an `await`. */
class SynchronousStorage {
  #store: Scopes;

  getStore(): Scopes {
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

/** A loop that opens each scope from within the last must not make the list grow. */
function without(scope: Scopes, owner: object): Scopes {
  if (!scope || scope.owner === owner) return scope?.outer;
  return { ...scope, outer: without(scope.outer, owner) };
}

export function runInScope<T>(owner: object, env: string, work: () => T): T {
  return scopes.run({ owner, env, outer: without(scopes.getStore(), owner) }, work);
}

/** Timers and connections that outlive a request must not keep its environment. */
export function outsideScopes<T>(work: () => T): T {
  return scopes.getStore() ? scopes.run(undefined, work) : work();
}

/** The environment of the innermost scope that `owner` opened. */
export function scopedEnv(owner: object): string | undefined {
  let scope = scopes.getStore();
  while (scope && scope.owner !== owner && owner !== ANY_OWNER) scope = scope.outer;
  return scope?.env;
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
