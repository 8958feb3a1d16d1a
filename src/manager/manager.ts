import { BaseManager, environmentOf, requireName, TREE } from "../runtime/base-manager.js";
import type { PromptNode } from "../runtime/node.js";
import type { Tree } from "../runtime/tree.js";
import { ConfigValueError } from "../shared/errors.js";
import { isTable, kindOf } from "../shared/values.js";
import { Core } from "./core.js";
import { inspectAll, inspectPrompt, type ManagerInspection, type PromptInspection } from "./inspection.js";
import { checkOptions, type ManagerOptions } from "./options.js";
import type { OpenPlatform } from "./platform.js";
import { codeDocument } from "./registration.js";
import { traceText } from "./trace.js";
import { validateAll } from "./validate.js";

export { TREE };

/** The inside of a manager. */
export type Inside = Tree<Core>;

function optionsOf(first: unknown, second: unknown): ManagerOptions {
  if (isTable(first) && second === undefined) return checkOptions(first);
  if (second !== undefined && !isTable(second)) {
    throw new ConfigValueError(`The options must be a plain object, not ${kindOf(second)}.`, {
      remedy: 'To load several files, give them as one list: new PromptManager(["a.toml", "b.toml"]).',
    });
  }
  if (first !== undefined && second?.settingsFiles !== undefined) {
    throw new ConfigValueError("settingsFiles is given twice.", {
      remedy: "Keep the first argument or the option.",
    });
  }
  return checkOptions({ ...second, settingsFiles: first ?? second?.settingsFiles });
}

/** The members of a manager. `ManagerMembers` describes them. */
export class Manager extends BaseManager<Core> {
  constructor(openPlatform: OpenPlatform, first?: unknown, second?: unknown) {
    super((manager) => new Core(optionsOf(first, second), openPlatform, manager));
  }

  inspect(name?: string): PromptInspection | ManagerInspection {
    const environment = environmentOf(this);
    return name === undefined ? inspectAll(environment) : inspectPrompt(environment, requireName(name));
  }

  debugTrace(name: string): string {
    return traceText(inspectPrompt(environmentOf(this), requireName(name)));
  }

  validate(): void {
    validateAll(this[TREE]().core, environmentOf(this));
  }

  register(name: string, prompt: unknown, options?: unknown): PromptNode {
    const tree = this[TREE]();
    const document = codeDocument(requireName(name), prompt, options);
    tree.core.register(document);
    return tree.prompt(document.name);
  }

  reload(): Promise<boolean> {
    return this[TREE]().core.reloader.reload();
  }

  ready(): Promise<void> {
    return this[TREE]().core.reloader.ready();
  }

  on(event: string, listener: unknown): () => void {
    return this[TREE]().core.events.add(event, listener);
  }

  close(): Promise<void> {
    return this[TREE]().core.reloader.close();
  }

  exportToToml(path: string | URL): void {
    if (!path || (typeof path !== "string" && !String(path).startsWith("file:"))) {
      throw new ConfigValueError("exportToToml() needs a path.", {
        remedy: 'Write exportToToml("out/prompts.toml").',
      });
    }
    const { snapshot } = this[TREE]().core;
    snapshot.platform.exportToToml(path, snapshot);
  }
}
