import type { Command } from "commander";
import type { ManagerInspection } from "../../manager/inspection.js";
import { tableText, traceText } from "../../manager/trace.js";
import { type ManagerFlags, openManager, withManagerFlags } from "./manager.js";
import { printJson, printLines } from "./output.js";

function overview({ files, prompts }: ManagerInspection): string {
  const rows = files.map(({ source, as, reason }) => [source, reason ? `${as}: ${reason}` : as]);
  return [
    `Files\n\n${tableText([["file", "read as"], ...rows])}`,
    ...Object.values(prompts).map(traceText),
  ].join("\n\n");
}

export function addInspect(program: Command): void {
  withManagerFlags(program.command("inspect"))
    .description("show which file and layer set each value, for one prompt or for all")
    .argument("[name]", "the prompt's dotted name")
    .option("--json", "print it as JSON")
    .addHelpText("after", "\nExample:\n  promptconf inspect support.reply --env production")
    .action(async (name: string | undefined, flags: ManagerFlags & { json?: true }) => {
      const manager = await openManager(flags);
      const inspection = name === undefined ? manager.inspect() : manager.inspect(name);
      if (flags.json) printJson(inspection);
      else printLines(["files" in inspection ? overview(inspection) : traceText(inspection)]);
      for (const [broken, message] of Object.entries("errors" in inspection ? inspection.errors : {})) {
        console.error(`error in ${broken}: ${message}`);
        process.exitCode = 1;
      }
    });
}
