import { basename } from "node:path";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { unlessBroken } from "../../runtime/reach.js";
import { MASK } from "../../runtime/secrets.js";
import { sha256 } from "../../shared/hash.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, isBlock } from "../../shared/names.js";
import { environmentsOf } from "../review/environments.js";
import { ErrorSearch, type Reported } from "../review/search.js";
import { withStandIns } from "../review/stand-ins.js";
import { excerptOf, type Mask, type Severity, shownDiagnostic } from "./masking.js";
import type { Catalog, Drafts, ListedDiagnostic, ListedPrompt } from "./protocol.js";
import type { Loaded, Workspace } from "./workspace.js";

/** The one in use first. */
function envsOf({ core, snapshot, env }: Loaded): string[] {
  return [...new Set([env, ...environmentsOf(core, snapshot)])];
}

/** The prompts of every environment, blocks too. */
export function catalogOf(workspace: Workspace, access: Catalog["access"]): Catalog {
  const { loaded, failure } = workspace;
  const mask = workspace.masker();
  const shared = {
    project: basename(process.cwd()),
    projectId: sha256(process.cwd()).slice(0, 12),
    access,
    model: workspace.options.model?.name,
    failure: failure ? workspace.shown(failure) : undefined,
  };
  if (!loaded) return { ...shared, env: DEFAULT_SECTION, envs: [], prompts: [] };

  const { snapshot, env } = loaded;
  const envs = envsOf(loaded);
  const prompts = new Map<string, ListedPrompt>();
  for (const environment of envs.map((one) => withStandIns(snapshot.environment(one)))) {
    for (const name of environment.names().filter((one) => !prompts.has(one))) {
      const description = unlessBroken(() => environment.prompt(name).meta.description);
      prompts.set(name, {
        name,
        description: typeof description === "string" ? mask(description) : undefined,
        isBlock: isBlock(name) || snapshot.blocks.has(name),
      });
    }
  }
  return { ...shared, env, envs, prompts: [...prompts.values()] };
}

const searched = new WeakMap<LoadedSnapshot, Reported[]>();

function errorsFound(loaded: Loaded): Reported[] {
  const { core, snapshot } = loaded;
  return remember(searched, snapshot, () => new ErrorSearch(core, snapshot, { envs: envsOf(loaded) }).list());
}

function listed(reported: Reported, inUse: string, mask: Mask): ListedDiagnostic {
  const { severity, message, remedy, column, excerpt, prompts, environments, variants } = reported;
  return {
    ...shownDiagnostic({ problem: message, at: reported, remedy }, mask, severity),
    // Its line comes masked, which may have moved what the column points at.
    excerpt: excerptOf({ excerpt, column: excerpt?.includes(MASK) ? undefined : column }, mask),
    prompts,
    envs: environments.toSorted((a, b) => Number(b === inUse) - Number(a === inUse)),
    // The lists are those of all its prompts together, so a variant is only sure to belong to a lone one.
    variant: prompts.length === 1 && !variants.includes(DEFAULT_SECTION) ? variants[0] : undefined,
  };
}

/** Every error in every environment and variant, once each, and then the warnings. */
export function problemsOf(workspace: Workspace, drafts?: Drafts): ListedDiagnostic[] {
  const { warning, isModuleStale, options, files } = workspace;
  const alone = (thrown: unknown, severity: Severity, mask?: Mask): ListedDiagnostic => ({
    ...workspace.shown(thrown, severity, mask),
    prompts: [],
    envs: [],
  });
  let loaded: Loaded;
  try {
    loaded = workspace.loadOf({ drafts });
  } catch (failure) {
    return [alone(failure, "error")];
  }
  const mask = workspace.masker(loaded);
  const errors = errorsFound(loaded).map((reported) => files.marked(listed(reported, loaded.env, mask)));
  const stale = `${options.module} has changed since the studio ran it. Restart the studio to use it.`;
  const warnings = [isModuleStale && stale, warning, ...loaded.snapshot.load.warnings.values()];
  return [...errors, ...warnings.filter(Boolean).map((one) => alone(one, "warning", mask))];
}
