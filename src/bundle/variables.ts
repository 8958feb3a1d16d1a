import { isTable } from "../shared/values.js";

/** The platform's environment variables. A Worker's may be JSON values. */
export type Variables = object;

export function variablesOf(given: Variables | undefined): Variables {
  return given ?? globalThis.process?.env ?? {};
}

/** A variable as text. A Worker's bindings to services are no variables. */
export function variableIn(variables: Variables, name: string): string | undefined {
  const value: unknown = Reflect.get(variables, name);
  if (typeof value === "string") return value;
  const isJson = ["number", "boolean"].includes(typeof value) || value === null || Array.isArray(value);
  return isJson || isTable(value) ? JSON.stringify(value) : undefined;
}

/** A variable that the option `secrets.env` lets templates read. */
export function secretIn(
  variables: Variables,
  allowed: boolean | readonly string[] | undefined,
  name: string,
): string | undefined {
  const mayRead = Object.hasOwn(variables, name) && (allowed === true || (allowed || []).includes(name));
  return mayRead ? variableIn(variables, name) : undefined;
}
