import { documentsOfVariables, prefixOf } from "../load/prefixed-variables.js";
import type { OpenPlatform } from "../manager/platform.js";
import { installBasics } from "../runtime/builtins/basics.js";
import { install } from "../runtime/builtins/installed.js";
import { ConfigValueError } from "../shared/errors.js";
import { BASIC_HELPERS } from "./basic-helpers.js";
import { BuiltSchema } from "./built-schema.js";
import { functionStandIn } from "./checks.js";
import { StoredFiles } from "./documents.js";
import type { Bundle, Part } from "./format.js";
import { mergeOptions } from "./options.js";
import { precompiled } from "./templates.js";
import { secretIn, variableIn, variablesOf } from "./variables.js";

function noFiles(): never {
  throw new ConfigValueError("A bundle has no file system.", {
    remedy: "Use `promptconf export`, or a PromptManager on the files.",
  });
}

/** Prompts from a bundle and the platform's environment variables, which are read when it loads. */
export function bundlePlatform(bundle: Bundle, processEnv: object | undefined): OpenPlatform {
  const parts = bundle.parts as readonly Part[];
  return (given) => {
    const content = bundle.content({
      function: functionStandIn,
      schema: (...parts) => new BuiltSchema(...parts),
    });
    const options = mergeOptions(bundle, content, given);
    const files = new StoredFiles(content);
    installBasics();
    install(parts);
    for (const part of parts) part.setUp?.();

    const variables = variablesOf(processEnv);
    const read = (name: string): string | undefined => variableIn(variables, name);
    const prefix = prefixOf(options.envPrefix ?? "PROMPTS");
    const ours = Object.keys(variables)
      .filter((name) => name.toUpperCase().startsWith(prefix))
      .flatMap((name) => {
        const value = read(name);
        return value === undefined ? [] : { name, value };
      });
    const env = read("ENV_FOR_PROMPTS")?.trim() || content.env;
    return {
      options,
      env,
      nodeEnv: env || options.env ? undefined : read("NODE_ENV"),
      sources: [
        { name: "bundle", load: () => [...files.documents(), ...documentsOfVariables(ours, prefix)] },
      ],
      files: files.named(content.names),
      compiler: precompiled(
        content.templates,
        Object.assign({}, BASIC_HELPERS, ...parts.map((part) => part.helpers)),
      ),
      caches: { read: noFiles, write: noFiles },
      emptyFiles: () => [],
      readSecret: (name) => secretIn(variables, options.secrets?.env, name),
      exportToToml: noFiles,
    };
  };
}
