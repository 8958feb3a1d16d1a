import { existsSync, readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { LoadError, PromptError } from "../../../shared/errors.js";
import { asTable } from "../../../shared/json-schema.js";
import { isTable } from "../../../shared/values.js";
import { buildBundle } from "../../build/build.js";
import { stateOf, writeTypes } from "../../typegen/output-file.js";
import { type Change, editJson, report } from "./files.js";
import { wiredScripts } from "./scripts.js";
import { type Stack, stackOf } from "./stack.js";
import { excludePrompts } from "./tsconfig.js";

const MANIFEST = "package.json";

interface SetUp {
  /** The lines for .gitignore. */
  readonly ignored: readonly string[];
  /** How to use the bundle. */
  readonly advice: readonly string[];
}

function setScripts(present: unknown, scripts: Record<string, string>): void {
  const entries = Object.entries(scripts);
  const each = entries.map(([name, command]): Change => [["scripts", name], command]);
  editJson(MANIFEST, isTable(present) ? each : [[["scripts"], scripts]]);
  const lines = entries.map(([name, command]) => `${name}: ${command}`);
  report("updated", MANIFEST, lines);
}

function writeBundle({ out, schemaImports }: Stack): string[] {
  const { files } = buildBundle({ options: { onWarning() {} }, out: resolve(out), schemaImports });
  // Every file is judged before any is written.
  const states = [...files].map(([path, text]) => ({ path, text, state: stateOf(path, text, "build") }));
  return states.reverse().map(({ path, text, state }) => {
    writeTypes(path, text, "build");
    const file = relative(".", path).replaceAll("\\", "/");
    report(({ missing: "created", stale: "updated", current: "kept" } as const)[state], file);
    return `/${file}`;
  });
}

function setUp(manifest: unknown): SetUp {
  // Anything that is empty, such as `null` or `[]`, may be written over.
  if (!isTable(manifest) || (!isTable(manifest.scripts) && Object.keys(manifest.scripts ?? {}).length > 0))
    throw new LoadError('It and its "scripts" must be objects.', { at: { file: MANIFEST } });
  const stack = stackOf(manifest);
  const scripts = asTable(manifest.scripts);
  const command = `promptconf build --out ${stack.out}${stack.schemaImports ? "" : " --no-schema-imports"}`;
  // Neither a browser nor a page that the build renders has the server's ENV_FOR_PROMPTS.
  const build = stack.buildsPages ? `${command} --env production` : command;
  const wired = Object.values(scripts)
    .map(String)
    .filter((script) => /\bpromptconf build\b/.test(script));
  const isOurs = (script: string): boolean =>
    [`${command} --watch`, build].includes(script.split(/ -- | && /)[0] ?? "");
  if (!wired.every(isOurs)) {
    report("kept", MANIFEST, ["It runs promptconf build already."]);
    const [, out] = /--out[ =]["']?([^\s"']+)/.exec(wired.join(" ")) ?? [];
    return { ignored: [], advice: out ? stack.adviceFor(out) : [] };
  }
  // The bundle comes first, so that a build that worked is never made to fail.
  const ignored = writeBundle(stack);
  if (wired.length > 0) report("kept", MANIFEST);
  else setScripts(manifest.scripts, wiredScripts(scripts, `${command} --watch`, build));
  if (!stack.schemaImports) excludePrompts(stack.tsconfig);
  return { ignored, advice: stack.adviceFor(stack.out) };
}

/** Writes the bundle, and has the scripts of package.json keep it fresh. Without that file, it does nothing. */
export function setUpBundle(): SetUp {
  try {
    if (existsSync(MANIFEST)) return setUp(JSON.parse(readFileSync(MANIFEST, "utf8").replace(/^\uFEFF/, "")));
  } catch (error) {
    if (!(error instanceof PromptError || error instanceof SyntaxError)) throw error;
    const place = error instanceof SyntaxError ? `${MANIFEST}: ` : "";
    console.error(
      `warning: The scripts are not set up. Mend this, and run init again.\n${place}${error.message}`,
    );
  }
  return { ignored: [], advice: [] };
}
