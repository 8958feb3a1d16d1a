/** Bounds on loading and rendering. Past one, a `LimitError` names it. */
export interface Limits {
  /** Bytes in one file. Default: 8 MiB. */
  readonly fileSize: number;
  /** Entries met while scanning folders. Default: 100,000. */
  readonly files: number;
  /** Nesting of values, folders, parents, tags, includes and macro calls. Default: 64. */
  readonly depth: number;
  /** Values in one file, after YAML aliases are expanded. Default: 1,000,000. */
  readonly values: number;
  /** Loop steps in one render. Default: 10,000,000. */
  readonly loopSteps: number;
  /** Characters in one render. Default: 64 Mi. */
  readonly characters: number;
}

export const DEFAULT_LIMITS: Limits = Object.freeze({
  fileSize: 8 * 2 ** 20,
  files: 100_000,
  depth: 64,
  values: 1_000_000,
  loopSteps: 10_000_000,
  characters: 64 * 2 ** 20,
});
