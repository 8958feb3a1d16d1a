import { LimitError, LoadError, type Location } from "./errors.js";
import type { Limits } from "./limits.js";
import { isTable } from "./values.js";

/** Refuses a tree that later steps could not walk safely. A value counts each time that an alias repeats it. */
export function checkBounds(
  settings: { readonly data: unknown; locate(path: readonly string[]): Location },
  limits: Limits,
): void {
  const path: string[] = [];
  let count = 0;
  const visit = (value: unknown): void => {
    if (++count > limits.values) {
      throw new LimitError("There are too many values.", "values", limits, settings.locate(path.slice(0, 1)));
    }
    if (!Array.isArray(value) && !isTable(value)) return;
    if (path.length >= limits.depth) {
      throw new LimitError(
        "Values nest too deeply, or hold themselves.",
        "depth",
        limits,
        settings.locate(path),
      );
    }
    for (const key of Object.keys(value)) {
      path.push(key);
      if (key === "__proto__") {
        throw new LoadError("The key __proto__ would be a hazard to any code that copies it.", {
          at: settings.locate(path),
          remedy: "Rename it.",
        });
      }
      visit((value as Record<string, unknown>)[key]);
      path.pop();
    }
  };
  visit(settings.data);
}
