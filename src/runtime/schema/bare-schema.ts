import {
  ConfigValueError,
  type Location,
  messageOf,
  PromptError,
  type ResponseIssue,
} from "../../shared/errors.js";
import { once, remember } from "../../shared/memo.js";
import { frozenCopy, isTable, kindOf } from "../../shared/values.js";
import { jsonSchemaChecker } from "./json-schema.js";
import { libraries } from "./libraries.js";
import { mistakeInJsonSchema } from "./mistakes.js";
import {
  isStandardSchema,
  type JsonSchema,
  type SchemaDefinition,
  type StandardIssue,
  type StandardResult,
  type StandardSchema,
} from "./standard.js";
import { markVaryingDefault, withoutVaryingDefaults } from "./varying-default.js";

type Converter = Record<
  "input" | "output",
  (options: { target: string; libraryOptions: object }) => JsonSchema
>;

/** The input side is what a model must write and a caller must pass, before any transform. */
export function convert(schema: StandardSchema, io: keyof Converter = "input"): JsonSchema | undefined {
  const libraryOptions = {
    unrepresentable: "any",
    ...("_zod" in schema && { override: markVaryingDefault }),
  } as const;
  const converter = (schema["~standard"] as { jsonSchema?: Converter }).jsonSchema;
  if (converter) return converter[io]({ target: "draft-2020-12", libraryOptions });
  // zod/mini, and zod 4 before it had a converter.
  if (!("_zod" in schema)) return undefined;
  if (!libraries.zod) throw new Error('it is made with "zod/mini", and needs "zod" where a bundle is used');
  return libraries.zod().toJSONSchema(schema as never, { io, ...libraryOptions });
}

export function describeIssues(issues: readonly StandardIssue[]): ResponseIssue[] {
  return issues.map(({ path = [], message }) => ({
    path: Array.from(path, (part) => String(typeof part === "object" ? part.key : part)).join("."),
    message,
  }));
}

const converted = new WeakMap<StandardSchema, Schema>();

/** A Standard Schema or a JSON Schema, behind one face. Only promptconf/llm takes it from here, and not from schema.ts. */
export class Schema {
  /** What the user gave. */
  readonly definition: SchemaDefinition;
  readonly #json: () => JsonSchema | undefined;
  readonly #stable = once(() => withoutVaryingDefaults(this.jsonSchema));
  readonly #checker: () => StandardSchema["~standard"]["validate"];

  constructor(
    definition: unknown,
    /** Names it in errors. */
    readonly label: string,
    readonly locate: () => Location | undefined = () => undefined,
  ) {
    if (isStandardSchema(definition)) {
      this.definition = definition;
      this.#json = once(() => this.#guarded(() => frozenCopy(convert(definition)) as JsonSchema | undefined));
      this.#checker = () => (value) => definition["~standard"].validate(value);
      return;
    }
    const mistake = isTable(definition) ? mistakeInJsonSchema(definition) : `it is ${kindOf(definition)}`;
    if (mistake !== undefined) throw this.#unusable(mistake);
    const jsonSchema = frozenCopy(definition) as JsonSchema;
    this.definition = jsonSchema;
    this.#json = () => jsonSchema;
    this.#checker = once(() => {
      const check = this.#guarded(() => jsonSchemaChecker(jsonSchema));
      return (value: unknown) => this.#guarded(() => check(value));
    });
  }

  /** For a schema that code may pass with every request: a library's schema is converted only once. */
  static given(definition: unknown, label: string): Schema {
    const make = (): Schema => new Schema(definition, label);
    return isStandardSchema(definition) ? remember(converted, definition, make) : make();
  }

  #unusable(reason: string, cause?: unknown): ConfigValueError {
    return new ConfigValueError(`${this.label} cannot be used: ${reason}.`, {
      at: this.locate(),
      remedy: "Give a JSON Schema that is whole in itself, a zod schema or another Standard Schema.",
      cause,
    });
  }

  #guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (error instanceof PromptError) throw error;
      throw this.#unusable(messageOf(error).split("\n")[0]?.replace(/\.$/, "") ?? "", error);
    }
  }

  /** Undefined for a schema whose library cannot give one. */
  get jsonSchema(): JsonSchema | undefined {
    return this.#json();
  }

  /** What is hashed and compared: the JSON Schema without what differs between processes. */
  get stable(): unknown {
    return this.#stable();
  }

  /** The JSON Schema, where there is no doing without one. */
  requireJsonSchema(): JsonSchema {
    const { jsonSchema } = this;
    if (jsonSchema) return jsonSchema;
    throw new ConfigValueError(`${this.label} cannot be written as a JSON Schema.`, {
      at: this.locate(),
      remedy:
        "Use zod 4, or a schema that follows Standard JSON Schema, such as Valibot's toStandardJsonSchema(…).",
    });
  }

  check(value: unknown): StandardResult<unknown> | Promise<StandardResult<unknown>> {
    return this.#checker()(value);
  }
}
