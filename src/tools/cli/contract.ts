import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { readIfPresent, writeAtomically } from "../../load/files/write.js";
import { LoadError } from "../../shared/errors.js";
import { contractOf } from "../review/contract.js";
import { loadToday } from "../review/diff.js";
import { environmentsOf } from "../review/environments.js";
import { Provided } from "../typegen/provided.js";
import { applicationOf, warnOfUnknown } from "./application.js";
import { type ManagerFlags, repeatable, withManagerFlags } from "./manager.js";
import { counted, printWarning } from "./output.js";
import { providedOption, type TypingFlags, typingOf } from "./typing-flags.js";
import { UsageError } from "./usage-error.js";

interface Flags extends ManagerFlags, TypingFlags {
  readonly out: string;
}

export interface ContractFlags {
  readonly contract?: readonly string[];
}

export function contractOption(): Option {
  const meaning =
    "fail if code with this contract could not call the prompts (repeatable; default: the option)";
  return new Option("--contract <file>", meaning).argParser(repeatable);
}

async function run(flags: Flags): Promise<void> {
  const { out } = flags;
  if (!/\.json$/i.test(out))
    throw new UsageError("--out must name a .json file, such as prompts.contract.json.");
  const provided = new Provided(typingOf(flags).provided ?? []);
  const { core: application, env } = await applicationOf(flags);
  const load = loadToday(application, true);
  const asked = env === undefined ? [] : [env];
  warnOfUnknown(load, asked);
  const contract = contractOf(
    load.snapshot,
    [...environmentsOf(load.core, load.snapshot), ...asked],
    provided,
  );
  const count = Object.keys(contract.prompts).length;
  if (count === 0) {
    throw new LoadError("No contract is written, since the shared files hold no prompt.", {
      remedy: "Correct --files or settingsFiles. Local files do not count.",
    });
  }
  if (!/^\s*$|"promptconfContract"/.test(readIfPresent(resolve(out)) ?? "")) {
    throw new LoadError("This file is no contract, so it is left as it is.", {
      at: { file: out },
      remedy: "Give --out another name, or remove the file.",
    });
  }
  for (const written of provided.unused())
    printWarning({ message: `--provided ${written} matches no prompt.` });
  writeAtomically(resolve(out), `${JSON.stringify(contract, null, 2)}\n`);
  console.error(`Wrote ${out}, for ${counted(count, "prompt")}.`);
}

export function addContract(program: Command): void {
  withManagerFlags(program.command("contract"), "also record this environment, such as production,eu")
    .description("record the names, variables and reply schemas that the code relies on")
    .requiredOption("--out <file>", "the JSON file to write")
    .addOption(providedOption())
    .addHelpText("after", "\nExample:\n  promptconf contract --out prompts.contract.json")
    .action(run);
}
