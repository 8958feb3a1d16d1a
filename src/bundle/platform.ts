import { documentsOfVariables, prefixOf } from "../load/prefixed-variables.js";
import type { Platform } from "../manager/platform.js";
import { ConfigValueError } from "../shared/errors.js";
import { isTable } from "../shared/values.js";
import { StoredFiles } from "./documents.js";
import type { Bundle, Part } from "./format.js";
import { mergeOptions } from "./options.js";
import { STAND_INS } from "./stand-ins.js";
import { precompiled } from "./templates.js";

function noFiles(): never {
  throw new ConfigValueError("A bundle has no file system.", {
    remedy: "Use `promptconf export`, or a PromptManager on the files.",
  });
}

/** A Worker's variables may be JSON values. Its bindings to services are no variables. */
function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  const isJson = ["number", "boolean"].includes(typeof value) || value === null || Array.isArray(value);
  return isJson || isTable(value) ? JSON.stringify(value) : undefined;
}

/** Prompts from a bundle and the platform's environment variables, which are read when it loads. */
export function bundlePlatform(
  bundle: Bundle,
  parts: readonly Part[],
  processEnv: object | undefined,
): Platform {
  return (given) => {
    const content = bundle.content(STAND_INS);
    const options = mergeOptions(bundle, content, given);
    const files = new StoredFiles(content);
    for (const part of parts) part.setUp?.();

    const variables = processEnv ?? globalThis.process?.env ?? {};
    const read = (name: string): string | undefined => textOf(Reflect.get(variables, name));
    const prefix = prefixOf(options.envPrefix ?? "PROMPTS");
    const ours = Object.keys(variables)
      .filter((name) => name.toUpperCase().startsWith(prefix))
      .flatMap((name) => {
        const value = read(name);
        return value === undefined ? [] : { name, value };
      });
    const allowed = options.secrets?.env;
    return {
      options,
      env: read("ENV_FOR_PROMPTS")?.trim() || content.env,
      sources: [
        { name: "bundle", load: () => [...files.documents(), ...documentsOfVariables(ours, prefix)] },
      ],
      files: files.named(content.names),
      compiler: precompiled(content.templates, parts),
      caches: { read: noFiles, write: noFiles },
      emptyFiles: () => [],
      readSecret: (name) =>
        Object.hasOwn(variables, name) && (allowed === true || (allowed || []).includes(name))
          ? read(name)
          : undefined,
      exportToToml: noFiles,
    };
  };
}
