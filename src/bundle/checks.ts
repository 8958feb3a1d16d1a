import { ConfigValueError, LoadError } from "../shared/errors.js";
import { isTable } from "../shared/values.js";

function missingCode(what: string, remedy: string): () => never {
  return () => {
    throw new ConfigValueError(`${what} is code, which the bundle does not have.`, { remedy });
  };
}

export function functionStandIn(label: string): () => never {
  return missingCode(
    `The function ${label}`,
    "Give it to createPrompts() or to render(), under the same name.",
  );
}

/** Without these, a filter that the build knew and that shadows a built-in one would be passed over. */
export function missingFilters(names: readonly string[]): Record<string, () => never> {
  return Object.fromEntries(
    names.map((name) => [
      name,
      missingCode(`The filter "${name}"`, "Give it to createPrompts({ filters })."),
    ]),
  );
}

export function refuseLateFilters(builtinFilters: readonly string[], given: unknown): void {
  const late = builtinFilters.find((name) => isTable(given) && Object.hasOwn(given, name));
  if (late === undefined) return;
  throw new ConfigValueError(
    `The filter "${late}" comes too late: the bundle was compiled with the built-in one.`,
    {
      remedy: "Build it with --config and a manager that has this filter, or rename the filter.",
    },
  );
}

/** One of `needed` is undefined when this release does not have it yet. */
export function refuseFormat(format: number, known: number, needed: readonly unknown[]): void {
  if (format === known && !needed.includes(undefined)) return;
  const problem =
    format === known
      ? "This bundle needs a part of the runtime that this release does not have."
      : `This bundle has format ${format}, but this release reads format ${known}.`;
  throw new LoadError(problem, {
    remedy: "Upgrade promptconf, or build the bundle again with this release.",
  });
}
