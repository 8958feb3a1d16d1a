// What a render starts from. It is plain data: a reload keeps it, and a lean bundle stores it.

import type { Table } from "../shared/values.js";
import type { JsonSchema } from "./schema/standard.js";

/** A config value written as `@jinja …`. It is rendered at its first use, since it may read secrets. */
export class Formula {
  constructor(
    readonly text: string,
    /** The id of the config key that it stands under. */
    readonly key: string,
  ) {}
}

/** A value or formula from a secret file or source. */
export class Secret {
  constructor(readonly value: unknown) {}
}

/** A prompt's template, and the one that its `super()` stands for. */
export interface ResolvedTemplate {
  /** The prompt that it was written for. */
  readonly owner: string;
  readonly text: string;
  /** Where its includes are looked for first. */
  readonly namespace: string;
  readonly raw?: boolean | undefined;
  /** The code that renders it, for a prompt that has no template. */
  readonly body?: object | undefined;
  readonly parent?: ResolvedTemplate | undefined;
}

/** Each variant's share, sorted by name. */
export type Split = readonly (readonly [variant: string, share: number])[];

/** What a validator's `default` or `cast` did to a config key. */
export interface RuledValue {
  /** As the rule has it, and as the config spells it. */
  readonly key: string;
  readonly path: readonly string[];
  readonly rule: object;
  readonly by: "default" | "cast";
  /** Why it failed, and the value that it then left. */
  readonly failure?: string | undefined;
  readonly left?: unknown;
}

/** One prompt in one environment and variant, with every layer applied. */
export interface ResolvedPrompt {
  readonly name: string;
  readonly variant?: string | undefined;
  readonly variants: readonly string[];
  /** Absent when there is none, or a variant has been selected above it. */
  readonly split?: Split | undefined;
  readonly template?: ResolvedTemplate | undefined;
  /** A leaf may be a `Formula` or a `Secret`. A deleted key is undefined, and keeps its spelling for `with()`. */
  readonly config: Table;
  /** The config without secret files, where one has a part in this prompt. */
  readonly publicConfig?: Table | undefined;
  /** Validators are code, so no snapshot or bundle keeps this. */
  readonly ruled?: readonly RuledValue[];
  readonly meta: Table;
  /** Its own. A leaf may be a `Secret`. */
  readonly variables: Table;
  /** Each is a schema's name, or the schema. */
  readonly inputSchema?: string | JsonSchema | undefined;
  readonly responseSchema?: string | JsonSchema | undefined;
  /** The other names that were looked up to resolve it, found or not. Absent if it cannot be kept across a reload. */
  readonly dependencies?: readonly string[] | undefined;
}

/** The variables that all prompts of a namespace share. */
export interface SharedVariables {
  /** A leaf may be a `Secret`. */
  readonly values: Table;
  /** The names whose value may hold a secret. */
  readonly secretNames?: readonly string[];
}
