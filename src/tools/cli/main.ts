import { Console } from "node:console";
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { messageOf } from "../../shared/errors.js";
import { coloursOf, hasColour } from "./colour.js";
import { COMMANDS } from "./commands.js";
import { HandedOver, handOver } from "./hand-over.js";
import { type ManagerFlags, splitConfig } from "./manager.js";
import { printNotice } from "./output.js";
import { startProgress, stopProgress } from "./progress.js";
import { UsageError } from "./usage-error.js";

const FAILED = 1;
const WRONG_USAGE = 2;

function report(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  console.error(`error: ${messageOf(error)}`);
  if (process.env.DEBUG === "promptconf") console.error(error);
  return error instanceof UsageError ? WRONG_USAGE : FAILED;
}

async function beforeCommand(command: Command): Promise<void> {
  const { config } = command.opts<ManagerFlags>();
  if (config !== undefined) await handOver(splitConfig(config).file);
  startProgress(`promptconf ${command.name()}`);
}

// Standard output holds the result alone, whatever the application's modules and hooks log.
Object.assign(console, new Console(process.stderr));
// Messages quote users' files, so every command's notices take the one safe way out.
console.error = printNotice;

// A reader such as `head` may close the pipe early, which is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : report(error)),
);

const { version } = createRequire(import.meta.url)("promptconf/package.json");
const { bold, cyan } = coloursOf(process.stdout);
const program = new Command("promptconf")
  .description("Layered prompts and model settings for LLM applications")
  .version(version)
  .showHelpAfterError("Add --help to see how it is used.")
  .configureHelp({ styleTitle: bold, styleSubcommandText: cyan, styleOptionText: cyan })
  .configureOutput({
    getOutHasColors: () => hasColour(process.stdout),
    getErrHasColors: () => hasColour(process.stderr),
    outputError: (text) => printNotice(text.trimEnd()),
  })
  .addHelpText("after", "\nExample:\n  promptconf init\n  promptconf render greeting --var name=Ada")
  .hook("preAction", (_program, command) => beforeCommand(command))
  .exitOverride();
for (const addCommand of COMMANDS) addCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof HandedOver)) process.exitCode = report(error);
}
stopProgress();
// The application's module may have opened servers or timers, which must not keep the command alive.
process.stderr.write("", () => process.stdout.write("", () => process.exit()));
