import type { Command } from "commander";
import type { RenderedPrompt } from "../../index.js";
import { messageOf, PromptError } from "../../shared/errors.js";
import type { Table } from "../../shared/values.js";
import { maskerFor } from "../review/stand-ins.js";
import { insideOf, type ManagerFlags, openManager, repeatable, single, withManagerFlags } from "./manager.js";
import { printJson, printLines } from "./output.js";
import { reportProgress, stopProgress } from "./progress.js";
import { variablesFrom } from "./variables.js";

interface Flags extends ManagerFlags {
  readonly var?: readonly string[];
  readonly vars?: string;
  readonly variant?: string;
  readonly json?: true;
  readonly reveal?: true;
}

async function render(name: string, variables: Table, flags: Flags): Promise<RenderedPrompt> {
  const manager = await openManager(flags);
  const node = manager.get(name);
  const chosen = flags.variant === undefined ? node : node.variant(flags.variant);
  try {
    return await chosen.renderAsync(variables);
  } catch (error) {
    if (error instanceof PromptError || flags.reveal) throw error;
    // A hook's own error comes as it was thrown, and may quote the text.
    const masked = maskerFor(insideOf(manager).core.loaded)(messageOf(error));
    throw masked === messageOf(error) ? error : new Error(masked);
  }
}

export function addRender(program: Command): void {
  withManagerFlags(program.command("render"))
    .description("render a prompt, and write its text to standard output")
    .argument("<name>", "the prompt's dotted name")
    .option("--var <key=value>", "a variable, as text (repeatable)", repeatable)
    .option(
      "--vars <file>",
      "variables from a JSON, YAML or TOML file, or JSON from standard input with -",
      single,
    )
    .option("--variant <name>", "render this variant")
    .option("--json", "print the whole result: text, messages, config, hash and more")
    .option("--reveal", "show secrets")
    .addHelpText("after", "\nExample:\n  promptconf render support.reply --env production --var user=Ada")
    .action(async (name: string, flags: Flags) => {
      // The variables may be being typed.
      stopProgress();
      const variables = await variablesFrom(flags.vars, flags.var ?? []);
      reportProgress(0, 0);
      const rendered = await render(name, variables, flags);
      const shown = flags.reveal ? { ...rendered, responseSchema: rendered.jsonSchema } : rendered.toJSON();
      if (!flags.json && shown.text !== rendered.text)
        console.error("warning: Secrets are masked. Pass --reveal to show them.");
      if (flags.json) printJson(shown);
      else if (process.stdout.isTTY) printLines([shown.text.replaceAll("\r\n", "\n")]);
      // A pipe gets the exact text, so that `sha256sum` gives the hash.
      else process.stdout.write(shown.text);
    });
}
