// What a lean bundle holds. Users keep built bundles, so every later release must read these shapes.

import type { StandIns, StoredTemplate } from "../bundle/format.js";
import type { Formula, ResolvedPrompt, ResolvedTemplate } from "../runtime/resolved.js";
import type { Limits } from "../shared/limits.js";
import type { Table } from "../shared/values.js";
import type { SchemaSupport } from "./schemas.js";

/** Format 1 had no `support`, and was opened by `openBundle`. */
export const LEAN_FORMAT = 2;

/** A file, the line that a text starts on, and 1 if it goes on there line by line. */
export type StoredPlace = readonly [file: string, line?: number, step?: number];

export interface StoredChain extends Omit<ResolvedTemplate, "text" | "parent" | "body"> {
  /** Its index in `templates`. */
  readonly text: number;
  readonly at: StoredPlace;
  readonly parent?: StoredChain;
}

/** A resolved prompt, without its name and with its empty parts left out. */
export interface StoredPrompt
  extends Partial<Omit<ResolvedPrompt, "name" | "template" | "variables" | "dependencies">> {
  readonly template?: StoredChain;
  /** Its index in `tables`. */
  readonly variables?: number;
  /** Where each formula stands, by its text. */
  readonly formulas?: Readonly<Record<string, StoredPlace>>;
}

/** By variant. The empty name is the prompt as settings select it. */
export type StoredVariants = () => Readonly<Record<string, StoredPrompt>>;

export interface StoredEnvironment {
  /** Indexes in `prompts`, or -1 for one that is absent here. All but `default` have only what differs from that. */
  readonly prompts: Readonly<Record<string, number>>;
  /** Indexes in `tables`, for the top and for each namespace that has other shared variables than the one around it. */
  readonly shared: Readonly<Record<string, number>>;
}

export interface LeanContent {
  readonly options: {
    readonly globals?: Table;
    readonly timeZone?: string;
    readonly limits?: Partial<Limits>;
    readonly secrets?: { readonly env?: boolean | readonly string[] };
    readonly undefined?: "strict" | "empty";
    readonly trimBlocks?: boolean;
    readonly lstripBlocks?: boolean;
    readonly structureMode?: boolean;
    readonly filePrefix?: string;
    readonly envPrefix?: string | false;
    readonly silence?: readonly string[];
  };
  /** The environment when nothing else names one. */
  readonly env?: string;
  /** `default`, each section, and some layered ones such as `production,eu`. */
  readonly environments: Readonly<Record<string, StoredEnvironment>>;
  /** By each name that finds it. Settings may use any name. Kind 1 is also a property of the manager, and 2 a variable. */
  readonly schemas: Readonly<Record<string, readonly [definition: object, kind: 0 | 1 | 2, isListed?: 1]>>;
  readonly prompts: readonly StoredVariants[];
  readonly tables: readonly (() => Table)[];
  readonly templates: readonly StoredTemplate[];
}

export interface LeanBundle {
  readonly format: number;
  /** What compiled code gets as `rt`. */
  readonly helpers: object;
  /** Functions that each install a part of the template engine. */
  readonly parts: readonly ((() => void) | undefined)[];
  /** Those of support.ts that its prompts need. */
  readonly support: readonly (object | undefined)[];
  readonly schemas?: SchemaSupport;
  readonly ownFilters: readonly string[];
  readonly builtinFilters: readonly string[];
  content(standIns: StandIns & { formula(text: string, key: string): Formula }): LeanContent;
}
