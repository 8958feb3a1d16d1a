import { Manager, TREE } from "../manager/manager.js";
import { refuseFormat } from "./checks.js";
import { type Bundle, FORMAT } from "./format.js";
import { checkBundleOptions } from "./options.js";
import { bundlePlatform } from "./platform.js";

/** Makes a manager of a bundle, and loads nothing yet. Only the code that `promptconf build` writes calls it. */
export function openBundle(given: object, options: unknown = {}): unknown {
  const bundle = given as Bundle;
  refuseFormat(bundle.format, FORMAT, bundle.parts);
  const { processEnv, hooks, ...shared } = checkBundleOptions(options, bundle);
  const manager = new Manager(bundlePlatform(bundle, processEnv), shared);
  manager[TREE]().core.hooks.addAll(hooks);
  return manager;
}
