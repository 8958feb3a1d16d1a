import type { Command } from "commander";
import { valueAtKey } from "../../runtime/config.js";
import { ConfigValueError } from "../../shared/errors.js";
import { didYouMean } from "../../shared/suggest.js";
import { canonicalJson, type Table } from "../../shared/values.js";
import { insideOf, type ManagerFlags, openManager, single, withManagerFlags } from "./manager.js";
import { printJson, printLines } from "./output.js";

interface Flags extends ManagerFlags {
  readonly variant?: string;
  readonly default?: string;
  readonly json?: true;
  readonly reveal?: true;
}

async function lookUp(written: string, flags: Flags): Promise<unknown> {
  const { core, env } = insideOf(await openManager(flags));
  const environment = core.environment(env);
  const parts = written.split(".");
  // A name may be both a prompt and a namespace, so the longest one that is a prompt wins.
  const length =
    parts.findLastIndex((_part, index) => environment.find(parts.slice(0, index + 1).join("."))) + 1;
  const name = environment.require(parts.slice(0, length || -1).join(".") || written);
  const key = parts.slice(length).join(".");
  const prompt = environment.prompt(name, flags.variant);
  const others = { ...prompt.meta, template: prompt.resolved.template?.text };
  const pick = (config: Table): unknown => (key === "" ? config : valueAtKey({ ...others, ...config }, key));

  const value = pick(prompt.config);
  if (value === undefined) {
    if (flags.default !== undefined) return flags.default;
    const keys = Object.keys(prompt.config);
    throw new ConfigValueError(`"${name}" has no key "${key}" in the environment "${environment.env}".`, {
      remedy: didYouMean(key, keys, `Its config has: ${keys.join(", ") || "nothing"}.`),
    });
  }
  const shown = flags.reveal ? value : pick(prompt.maskedConfig());
  if (canonicalJson(shown) !== canonicalJson(value))
    console.error("warning: Secrets are masked. Pass --reveal to show them.");
  return shown;
}

export function addGet(program: Command): void {
  withManagerFlags(program.command("get"))
    .description("print one config value of a prompt, or its whole config")
    .argument("<name.key>", "the prompt's dotted name, and then the key")
    .option("--variant <name>", "read this variant", single)
    .option("--default <text>", "print this if the key is absent", single)
    .option("--json", "print text as JSON too")
    .option("--reveal", "show secrets")
    .addHelpText("after", "\nExample:\n  promptconf get support.reply.model --env production")
    .action(async (written: string, flags: Flags) => {
      const value = await lookUp(written, flags);
      if (typeof value !== "string" || flags.json) printJson(value);
      else if (process.stdout.isTTY) printLines([value]);
      else process.stdout.write(`${value}\n`);
    });
}
