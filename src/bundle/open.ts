import { Manager } from "../manager/manager.js";
import { LoadError } from "../shared/errors.js";
import { type Bundle, FORMAT, type Part } from "./format.js";
import { checkBundleOptions } from "./options.js";
import { bundlePlatform } from "./platform.js";

function partsOf({ format, parts }: Bundle): readonly Part[] {
  if (format === FORMAT && !parts.includes(undefined)) return parts as readonly Part[];
  const problem =
    format === FORMAT
      ? "This bundle needs a part of the runtime that this release does not have."
      : `This bundle has format ${format}, but this release reads format ${FORMAT}.`;
  throw new LoadError(problem, {
    remedy: "Upgrade promptconf, or build the bundle again with this release.",
  });
}

/** Makes a manager of a bundle, and loads nothing yet. Only the code that `promptconf build` writes calls it. */
export function openBundle(given: object, options: unknown = {}): unknown {
  const bundle = given as Bundle;
  const parts = partsOf(bundle);
  const { processEnv, hooks = {}, ...shared } = checkBundleOptions(options, bundle);
  const manager = new Manager(bundlePlatform(bundle, parts, processEnv), shared);
  for (const [event, listed = []] of Object.entries(hooks))
    for (const hook of [listed].flat()) manager.addHook(event, hook);
  return manager;
}
