import type { Message } from "../shared/messages.js";
import type { JsonSchema, SchemaDefinition, StandardSchema } from "./schema/standard.js";
import type { DroppedPart, VariableNames } from "./template/contract.js";

/** A prompt's merged settings, deeply frozen. */
// biome-ignore lint/suspicious/noExplicitAny: the values come from the user's files, and go straight into an SDK
export type PromptConfig = Readonly<Record<string, any>>;

// biome-ignore lint/suspicious/noExplicitAny: hooks and validators know the types of their own variables
export type PromptVariables = Record<string, any>;

export interface PromptMeta {
  readonly description?: string;
  readonly version?: string | number;
  readonly tags?: readonly string[];
}

/** The variables of a prompt without generated types. */
// biome-ignore lint/suspicious/noExplicitAny: only with `any` here is every typed node also a plain one
type AnyVariables = any;

/** The argument may be left out when no variable is required. The first choice serves generic code. */
type Arguments<Vars> =
  [variables: Vars] | (Record<never, never> extends Vars ? [variables?: undefined] : never);

/** A `Provider` of `promptconf/code`, which stands for its value. */
interface Provides<Value> {
  readonly "~provider": true;
  run(): Value | PromiseLike<Value>;
}

/** The same variables, or providers of them. It turns `any` into any object. */
type Plain<Vars> = { [Name in keyof Vars]: Vars[Name] | Provides<Vars[Name]> };

export type Promised<Vars> = {
  [Name in keyof Vars]: Vars[Name] | PromiseLike<Vars[Name]> | Provides<Vars[Name]>;
};

export type RenderArguments<Vars> = Arguments<Plain<Vars>>;

export type AsyncRenderArguments<Vars> = Arguments<Promised<Vars>>;

type NamesIn<Vars> = Vars extends unknown ? keyof Vars : never;

/** Some of the variables, and no others. */
type Some<Vars, Given> = unknown extends Vars
  ? object
  : Partial<Plain<Vars>> & { [Name in Exclude<keyof Given, NamesIn<Vars>>]: never };

/** The names that are sure to have a value. */
type Certain<Given> = { [Name in keyof Given]-?: undefined extends Given[Name] ? never : Name }[keyof Given];

/** The variables, with these names made optional. */
type Bound<Vars, Names> = unknown extends Vars
  ? Vars
  : Vars extends unknown
    ? { [Name in keyof Vars as Name extends Names ? never : Name]: Vars[Name] } & {
        [Name in keyof Vars as Name extends Names ? Name : never]?: Vars[Name] | undefined;
      }
    : never;

/** A prompt. It is immutable: each method that changes something returns a new node. */
export interface PromptNode<
  Vars extends object = AnyVariables,
  Reply = unknown,
  Variant extends string = string,
> {
  readonly name: string;
  /** The template's text. */
  readonly template: string;
  readonly config: PromptConfig;
  readonly meta: PromptMeta;
  /** The variables that it reads. One that has a value already is optional. */
  readonly variables: VariableNames;
  readonly responseSchema: SchemaDefinition | undefined;
  /** Which version of the prompt this is, whatever the variables. */
  readonly fingerprint: string;
  render(...variables: RenderArguments<Vars>): RenderedPrompt<Reply, Vars>;
  /** Like `render`, and awaits hooks, validators and variables that are promises. */
  renderAsync(...variables: AsyncRenderArguments<Vars>): Promise<RenderedPrompt<Reply, Vars>>;
  /** Gives some variables a value that a render may still override. */
  bind<Given extends Some<Vars, Given>>(
    variables: Given,
  ): PromptNode<Bound<Vars, Certain<Given>>, Reply, Variant>;
  /** Lays config over every other layer. The values are literal, so they may come from a user. */
  with(config: PromptConfig): PromptNode<Vars, Reply, Variant>;
  withModel(model: string): PromptNode<Vars, Reply, Variant>;
  withTemperature(temperature: number): PromptNode<Vars, Reply, Variant>;
  withMaxTokens(maxTokens: number): PromptNode<Vars, Reply, Variant>;
  /** Replaces the response schema. A JSON Schema or a name gives an `unknown` reply, unless `Output` is stated. */
  withSchema<Output = unknown>(
    schema: StandardSchema<Output> | JsonSchema | string,
  ): PromptNode<Vars, Output, Variant>;
  /** Selects a variant. `"default"` is the prompt itself. */
  variant(name: Variant | "default"): PromptNode<Vars, Reply, Variant>;
  /** Selects the variant that the prompt's `split` gives this id, on every machine alike. */
  assign(id: string | number | bigint): PromptNode<Vars, Reply, Variant>;
}

/** The data of a result, which survives a spread. */
export interface RenderedData {
  /** For a chat, the text of the messages joined by a blank line. */
  readonly text: string;
  readonly messages: readonly Message[];
  readonly config: PromptConfig;
  /** SHA-256 of `text` in UTF-8, as 64 hex digits. */
  readonly hash: string;
  /** Which version of the prompt this was, whatever the variables. */
  readonly fingerprint: string;
  readonly name: string;
  readonly env: string;
  readonly variant: string | undefined;
  readonly meta: PromptMeta;
  /** The response schema as it was given. */
  readonly responseSchema: SchemaDefinition | undefined;
  /** The response schema as a JSON Schema, where its library can give one. */
  readonly jsonSchema: JsonSchema | undefined;
  /** What was left out to fit the `{% budget %}`, in the order in which it went. A copy lacks an empty list. */
  readonly dropped?: readonly DroppedPart[];
}

/** The result of a render. It is read-only. */
export interface RenderedPrompt<Reply = unknown, Vars extends object = AnyVariables> extends RenderedData {
  /** A hash of all that is stored and can change this result. */
  readonly revision: string;
  readonly dropped: readonly DroppedPart[];
  /** The variables from the call, `bind` and hooks. Not enumerable, so logs do not spill them. */
  readonly variables: Readonly<PromptVariables>;
  /** A whole new render in the same environment, from the caller's variables with some changed. */
  rerender(changes?: Partial<Vars>): RenderedPrompt<Reply, Vars>;
  /** Like `rerender`, and awaits what `renderAsync` does. */
  rerenderAsync(changes?: Partial<Promised<Vars>>): Promise<RenderedPrompt<Reply, Vars>>;
  /** A copy with the text of each message changed. */
  mapText(change: (text: string, message: Message) => string): RenderedPrompt<Reply, Vars>;
  /** Finds the JSON in a model's reply, and checks it against the response schema. */
  parse(reply: unknown): Reply;
  /** The text. */
  toString(): string;
  /** The data with secrets masked. */
  toJSON(): RenderedData & { readonly revision: string };
}

type MaybePromise<T> = T | PromiseLike<T>;

// biome-ignore lint/suspicious/noConfusingVoidType: a hook returns a replacement or nothing
type Replacement<T> = MaybePromise<T | undefined | void>;

export type BeforeRenderHook = (node: PromptNode, variables: PromptVariables) => Replacement<PromptVariables>;

export type AfterRenderHook = (node: PromptNode, rendered: RenderedPrompt) => Replacement<RenderedData>;

export interface HookOptions {
  /** The names or globs of the prompts that it is for. Default: all. */
  readonly prompts?: string | readonly string[];
}

/** Refuses a render by throwing, or by returning false. */
export interface Validator {
  validate(node: PromptNode, rendered: RenderedPrompt): unknown;
}

/** Counts the tokens of a text. */
export type Tokenizer = (text: string) => number;
