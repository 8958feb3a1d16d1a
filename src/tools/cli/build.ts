import { relative, resolve } from "node:path";
import { type Command, Option } from "commander";
import type { OnTouch } from "../../load/files/disk.js";
import { importModule } from "../../load/files/modules.js";
import type { Core } from "../../manager/core.js";
import { LoadError } from "../../shared/errors.js";
import { normalizeEnv } from "../../shared/names.js";
import type { PromptWarning } from "../../shared/warnings.js";
import { buildBundle } from "../build/build.js";
import { MODULE_FILE, moduleGraph } from "../build/module-graph.js";
import { BUNDLE_NAME } from "../build/output.js";
import { privateFilesOf } from "../build/project.js";
import type { LoadedModule } from "../build/schema-code.js";
import { stateOf, writeTypes } from "../typegen/output-file.js";
import { insideOf, type ManagerFlags, managerOf, splitConfig, withManagerFlags } from "./manager.js";
import { reportProgress } from "./progress.js";
import { type TypingFlags, typingOf, withTypingFlags } from "./typing-flags.js";
import { UsageError } from "./usage-error.js";
import { keepFresh } from "./watch.js";

interface Flags extends ManagerFlags, TypingFlags {
  readonly out: string;
  readonly check?: true;
  readonly lean?: true;
  readonly watch?: true;
  readonly jsonSchema?: true;
}

/** What code has added to a manager since it was made. */
function additionsTo({ hooks, validators, registered }: Core): string[] {
  return [
    ...Object.entries(hooks.lists).flatMap(([event, list]) =>
      list.map(({ label }) => `the ${event} hook ${label}`),
    ),
    ...(validators.length > 0 ? ["the validators of addValidator"] : []),
    ...registered.map(({ name }) => `the registered prompt "${name}"`),
  ];
}

/** The modules that a --config module imports. They have run, so this gives the very schemas that it was given. */
async function importsOfConfig({ config }: Flags): Promise<LoadedModule[]> {
  if (config === undefined) return [];
  const [own] = moduleGraph(resolve(splitConfig(config).file)).values();
  const paths = (own?.imports ?? []).flatMap(({ kind, path = "", isDeclared }) =>
    kind === "file" && isDeclared && MODULE_FILE.test(path) ? path : [],
  );
  const modules: LoadedModule[] = [];
  for (const path of paths) modules.push({ path, exports: await importModule(path, relative(".", path)) });
  return modules;
}

async function write(flags: Flags, onTouch?: OnTouch): Promise<string[]> {
  const { out, jsonSchema, lean } = flags;
  if (!BUNDLE_NAME.test(out))
    throw new UsageError(
      "--out needs a module: a .js, .mjs, .cjs, .ts or .mts file, such as src/prompts.bundle.ts.",
    );
  const typing = typingOf(flags);
  // Only what the manager was given is taken from it, as it may belong to another copy of this package.
  const { core } = insideOf(await managerOf(flags));
  const onWarning = ({ message }: PromptWarning): void => console.error(`warning: ${message}`);
  const { files, leftOut } = buildBundle({
    options: { ...core.options, onWarning },
    out: resolve(out),
    env: flags.env === undefined ? undefined : normalizeEnv(flags.env),
    ...typing,
    jsonSchema,
    lean,
    modules: core.options.schemas ? await importsOfConfig(flags) : [],
    onProgress: reportProgress,
    onTouch,
  });

  // Every file is judged before any is written.
  const changed = [...files].filter(([path, text]) => stateOf(path, text, "build") !== "current");
  const names = changed.map(([path]) => relative(".", path));
  if (flags.check && changed.length > 0) {
    throw new LoadError("This bundle is missing or out of date.", {
      at: { file: names.at(-1) as string },
      remedy: "Run the same command without --check.",
    });
  }
  for (const [path, text] of changed) writeTypes(path, text, "build", flags.watch);
  const lacks = [...leftOut, ...additionsTo(core)].map((what) => `\n  ${what}`).join("");
  if (lacks !== "")
    console.error(`warning: The bundle does not hold these. Supply them where it runs:${lacks}`);
  // In development, these would be expected to apply.
  for (const file of flags.watch ? privateFilesOf(core.options) : [])
    console.error(
      `warning: ${file} has no effect: a bundle holds no local or secret file. Set PROMPTS_ variables instead.`,
    );
  console.error(changed.length > 0 ? `Wrote ${names.reverse().join(" and ")}.` : `${out} is up to date.`);
  return [...files.keys()];
}

async function run(command: string[], flags: Flags): Promise<void> {
  if (flags.watch) return keepFresh(flags, (onTouch) => write(flags, onTouch), command);
  if (command.length > 0)
    throw new UsageError(`"${command[0]}" is no flag. A command after -- needs --watch.`);
  await write(flags);
}

export function addBuild(program: Command): void {
  const command = withManagerFlags(program.command("build"))
    .description("write all prompts as one module, for any bundler or runtime")
    .argument("[command...]", "with --watch and after --: a command to run meanwhile, such as a dev server")
    .requiredOption(
      "--out <file>",
      "the module to write: .js, .mjs or .cjs with a declaration file, or .ts or .mts",
    )
    .option("--check", "write nothing, and fail if the bundle is missing or out of date")
    .addOption(new Option("--watch", "write it again whenever the prompts change").conflicts("check"))
    .option(
      "--lean",
      "write the prompts resolved, for a far smaller runtime with no inspect and no overrides",
    )
    .option("--json-schema", "include the JSON Schema checker even if no prompt has a schema");
  withTypingFlags(command)
    .addHelpText(
      "after",
      "\nExample:\n  promptconf build --out src/prompts.bundle.ts --env production\n  promptconf build --out src/prompts.bundle.ts --watch -- next dev",
    )
    .action(run);
  for (const option of command.options.filter(({ long }) => long === "--env"))
    option.description = "the bundle's environment when ENV_FOR_PROMPTS is not set (default: development)";
}
