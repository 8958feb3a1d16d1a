// A user's declaration files can only name what the entry exports, so members return its alias.
import type { PromptManager as Exported } from "../index.js";
import type { SchemaDefinition } from "../runtime/schema/standard.js";
import type {
  AfterRenderHook,
  BeforeRenderHook,
  HookOptions,
  PromptNode,
  RenderedPrompt,
  Validator,
} from "../runtime/types.js";
import type { ManagerInspection, PromptInspection } from "./inspection.js";
import type { ManagerOptions, SettingsFiles } from "./options.js";

/**
 * Prompts whose names are not known to the compiler. `promptconf types` writes a type to use instead.
 * Taken out of a tuple, the record does not go by this alias, which a user's declaration file could not name.
 */
// biome-ignore lint/suspicious/noExplicitAny: any other type would make `prompts.a.b` possibly undefined
export type UntypedPrompts = [Record<string, any>][0];

/** A generated type lists its prompts by dotted name under this key, which no prompt can have. */
type IndexKey = "~byName";

type NodesOf<Prompts> = string extends keyof Prompts
  ? Record<string, PromptNode>
  : Prompts extends Record<IndexKey, infer Nodes>
    ? Nodes
    : Record<string, PromptNode>;

/** A name that is written out must be known. One that is only known at run time may be any. */
type KnownName<Nodes, Name extends string> = Name extends keyof Nodes
  ? Name
  : Record<never, never> extends Record<Name, true>
    ? Name
    : keyof Nodes;

type NodeNamed<Nodes, Name> = Name extends keyof Nodes ? Nodes[Name] : PromptNode;

interface Renderable<Vars extends object, Reply> {
  render(...variables: never): RenderedPrompt<Reply, Vars>;
}

/** A class, or an instance of one. A node has a fingerprint, and is in a manager already. */
type Registrable<Instance> = (Instance & { readonly fingerprint?: never }) | (new () => Instance);

/** A variant must do with the variables that the prompt's callers give. */
interface Variant<Vars> {
  readonly render: (variables: Vars) => unknown;
}

type BeforeRender = "beforeRender" | "before_render";
type AfterRender = "afterRender" | "after_render";
type AfterLoad = "afterLoad" | "after_load";

/** What a manager has besides its prompts. A member hides a prompt of its name, which `get` still reaches. */
export interface ManagerMembers<Prompts> extends Iterable<string> {
  /** The environment of the innermost `usingEnv`, else the manager's own. */
  readonly currentEnv: string;
  /** Every schema that has a name. */
  readonly schemas: Readonly<Record<string, SchemaDefinition>>;
  /** A prompt by its dotted name. Throws `PromptNotFoundError` with the nearest names. */
  get<Name extends string>(name: KnownName<NodesOf<Prompts>, Name>): NodeNamed<NodesOf<Prompts>, Name>;
  has(name: string): boolean;
  /** The names of the prompts in the current environment, sorted, without blocks. */
  keys(): string[];
  /** Runs `work` in an environment, which follows it across `await` and reaches no concurrent work. */
  usingEnv<Result>(env: string, work: () => Result): Result;
  /** A view of these prompts that is fixed to one environment. */
  forEnv(env: string): Exported<Prompts>;
  /** Which file and layer set each value of a prompt. */
  inspect(name: string): PromptInspection;
  /** Every prompt, file and warning. */
  inspect(): ManagerInspection;
  /** `inspect(name)` as a readable table. */
  debugTrace(name: string): string;
  /** Returns a function that removes the hook. */
  addHook(event: BeforeRender, hook: BeforeRenderHook, options?: HookOptions): () => void;
  addHook(event: BeforeRender, label: string, hook: BeforeRenderHook, options?: HookOptions): () => void;
  addHook(event: AfterRender, hook: AfterRenderHook, options?: HookOptions): () => void;
  addHook(event: AfterRender, label: string, hook: AfterRenderHook, options?: HookOptions): () => void;
  addHook(event: AfterLoad, hook: (prompts: Exported<Prompts>) => void): () => void;
  addHook(event: AfterLoad, label: string, hook: (prompts: Exported<Prompts>) => void): () => void;
  /** Returns a function that removes the validator. */
  addValidator(validator: Validator): () => void;
  /** Reads every file and checks every prompt of the current environment. It is meant for start-up. */
  validate(): void;
  /** Adds a prompt from `promptconf/code`, under the files. */
  register<Vars extends object, Reply>(
    name: string,
    prompt: Registrable<Renderable<Vars, Reply>>,
    options?: { readonly variants?: Readonly<Record<string, Registrable<Variant<NoInfer<Vars>>>>> },
  ): PromptNode<Vars, Reply>;
  /**
   * Reads everything anew, and tells whether it was swapped in. If it has a new error, the earlier version stays and
   * `on("error")` is told. Without `sources`, that has all happened by the time that it returns.
   */
  reload(): Promise<boolean>;
  /** Reads every file, and resolves once the sources and the watcher are up. */
  ready(): Promise<void>;
  /** Is told which prompts a reload added, removed or gave a new revision or split. Returns a function that stops that. */
  on(event: "change", listener: (names: readonly string[]) => void): () => void;
  /** Is told why a reload was refused or a source failed. Without a listener, that is a warning. */
  on(event: "error", listener: (error: Error) => void): () => void;
  /** Stops watching and closes the sources, so that the process can exit. The last version still renders. */
  close(): Promise<void>;
  /** Writes all environments into one TOML file, with multi-line templates in a folder beside it. */
  exportToToml(path: string | URL): void;
}

/** Prompts and their settings, layered by environment. Any property that is no member is a prompt, namespace or schema. */
export type PromptManager<Prompts = UntypedPrompts> = ManagerMembers<Prompts> &
  Omit<Prompts, keyof ManagerMembers<never> | IndexKey>;

export interface PromptManagerConstructor {
  /** Reads nothing until a prompt is first used. */
  new <Prompts = UntypedPrompts>(settingsFiles?: SettingsFiles, options?: ManagerOptions): Exported<Prompts>;
  new <Prompts = UntypedPrompts>(options: ManagerOptions): Exported<Prompts>;
  readonly prototype: ManagerMembers<UntypedPrompts>;
}
