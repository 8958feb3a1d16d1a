import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { OnTouch } from "../../load/files/disk.js";
import { LoadError } from "../../shared/errors.js";
import { generateTypes, type TypesRequest } from "../typegen/generate.js";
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

/** Only the options are taken from the manager, which may belong to another copy of this package. */
async function requestOf(flags: Flags): Promise<TypesRequest> {
  const { out } = flags;
  if (!/\.[cm]?ts$/.test(out))
    throw new UsageError("--out needs a TypeScript file, such as src/prompts.gen.ts.");
  const typing = typingOf(flags);
  if (flags.env !== undefined)
    console.error("warning: --env changes nothing: the types cover every environment.");
  const { options } = insideOf(await managerOf(flags)).core;
  return { options: { ...options, onWarning: printWarning }, out: resolve(out), ...typing };
}

async function write(flags: Flags, onTouch?: OnTouch): Promise<string[]> {
  const request = await requestOf(flags);
  const text = generateTypes(request, onTouch);
  const state = flags.check && stateOf(request.out, text);
  if (state === "stale" || state === "missing") {
    throw new LoadError(state === "stale" ? "These types are out of date." : "These types are missing.", {
      at: { file: flags.out },
      remedy: "Run the same command without --check.",
    });
  }
  const wrote = !flags.check && writeTypes(request.out, text);
  console.error(wrote ? `Wrote ${flags.out}.` : `${flags.out} is up to date.`);
  return [request.out];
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
