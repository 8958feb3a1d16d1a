import { existsSync } from "node:fs";
import { delimiter, isAbsolute } from "node:path";
import type { ManagerOptions } from "../../manager/options.js";
import { Formula } from "../../runtime/resolved.js";
import { Schema } from "../../runtime/schema/schema.js";
import { isStandardSchema } from "../../runtime/schema/standard.js";
import { ConfigValueError } from "../../shared/errors.js";
import type { Limits } from "../../shared/limits.js";
import { remember } from "../../shared/memo.js";
import { isTable, kindOf, type Table, withoutUndefined } from "../../shared/values.js";
import { isPlainSchema } from "./plain-schema.js";
import type { SchemaCode } from "./schema-code.js";

/** JavaScript that is written already. */
export class Code {
  constructor(readonly text: string) {}
}

/** Where a value stands. */
export interface Place {
  readonly file: string;
  readonly path: readonly string[];
  /** Code made it, so it may have come from anywhere. */
  readonly isFromCode: boolean;
}

/** A shorter value may well be in a prompt by chance. */
const SURELY_NO_CHANCE = 16;

/** Such as `PWD` and `PATH`. Its first character does not tell, since a key in Base64 may start with a slash. */
function isPath(value: string): boolean {
  return value.split(delimiter).some((path) => isAbsolute(path) && existsSync(path));
}

function keyOf(key: string): string {
  // Written plainly, this one would set the prototype.
  if (key === "__proto__") return '["__proto__"]';
  return /^[a-z_]\w*$/i.test(key) ? key : JSON.stringify(key);
}

/** Writes values as JavaScript. Code becomes a stand-in, and anything else that would change is refused. */
export class Literals {
  /** What was code, and must be given to `createPrompts`. */
  readonly leftOut = new Set<string>();
  readonly #schemas = new Map<object, { index: number; code: string }>();
  readonly #environment = Object.entries(process.env).filter(
    ([name, value = ""]) => value.length >= SURELY_NO_CHANCE && !isPath(value) && !name.startsWith("npm_"),
  );

  constructor(
    readonly limits: Limits,
    readonly schemaCode: SchemaCode,
  ) {}

  /** The list that `schema` refers to. One schema stays one object, however many names it has. */
  schemas(): string {
    return `const schemas = [${[...this.#schemas.values()].map(({ code }) => `\n${code}`)}];`;
  }

  schema(definition: object, place: Place): Code {
    const write = (): string => {
      if (!isStandardSchema(definition)) return this.write(definition, place);
      const label = `"${place.path.join(".")}" of ${place.file}`;
      const { jsonSchema } = Schema.given(definition, `The schema ${label}`);
      const isPlain = jsonSchema !== undefined && isPlainSchema(definition);
      const args = [JSON.stringify(label), this.write(jsonSchema, place), isPlain];
      const found = isPlain ? undefined : this.schemaCode.find(definition);
      if (found && "code" in found) args.push(found.code);
      else if (found) this.leftOut.add(`the checks of the schema ${label}, since ${found.obstacle}`);
      return `standIns.schema(${args})`;
    };
    const { index } = remember(this.#schemas, definition, () => ({
      code: write(),
      index: this.#schemas.size,
    }));
    return new Code(`schemas[${index}]`);
  }

  #refuse({ file, path }: Place, what: string, remedy: string): never {
    throw new ConfigValueError(`A bundle cannot hold "${path.join(".")}", which ${what}.`, {
      at: { file },
      remedy: `${remedy}, or leave it out of the build and give it to createPrompts().`,
    });
  }

  #text(text: string, place: Place): string {
    const [name] =
      (place.isFromCode && this.#environment.find(([, value = ""]) => text.includes(value))) || [];
    if (name !== undefined)
      this.#refuse(place, `has the value of the environment variable ${name}`, "Read it from secrets");
    return JSON.stringify(text);
  }

  #object(value: object, place: Place): string {
    if (place.path.length > this.limits.depth) this.#refuse(place, "nests too deeply", "Make it flatter");
    const inner = (item: unknown, key: string | number): string =>
      this.write(item, { ...place, path: [...place.path, String(key)] });
    if (Array.isArray(value)) return `[${Array.from(value, inner)}]`;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Date.prototype) return `new Date(${(value as Date).getTime()})`;
    if (prototype === Set.prototype) return `new Set([${Array.from(value as Set<unknown>, inner)}])`;
    if (prototype === Map.prototype) return `new Map([${Array.from(value as Map<unknown, unknown>, inner)}])`;
    if (!isTable(value) || Object.getOwnPropertySymbols(value).some((key) => key !== Symbol.toStringTag))
      this.#refuse(place, "is an instance of a class", "Make it plain data");
    const members = Object.keys(value).map((key) => {
      // A module's exports are getters too, but they never change.
      if (Object.getOwnPropertyDescriptor(value, key)?.get && !("__esModule" in value))
        this.#refuse({ ...place, path: [...place.path, key] }, "is a getter", "Make it plain data");
      return `${keyOf(key)}:${inner(value[key], key)}`;
    });
    return `{${members}}`;
  }

  /** The `kept` options, then `more`, then the variables that secrets may be read from. `given` are those from code. */
  options(
    options: ManagerOptions,
    kept: readonly (keyof ManagerOptions)[],
    given: ManagerOptions,
    more?: () => Table,
  ): string {
    const written = kept
      .filter((key) => options[key] !== undefined)
      .map((key) => [
        key,
        new Code(this.write(options[key], { file: "the options", path: [key], isFromCode: key in given })),
      ]);
    const env = options.secrets?.env;
    return this.write(
      withoutUndefined({ ...Object.fromEntries(written), ...more?.(), secrets: env ? { env } : undefined }),
      DATA,
    );
  }

  write(value: unknown, place: Place): string {
    if (value instanceof Code) return value.text;
    if (value instanceof Formula)
      return `standIns.formula(${JSON.stringify(value.text)},${JSON.stringify(value.key)})`;
    if (isStandardSchema(value)) return this.schema(value, place).text;
    switch (typeof value) {
      case "string":
        return this.#text(value, place);
      case "bigint":
        return `${value}n`;
      case "function": {
        const label = `"${place.path.join(".")}" of ${place.file}`;
        this.leftOut.add(`the function ${label}`);
        return `standIns.function(${JSON.stringify(label)})`;
      }
      case "symbol":
        return this.#refuse(place, `is ${kindOf(value)}`, "Make it plain data");
      case "object":
        return value === null ? "null" : this.#object(value, place);
      default:
        return Object.is(value, -0) ? "-0" : String(value);
    }
  }
}

export const DATA: Place = { file: "the bundle", path: [], isFromCode: false };

export function unlessEmpty<Value extends object>(value: Value): Value | undefined {
  return Object.keys(value).length > 0 ? value : undefined;
}

export function listOf(items: readonly string[]): string {
  return `[${items.map((item) => `\n${item}`)}\n]`;
}

/** Exports of the runtime, as the items of a list. */
export function fromRuntime(names: readonly string[]): string {
  return names.map((name) => `runtime.${name}`).join(", ");
}

/** The function that gives a bundle's content, from the code of each member. */
export function contentFunction(literals: Literals, members: Record<string, string | undefined>): string {
  const lines = Object.entries(withoutUndefined(members)).map(([key, code]) => `${key}: ${code},\n`);
  // The brackets have V8 compile it as it reads it, which spares reading all the templates twice.
  return `(function (standIns) {\n${literals.schemas()}\nreturn {\n${lines.join("")}};\n})`;
}
