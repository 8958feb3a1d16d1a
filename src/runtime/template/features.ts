// What the engine calls but does not import, so that a bundle can leave out what its templates cannot reach.
// builtins/ fills it in.

import type { Location } from "../../shared/errors.js";
import type { Output } from "./contract.js";
import type { EngineValue, Keywords } from "./kinds.js";
import type { Piece } from "./pieces.js";
import type { Judge, visitReads } from "./variables.js";

export interface Callable {
  call(args: unknown[], keywords: Keywords): unknown;
}

export const GLOBALS: Map<string, Callable> = new Map();
export const STRING_METHODS: Map<string, Callable> = new Map();
export const LIST_METHODS: Map<string, Callable> = new Map();
export const DICT_METHODS: Map<string, Callable> = new Map();

interface Features {
  assemble(pieces: readonly Piece[], hasRoles: boolean): Output;
  readHistory(list: unknown, label: string, isTrusted: boolean, at: () => Location): Piece;
  /** Tells which branches a failed render was going to take. */
  judgeByVariables?: () => Judge;
  visitLinkedReads: typeof visitReads;
  secrets: EngineValue;
  maskSecrets(text: string, read: readonly unknown[]): string;
}

export const features = {} as Features;
