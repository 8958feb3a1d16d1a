import type { Command } from "commander";
import { type ManagerFlags, openManager, withManagerFlags } from "./manager.js";
import { printJson, printLines } from "./output.js";

export function addList(program: Command): void {
  withManagerFlags(program.command("list"))
    .description("list the prompts' names")
    .option("--json", "print a JSON list")
    .addHelpText("after", "\nExample:\n  promptconf list --files prompts/ --env production")
    .action(async (flags: ManagerFlags & { json?: true }) => {
      const names = (await openManager(flags)).keys();
      if (flags.json) printJson(names);
      else printLines(names);
    });
}
