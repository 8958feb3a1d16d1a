import { dirname, isAbsolute, posix, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { LoadError, messageOf, PromptError } from "../../shared/errors.js";
import { isDeployed, USE_A_BUNDLE } from "../installed.js";

/** A file and line, as a stack frame or a parser's message has them. */
const PLACE = /(?:^ ?|at |\()((?:file:\/\/)?(?:[A-Z]:)?[\\/].*?):(\d+)(?::\d+)?\)?$/gm;

/** The first of the user's own files that an error names. */
function placeOf(error: unknown): { path: string; line: number } | undefined {
  const { stack = "" } = Object(error) as { stack?: string };
  // The frames below jiti's are those of whoever asked for the module.
  const [above = ""] = stack.split(/^.*[\\/]jiti[\\/]dist[\\/]/m);
  const [, file, line] = [...above.matchAll(PLACE)].find(([text]) => !text.includes("node_modules")) ?? [];
  return file
    ? { path: file.startsWith("file:") ? fileURLToPath(file) : file, line: Number(line) }
    : undefined;
}

function remedyForMissing(specifier: string): string {
  const [name] = /^(?:@[\w.-]+\/)?\w[\w.-]*/.exec(specifier) ?? [];
  const isPackage = name !== undefined && !isAbsolute(specifier);
  if (isDeployed())
    return `The app was shipped without it. ${USE_A_BUNDLE}\nOr ship ${isPackage ? `node_modules/${name}` : "that file"} too.`;
  if (isPackage) return `Run \`npm install ${name}\`.`;
  return "Correct the path in the import. An alias must be under `paths` in tsconfig.json.";
}

function explain(error: unknown, file = ""): { problem: string; remedy?: string } {
  const message = messageOf(error);
  if (error instanceof PromptError) return { problem: message };
  const problem = (message.split("\n")[0] as string).trim();
  const [, missing] = /Cannot find (?:module|package) '([^']+)'/.exec(problem) ?? [];
  if (missing) return { problem, remedy: remedyForMissing(missing) };
  if (/await is only valid|top-level await/.test(problem))
    return {
      problem,
      remedy: "It runs synchronously, so it cannot await at its top level. Do that in a hook.",
    };
  if (problem.startsWith("ParseError"))
    return {
      problem,
      remedy: "Close each bracket, quote and template literal up to this line. `npx tsc --noEmit` says more.",
    };
  // Babel gave up, or Node took a stylesheet or the like for JavaScript.
  if (/^(?:TRANSFORM_ERROR|UNKNOWN_ERROR)/.test(problem) || /\.(?![cm]?[jt]sx?$)\w+$/i.test(file))
    return {
      problem,
      remedy:
        "Only your own compiler can load this file. Move what promptconf needs to a module that does not import it.",
    };
  // `build` and `check` list errors without their causes, so the message must have the stack.
  const stack =
    process.env.DEBUG === "promptconf"
      ? `\n${Object(error).stack ?? ""}`
      : " For the stack, run it again with DEBUG=promptconf.";
  return { problem: message, remedy: `It threw this as it ran.${stack}` };
}

/** Why the module at `path` did not load: at the line at fault, which may be in a module that it imports. */
export function moduleFailure(error: unknown, path: string, shown: string): LoadError {
  const place = error instanceof PromptError ? undefined : placeOf(error);
  const { problem, remedy } = explain(error, place?.path);
  const below = place && relative(dirname(path), place.path).replaceAll(sep, "/");
  return new LoadError(`This module failed to load: ${problem}`, {
    at: { file: below ? posix.join(posix.dirname(shown), below) : shown, line: place?.line || undefined },
    remedy,
    cause: error,
  });
}
