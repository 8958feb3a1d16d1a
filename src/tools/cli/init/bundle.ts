import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { LoadError, messageOf, PromptError } from "../../../shared/errors.js";
import { isTable } from "../../../shared/values.js";
import { buildBundle } from "../../build/build.js";
import { stateOf, writeTypes } from "../../typegen/output-file.js";
import { editJson, report } from "./files.js";
import { wiredScripts } from "./scripts.js";
import { type Stack, stackOf, tableOf } from "./stack.js";
import { excludePrompts } from "./tsconfig.js";

const MANIFEST = "package.json";

export interface SetUp {
  /** The lines for .gitignore. */
  readonly ignored: readonly string[];
  /** How to use the bundle. */
  readonly advice: readonly string[];
}

function setScripts(present: unknown, scripts: Record<string, string>): void {
  const entries = Object.entries(scripts);
  editJson(
    MANIFEST,
    isTable(present)
      ? entries.map(([name, command]) => [["scripts", name], command])
      : [[["scripts"], scripts]],
  );
  report(
    "updated",
    MANIFEST,
    entries.map(([name, command]) => `${name}: ${command}`),
  );
}

function writeBundle({ out, schemaImports }: Stack): string[] {
  const { files } = buildBundle({
    options: { onWarning: () => undefined },
    out: resolve(out),
    schemaImports,
  });
  const states = [...files]
    .reverse()
    .map(([path, text]) => ({ path, text, state: stateOf(path, text, "build") }));
  return states.map(({ path, text, state }) => {
    writeTypes(path, text, "build");
    const file = relative(".", path).replaceAll("\\", "/");
    report(({ missing: "created", stale: "updated", current: "kept" } as const)[state], file);
    return `/${file}`;
  });
}

const buildsPages = ({ name }: Stack): boolean => name === "Vite" || name === "Next.js";

function adviceFor(stack: Stack, out: string): string[] {
  const { line, isAlias } = stack.importOf(out);
  const where = isAlias
    ? ""
    : dirname(out) === "."
      ? ", from a file beside it"
      : `, from a file in ${dirname(out)}/`;
  return [
    `In this ${stack.name} project, the module to import is ${out}${where}:`,
    `  ${line}`,
    ...(buildsPages(stack) ? [] : ["Where you deploy, set ENV_FOR_PROMPTS=production."]),
  ];
}

function setUp(manifest: unknown): SetUp {
  // Anything that is empty, such as `null` or `[]`, may be written over.
  if (!isTable(manifest) || (!isTable(manifest.scripts) && Object.keys(manifest.scripts ?? {}).length > 0))
    throw new LoadError('It and its "scripts" must be objects.', { at: { file: MANIFEST } });
  const stack = stackOf(manifest);
  const scripts = tableOf(manifest.scripts);
  const command = `promptconf build --out ${stack.out}${stack.schemaImports ? "" : " --no-schema-imports"}`;
  // Neither a browser nor a page that the build renders has the server's ENV_FOR_PROMPTS.
  const build = buildsPages(stack) ? `${command} --env production` : command;
  const wired = Object.values(scripts)
    .map(String)
    .filter((script) => /\bpromptconf build\b/.test(script));
  const isOurs = (script: string): boolean =>
    [`${command} --watch`, build].includes(script.split(/ -- | && /)[0] ?? "");
  if (!wired.every(isOurs)) {
    report("kept", MANIFEST, ["It runs promptconf build already."]);
    const [, out] = /--out[ =]["']?([^\s"']+)/.exec(wired.join(" ")) ?? [];
    return { ignored: [], advice: out ? adviceFor(stack, out) : [] };
  }
  // The bundle comes first, so that a build that worked is never made to fail.
  const ignored = writeBundle(stack);
  if (wired.length > 0) report("kept", MANIFEST);
  else setScripts(manifest.scripts, wiredScripts(scripts, `${command} --watch`, build));
  if (!stack.schemaImports) excludePrompts(stack.tsconfig);
  return { ignored, advice: adviceFor(stack, stack.out) };
}

/** Writes the bundle, and has the scripts of package.json keep it fresh. Without that file, it does nothing. */
export function setUpBundle(): SetUp {
  try {
    if (existsSync(MANIFEST)) return setUp(JSON.parse(readFileSync(MANIFEST, "utf8").replace(/^\uFEFF/, "")));
  } catch (error) {
    if (!(error instanceof PromptError || error instanceof SyntaxError)) throw error;
    const place = error instanceof SyntaxError ? `${MANIFEST}: ` : "";
    console.error(
      `warning: The scripts are not set up. Mend this, and run init again.\n${place}${messageOf(error)}`,
    );
  }
  return { ignored: [], advice: [] };
}
