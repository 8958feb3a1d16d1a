import type { Hooks } from "../runtime/hooks.js";
import type { Validator } from "../runtime/types.js";
import type { Diagnostic, Location } from "../shared/errors.js";
import type { Warn, WarningCode } from "../shared/warnings.js";

export type Warning = Diagnostic<WarningCode>;

/** What a rule gives. It reports nothing itself. */
export type Warnings = Iterable<Warning>;

/** What code has given a manager. */
export interface Usage {
  readonly baseEnv: string;
  readonly validators: readonly Validator[];
  readonly hooks: Hooks;
}

/** For something valid that was likely meant otherwise. */
export function takenAsWritten(problem: string, at: Location, remedy: string): Warning {
  return { code: "PROMPT_TAKEN_AS_WRITTEN", problem, at, remedy };
}

export function run<Inputs extends unknown[]>(
  warn: Warn,
  rules: readonly ((...inputs: NoInfer<Inputs>) => Warnings)[],
  ...inputs: Inputs
): void {
  for (const rule of rules)
    for (const warning of rule(...inputs)) warn(warning.code, warning.problem, warning);
}
