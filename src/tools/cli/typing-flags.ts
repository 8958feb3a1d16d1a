import { type Command, Option } from "commander";
import { PROVIDED } from "../typegen/provided.js";
import { repeatable } from "./manager.js";
import { UsageError } from "./usage-error.js";

export interface TypingFlags {
  readonly provided?: readonly string[];
  readonly schemaImports: boolean;
}

export function providedOption(): Option {
  const meaning = "a variable that a hook supplies, as NAME or PROMPTS:NAME (repeatable)";
  return new Option("--provided <name>", meaning).argParser(repeatable);
}

/** Adds the flags of a command that writes types. */
export function withTypingFlags(command: Command): Command {
  return command
    .addOption(providedOption())
    .option("--no-schema-imports", "translate every schema, and import the types of none");
}

export function typingOf({ provided, schemaImports }: TypingFlags): TypingFlags {
  const odd = provided?.find((written) => !PROVIDED.test(written));
  if (odd === undefined) return { provided, schemaImports };
  throw new UsageError(`--provided takes NAME or PROMPTS:NAME, not "${odd}". Repeat it for each variable.`);
}
