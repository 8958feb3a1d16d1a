import { remember } from "../../shared/memo.js";
import { quoted } from "./syntax.js";

/** They stand in the file itself, so that the package need not export them for good. */
const HELPERS = {
  Value: "type Value = NonNullable<unknown> | null;",
  NoVariables: "type NoVariables = { [name: string]: never };",
  InputOf: `type InputOf<Schema> = Schema extends { "~standard": { types?: { input: infer Input } | undefined } }
  ? Input
  : unknown;`,
  OutputOf: `type OutputOf<Schema> = Schema extends { "~standard": { types?: { output: infer Output } | undefined } }
  ? Output
  : unknown;`,
  JsonSchema: 'type JsonSchema = import("promptconf").JsonSchema;',
  Schema: `type Schema<Output> = {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => Checked<Output> | Promise<Checked<Output>>;
    readonly types?: { readonly input: unknown; readonly output: Output } | undefined;
  };
};

type Checked<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string }[] };`,
  // Only an index of `any` takes a value that is typed by an interface.
  Variables: `type Variables<Input> = {
  [Key in keyof Input]: [string, unknown] extends [Key, Input[Key]] ? any : Input[Key];
};`,
  KeysOf: "type KeysOf<Type> = Type extends unknown ? keyof Type : never;",
  WithOptional: `type WithOptional<Type, Names> = Type extends unknown
  ? { [Key in keyof Type as Key extends Names ? never : Key]: Type[Key] } & {
      [Key in keyof Type as Key extends Names ? Key : never]?: Type[Key] | undefined;
    }
  : never;`,
  Besides: `type Besides<Type, Names> = [Exclude<keyof Type, Names>] extends [never] ? unknown : Omit<Type, Names & string>;`,
};

/** What the prompts' types refer to. Only what is used is written, since `noUnusedLocals` may be on. */
export class Declarations {
  readonly #helpers = new Set<string>();
  readonly #modules = new Map<string, string>();
  readonly #aliases = new Map<string, string>();

  helper(name: keyof typeof HELPERS, ...parameters: string[]): string {
    this.#helpers.add(name);
    return parameters.length === 0 ? name : `${name}<${parameters.join(", ")}>`;
  }

  /** The type of a module's export. */
  exportOf(specifier: string, name: string): string {
    const module = remember(this.#modules, specifier, () => `schemas${this.#modules.size + 1}`);
    return `(typeof ${module})[${quoted(name)}]`;
  }

  /** A free name for a type. It is given before the type is defined, which may then refer to itself. */
  reserve(hint: string, suffix: "Input" | "Output"): string {
    const words = hint.split(/[^A-Za-z0-9]+/).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
    const stem = (words.join("").replace(/^\d+/, "") || "Schema") + suffix;
    let name = stem;
    for (let count = 2; this.#aliases.has(name); count++) name = stem + count;
    this.#aliases.set(name, "unknown");
    return name;
  }

  define(name: string, type: string): void {
    this.#aliases.set(name, type);
  }

  imports(): string[] {
    return [...this.#modules].map(
      ([specifier, name]) => `import type * as ${name} from ${quoted(specifier)};`,
    );
  }

  /** Aliases are exported, or a project that emits declarations could not name a recursive one. */
  types(): string[] {
    return [
      ...[...this.#aliases].map(([name, type]) => `export type ${name} = ${type};`),
      ...Object.entries(HELPERS).flatMap(([name, text]) => (this.#helpers.has(name) ? text : [])),
    ];
  }
}
