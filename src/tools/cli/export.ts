import { resolve } from "node:path";
import type { Command } from "commander";
import { type ManagerFlags, openManager, withManagerFlags } from "./manager.js";
import { UsageError } from "./usage-error.js";

export function addExport(program: Command): void {
  withManagerFlags(program.command("export"), "has no effect: every environment is covered")
    .description("write every environment into one TOML file, without secret, local or environment values")
    .requiredOption("--out <file>", "the TOML file to write")
    .addHelpText("after", "\nExample:\n  promptconf export --out build/prompts.toml")
    .action(async (flags: ManagerFlags & { out: string }) => {
      // Under any other name, it could not be loaded again.
      if (!/\.toml$/i.test(flags.out))
        throw new UsageError("--out must name a .toml file, such as build/prompts.toml.");
      (await openManager(flags)).exportToToml(resolve(flags.out));
      console.error(`Wrote ${flags.out}.`);
    });
}
