import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { OnTouch } from "../../load/files/disk.js";
import { LoadError } from "../../shared/errors.js";
import { generateTypes } from "../typegen/generate.js";
import { stateOf, writeTypes } from "../typegen/output-file.js";
import { insideOf, type ManagerFlags, managerOf, withManagerFlags } from "./manager.js";
import { printWarning } from "./output.js";
import { type TypingFlags, typingOf, withTypingFlags } from "./typing-flags.js";
import { UsageError } from "./usage-error.js";
import { keepFresh } from "./watch.js";

interface Flags extends ManagerFlags, TypingFlags {
  readonly out: string;
  readonly check?: true;
  readonly watch?: true;
}

async function write(flags: Flags, onTouch?: OnTouch): Promise<string[]> {
  if (!/\.[cm]?ts$/.test(flags.out))
    throw new UsageError("--out needs a TypeScript file, such as src/prompts.gen.ts.");
  const typing = typingOf(flags);
  if (flags.env !== undefined)
    console.error("warning: --env changes nothing: the types cover every environment.");
  // Only the options are taken from the manager, which may belong to another copy of this package.
  const options = { ...insideOf(await managerOf(flags)).core.options, onWarning: printWarning };
  const out = resolve(flags.out);
  const text = generateTypes({ options, out, ...typing }, onTouch);
  const state = flags.check && stateOf(out, text);
  if (state === "stale" || state === "missing") {
    throw new LoadError(state === "stale" ? "These types are out of date." : "These types are missing.", {
      at: { file: flags.out },
      remedy: "Run the same command without --check.",
    });
  }
  const wrote = !flags.check && writeTypes(out, text);
  console.error(wrote ? `Wrote ${flags.out}.` : `${flags.out} is up to date.`);
  return [out];
}

export function addTypes(program: Command): void {
  const command = withManagerFlags(program.command("types"), "has no effect: every environment is covered")
    .description("write the Prompts type for new PromptManager<Prompts>(), for all environments and variants")
    .requiredOption("--out <file>", "the TypeScript file to write")
    .option("--check", "write nothing, and fail if the file is missing or out of date")
    .addOption(new Option("--watch", "write it again whenever the prompts change").conflicts("check"));
  withTypingFlags(command)
    .addHelpText("after", "\nExample:\n  promptconf types --out src/prompts.gen.ts --provided user")
    .action(async (flags: Flags) => {
      await (flags.watch ? keepFresh(flags, (onTouch) => write(flags, onTouch)) : write(flags));
    });
}
