import { headerOf } from "../typegen/output-file.js";

/** A module, which may be TypeScript but no declaration file. */
export const BUNDLE_NAME = /(?<!\.d)\.(m?|c(?=j))([jt])s$/;

const MANAGER = 'import("promptconf").PromptManager<Prompts>';
const ABOUT_CREATE =
  "/** Makes a manager of these prompts, with hooks, filters, schemas, secrets or variables. */";
const ABOUT_PROMPTS = "/** A ready manager with default options. It loads when it is first used. */";

/** A release that reads only format 1 has no `openLean`. To name its `openBundle` would bring in all that this needs. */
const OPEN_LEAN = `if (!runtime.openLean) throw new runtime.LoadError("This bundle needs a later release. Upgrade promptconf.");
  return runtime.openLean(bundle, options);`;

function joined(...parts: string[]): string {
  return `${parts.filter((part) => part !== "").join("\n\n")}\n`;
}

function asRequire(line: string): string {
  return line.replace(/^import \* as (\S+) from (.*);$/, "const $1 = require($2);");
}

/** The module and its types by path: one TypeScript file, or a JavaScript file with its declarations. */
export function filesOf(
  out: string,
  bundle: string,
  copied: { imports: readonly string[]; declarations: string },
  { imports, types }: { imports: readonly string[]; types: readonly string[] },
  isLean = false,
): Map<string, string> {
  const entry = isLean ? "promptconf/lean" : "promptconf/bundle";
  const OPTIONS = `import("${entry}").${isLean ? "LeanOptions" : "BundleOptions"}`;
  const isTypeScript = BUNDLE_NAME.exec(out)?.[2] === "t";
  const isCommonJs = out.endsWith(".cjs");
  const exported = isCommonJs ? "" : "export ";
  const typed = (annotation: string): string => (isTypeScript ? annotation : "");
  const module = joined(
    `${headerOf("build")}\n// @ts-nocheck`,
    isCommonJs ? '"use strict";' : "",
    // As a namespace, a name that an older runtime lacks is undefined, so that it can say what is wrong.
    [`import * as runtime from "${entry}";`, ...copied.imports, ...(isTypeScript ? imports : [])]
      .map((line) => (isCommonJs ? asRequire(line) : line))
      .join("\n"),
    ...(isTypeScript ? types : []),
    copied.declarations,
    `const bundle = ${bundle};`,
    `${ABOUT_CREATE}
${exported}function createPrompts(options${typed(`?: ${OPTIONS}`)})${typed(`: ${MANAGER}`)} {
  ${isLean ? OPEN_LEAN : "return runtime.openBundle(bundle, options);"}
}`,
    `${ABOUT_PROMPTS}\n${exported}const prompts${typed(`: ${MANAGER}`)} = /* @__PURE__ */ createPrompts();`,
    isCommonJs ? "module.exports = { createPrompts, prompts };" : "",
  );
  if (isTypeScript) return new Map([[out, module]]);
  const declarations = joined(
    headerOf("build"),
    imports.join("\n"),
    `${ABOUT_CREATE}\nexport declare function createPrompts(options?: ${OPTIONS}): ${MANAGER};`,
    `${ABOUT_PROMPTS}\nexport declare const prompts: ${MANAGER};`,
    ...types,
  );
  return new Map([
    [out.replace(BUNDLE_NAME, ".d.$1ts"), declarations],
    [out, module],
  ]);
}
