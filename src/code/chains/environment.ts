import { NESTED } from "../../runtime/definition.js";
import type { PromptNode } from "../../runtime/node.js";
import { unlessBroken } from "../../runtime/reach.js";
import { ANY_OWNER, runInScope } from "../../runtime/scope.js";
import { isStandalone } from "../classes/standalone.js";

/** The environment that a node would render in now. Undefined for a class with no manager, and for a broken prompt. */
export function managedEnvOf(node: PromptNode): string | undefined {
  const environment = unlessBroken(() => node[NESTED](() => undefined).prompt.environment);
  return environment && !isStandalone(environment.snapshot.owner) ? environment.env : undefined;
}

/** Only classes with no manager follow this scope. */
export function withClassesIn<T>(env: string | undefined, work: () => T): T {
  return env === undefined ? work() : runInScope(ANY_OWNER, env, work);
}
