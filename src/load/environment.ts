import { resolve } from "node:path";
import { LoadError } from "../shared/errors.js";
import lazy from "../shared/lazy.cjs";
import type { LocalSource, VariableDocument } from "./documents.js";
import type { Disk } from "./files/disk.js";
import type { Scalar } from "./formats/format.js";
import { documentsOfVariables, prefixOf, type Variable } from "./prefixed-variables.js";

/** The name on a line of a `.env` file that is not a comment. */
function nameOn(line: string): string | undefined {
  return /^\s*(?:export\s+|set\s+)?([^\s=:#]+)/i.exec(line)?.[1];
}

function readDotenv(path: string, prefix: string, disk: Disk): Variable[] {
  const file = disk.show(path);
  const text = disk.readText(path);
  const values = lazy.dotenv().parse(text);
  const lines = text.split("\n");
  const commented: Scalar[] = [];
  // dotenv passes over a line that it cannot read, and keeps the quote of a value that is never closed.
  for (const [index, line] of lines.entries()) {
    const name = nameOn(line);
    if (!name?.toUpperCase().startsWith(prefix) || !name.includes("__")) continue;
    const quote = /=\s*(["'`])/.exec(line)?.[1];
    if (!Object.hasOwn(values, name) || (quote !== undefined && values[name]?.startsWith(quote))) {
      throw new LoadError(`The line for ${name} cannot be read.`, {
        at: { file, line: index + 1 },
        remedy: "Write NAME=value, with an ASCII name, and close any quotes.",
      });
    }
    const [, typed, comment] = /^[^=]*=([^#]*)(#.*)/.exec(quote ? "" : line) ?? [];
    if (typed !== undefined)
      commented.push({ path: [name], line: index + 1, style: "plain", typed, text: values[name], comment });
  }
  const { lint, warn } = disk.context;
  lint?.scalars?.(commented, { source: file, tier: "secret", text, format: "dotenv", data: values }, warn);
  const lineOf = new Map(lines.map((line, index) => [nameOn(line), index + 1]));
  return Object.entries(values).map(([name, value]) => ({
    name,
    value,
    at: { file, line: lineOf.get(name) },
  }));
}

/** The process's environment over its `.env` files, as it was at one load. `process.env` is never changed. */
export class Environment implements LocalSource {
  readonly name = "environment";
  readonly #variables: readonly Variable[];
  readonly #prefix: string;

  /** `dotenv: true` reads `.env` if there is one. A file that is named must exist. */
  constructor(disk: Disk, envPrefix: string | false, dotenv: boolean | readonly string[]) {
    this.#prefix = prefixOf(envPrefix);
    const usual = dotenv === true && disk.isFile(resolve(disk.root, ".env")) ? [".env"] : [];
    const files = typeof dotenv === "boolean" ? usual : dotenv;
    const real = Object.entries(process.env).map(([name, value = ""]) => ({ name, value }));
    this.#variables = [
      ...files.flatMap((file) => readDotenv(resolve(disk.root, file), this.#prefix, disk)),
      ...real,
    ];
  }

  get(name: string): string | undefined {
    return this.#variables.findLast((variable) => variable.name === name)?.value;
  }

  load(): VariableDocument[] {
    return documentsOfVariables(this.#variables, this.#prefix);
  }
}
