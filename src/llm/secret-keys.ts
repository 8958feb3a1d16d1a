import type { PromptConfig, RenderedData } from "../runtime/types.js";
import { remember } from "../shared/memo.js";
import { isTable } from "../shared/values.js";

/** Masking a result also goes over all its text, so it is done once for each config, which renders share. */
const known = new WeakMap<PromptConfig, ReadonlySet<string>>();

function isMasked(value: unknown, shown: unknown): boolean {
  if (Object.is(value, shown)) return false;
  if (Array.isArray(value) && Array.isArray(shown))
    return value.some((item, index) => isMasked(item, shown[index]));
  if (!isTable(value) || !isTable(shown)) return true;
  return Object.keys(value).some((key) => isMasked(value[key], shown[key]));
}

/** The config keys that hold a secret, at any depth. */
export function secretKeys(rendered: {
  readonly config: PromptConfig;
  toJSON(): RenderedData;
}): ReadonlySet<string> {
  return remember(known, rendered.config, (config) => {
    const shown = rendered.toJSON().config;
    return new Set(Object.keys(config).filter((key) => isMasked(config[key], shown[key])));
  });
}
