import { functionStandIn, refuseFormat } from "../bundle/checks.js";
import { type Variables, variableIn, variablesOf } from "../bundle/variables.js";
import { BaseManager, environmentOf, TREE } from "../runtime/base-manager.js";
import { Host } from "../runtime/host.js";
import { checkRules } from "../runtime/node.js";
import { Formula } from "../runtime/resolved.js";
import type { Schema } from "../runtime/schema/schema.js";
import type { Snapshot } from "../runtime/snapshot.js";
import { ConfigValueError } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import { DEFAULT_SECTION, normalizeEnv } from "../shared/names.js";
import { LEAN_FORMAT, type LeanBundle } from "./format.js";
import { checkLeanOptions, type LeanOptions } from "./options.js";
import { lacksSchemas } from "./schemas.js";
import { leanSnapshot } from "./snapshot.js";
import { formulaSupport, linkSupport, secretSupport, splitSupport } from "./support.js";

function lacks(what: string, otherwise = ""): never {
  throw new ConfigValueError(`A lean bundle ${what}.`, { remedy: `Build it without --lean${otherwise}.` });
}

/** To pass over an operator's override would serve a prompt that they believe to be replaced. */
function refuseOverrides(variables: Variables, prefix: string | false): void {
  const start = prefix && `${prefix.replace(/_$/, "")}_`.toUpperCase();
  const name =
    start && Object.keys(variables).find((one) => one.toUpperCase().startsWith(start) && one.includes("__"));
  if (name)
    lacks(`cannot apply the variable ${name}`, ", unset that, or pass envPrefix: false to createPrompts");
}

class LeanHost extends Host {
  constructor(
    readonly bundle: LeanBundle,
    readonly options: LeanOptions,
    manager: () => object,
  ) {
    super(manager);
    this.knownEnv = options.env && normalizeEnv(options.env);
  }

  get snapshot(): Snapshot {
    if (this.loaded) return this.loaded;
    const { bundle, options } = this;
    for (const install of bundle.parts) install?.();
    const content = bundle.content({
      function: functionStandIn,
      schema: bundle.schemas?.standIn ?? lacksSchemas,
      formula: (text, key) => new Formula(text, key),
    });
    const variables = variablesOf(options.processEnv);
    refuseOverrides(variables, options.envPrefix ?? content.options.envPrefix ?? "PROMPTS");
    const env = this.knownEnv || variableIn(variables, "ENV_FOR_PROMPTS")?.trim() || content.env;
    const nodeEnv = env ? undefined : variableIn(variables, "NODE_ENV");
    const snapshot = leanSnapshot(bundle, content, options, variables, this, nodeEnv);
    this.swapIn(snapshot, normalizeEnv(env ?? "development"));
    return snapshot;
  }

  get limits(): Limits {
    return this.snapshot.limits;
  }

  get baseEnv(): string {
    return (this.knownEnv ?? (this.snapshot && this.knownEnv)) as string;
  }

  schemaOf(definition: unknown, label: string): Schema {
    return this.bundle.schemas?.given(definition, label) ?? lacksSchemas();
  }
}

/** It has every member of a manager, so that the same names are prompts, and the same types fit. */
class LeanManager extends BaseManager<LeanHost> {
  /** The build has checked all but what needs this process: its secrets, and its validators. */
  validate(): void {
    const environment = environmentOf(this);
    for (const name of environment.names()) {
      for (const variant of [DEFAULT_SECTION, ...environment.prompt(name).resolved.variants]) {
        const prompt = environment.prompt(name, variant);
        if (prompt.resolved.template && prompt.config) checkRules(this[TREE]().core, prompt);
      }
    }
  }

  async ready(): Promise<void> {
    environmentOf(this);
  }

  async reload(): Promise<boolean> {
    return true;
  }

  async close(): Promise<void> {}

  on(): () => void {
    return () => undefined;
  }

  inspect(): never {
    return lacks("does not know where its values came from", ", or run `promptconf inspect`");
  }

  debugTrace(): never {
    return this.inspect();
  }

  register(): never {
    return lacks("cannot take more prompts");
  }

  exportToToml(): never {
    return lacks("cannot be exported", ", or run `promptconf export`");
  }
}

/** Makes a manager of a lean bundle, and loads nothing yet. Only the code that `promptconf build --lean` writes calls it. */
export function openLean(given: object, options: unknown = {}): unknown {
  const bundle = given as LeanBundle;
  refuseFormat(bundle.format, LEAN_FORMAT, [
    ...bundle.parts,
    ...bundle.support,
    ...Object.values(bundle.helpers),
  ]);
  const checked = checkLeanOptions(options, bundle);
  const manager = new LeanManager((itself) => new LeanHost(bundle, checked, itself));
  manager[TREE]().core.hooks.addAll(checked.hooks);
  return manager;
}

/** The same for format 1, which does not say what it needs. */
export function openBundle(given: object, options?: unknown): unknown {
  refuseFormat((given as LeanBundle).format, 1, []);
  const support = [formulaSupport, linkSupport, secretSupport, splitSupport];
  return openLean({ ...given, format: LEAN_FORMAT, support }, options);
}
