// What `promptconf contract` writes. Users keep these files, so every later release must read this shape.

import { LoadError, messageOf } from "../../shared/errors.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { isString, listOf, type Test, tableOf } from "../../shared/options.js";
import { isTable, type Table } from "../../shared/values.js";

export const CONTRACT_FORMAT = 1;

/** How one variant is called, and what it answers. */
export interface Signature {
  /** What code passes: the variables that were needed, and the dotted keys that a stored one lacked. */
  readonly required: readonly string[];
  /** Those of them that only one branch needed. */
  readonly conditional?: readonly string[];
  readonly optional: readonly string[];
  /**
   * What only some renders lacked: names that just some branches set, and what computed includes read or did not find.
   * A contract without this key does not hold these things.
   */
  readonly possible?: readonly string[];
  /** The blocks that computed includes could name. */
  readonly includes?: readonly string[];
  readonly inputSchema?: Table;
  /** Empty for a schema that cannot be written as a JSON Schema. */
  readonly responseSchema?: Table;
}

/** A prompt, as it is in some environments. */
export interface PromptTerms {
  readonly environments: readonly string[];
  /** Absent for a class, which may be registered after the first load. */
  readonly file?: string;
  /** Where it started in that file. */
  readonly line?: number;
  /** The variant of a call that names none. */
  readonly selected: string;
  /** The variants that `assign` may give, where there is a split. */
  readonly split?: readonly string[];
  /** `default` is the prompt itself. */
  readonly variants: Readonly<Record<string, Signature>>;
}

/** The same, for one environment that goes without saying. */
export type Terms = Omit<PromptTerms, "environments">;

export interface Contract {
  readonly promptconfContract: typeof CONTRACT_FORMAT;
  /** Any other is taken for `default`. */
  readonly environments: readonly string[];
  readonly prompts: Readonly<Record<string, readonly PromptTerms[]>>;
}

/** The environments to hold to a contract: also those of it whose section has gone since. */
export function envsUnder(contract: Contract, envs: readonly string[]): string[] {
  return [...new Set([...envs, ...contract.environments.filter((env) => env !== DEFAULT_SECTION)])];
}

const isNames = listOf(isString);

const isSignature: Test = (value) =>
  isTable(value) &&
  [value.required, value.conditional ?? [], value.optional, value.possible ?? [], value.includes ?? []].every(
    isNames,
  ) &&
  [value.inputSchema ?? {}, value.responseSchema ?? {}].every(isTable);

const isTerms: Test = (value) =>
  isTable(value) &&
  [value.environments, value.split ?? []].every(isNames) &&
  Number.isInteger(value.line ?? 1) &&
  [value.selected, value.file ?? ""].every(isString) &&
  tableOf(isSignature)(value.variants);

/** `given` is a contract, or its text. `file` names it in errors. */
export function parseContract(given: unknown, file: string): Contract {
  const refuse = (problem: string, remedy = "Write it with `promptconf contract --out FILE`."): never => {
    throw new LoadError(problem, { at: { file }, remedy });
  };
  let data: unknown;
  try {
    data = JSON.parse(typeof given === "string" ? given : JSON.stringify(given));
  } catch (error) {
    refuse(`This contract is not valid JSON: ${messageOf(error)}.`);
  }
  const { promptconfContract: format, environments, prompts } = isTable(data) ? data : ({} as Table);
  if (typeof format !== "number") refuse('This is no contract, since it has no "promptconfContract".');
  if (format !== CONTRACT_FORMAT)
    refuse(
      `This contract has format ${format}, but this version reads ${CONTRACT_FORMAT}.`,
      "Upgrade promptconf here.",
    );
  if (!isNames(environments) || !isTable(prompts))
    refuse("This contract lacks its environments or its prompts.");
  for (const [name, terms] of Object.entries(prompts as Table))
    if (!listOf(isTerms)(terms)) refuse(`What this contract says of "${name}" is damaged.`);
  return data as Contract;
}
