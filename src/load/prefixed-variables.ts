import type { Location } from "../shared/errors.js";
import { compareText } from "../shared/values.js";
import type { VariableDocument } from "./documents.js";

/** An environment variable. */
export interface Variable {
  readonly name: string;
  readonly value: string;
  /** Its place in a `.env` file, with no excerpt, as such a file may hold secrets. */
  readonly at?: Location;
}

/** What the names of our variables start with, in capitals. For `false`, it is something that none does. */
export function prefixOf(envPrefix: string | false): string {
  return envPrefix === false ? "\0" : `${envPrefix.toUpperCase().replace(/_$/, "")}_`;
}

/** The variables that have the prefix, in the order that they apply. */
export function documentsOfVariables(variables: readonly Variable[], prefix: string): VariableDocument[] {
  return variables
    .filter(({ name }) => name.toUpperCase().startsWith(prefix))
    .sort((a, b) => compareText(a.name.toUpperCase(), b.name.toUpperCase()))
    .map(({ name, value, at }) => ({
      kind: "variable",
      loader: at ? "dotenv" : "env",
      source: at ? `${name} in ${at.file}` : name,
      tier: "local",
      variable: name,
      key: name.slice(prefix.length),
      value,
      at: at ?? { file: name },
    }));
}
