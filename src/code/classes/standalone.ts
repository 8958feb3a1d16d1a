import { compileRaw, compileTemplate } from "../../compiler/compile.js";
import { Manager, TREE } from "../../manager/manager.js";
import type { OpenPlatform } from "../../manager/platform.js";
import type { PromptNode } from "../../runtime/node.js";
import { ANY_OWNER } from "../../runtime/scope.js";
import type { CompiledTemplate, Compiler } from "../../runtime/template/contract.js";
import { ConfigValueError } from "../../shared/errors.js";
import { BoundedMap, remember } from "../../shared/memo.js";
import { normalizeSegment } from "../../shared/names.js";
import { emitOnce } from "../disk.js";
import { lineageOf } from "./location.js";

const nothing = (): undefined => undefined;

// Every such manager has the same options, so `new Review()` for each request compiles nothing again.
const compiled = new BoundedMap<string, CompiledTemplate>(1024);
const compiler: Compiler = {
  compileRaw: (source) => ({ ...remember(compiled, `raw ${source.text}`, () => compileRaw(source)), source }),
  compileTemplate: (source, options) => ({
    ...remember(compiled, `jinja ${source.text}`, () => compileTemplate(source, options)),
    source,
  }),
};

/** A world with nothing in it but the name of the environment. */
const emptyPlatform: OpenPlatform = (options) => ({
  options,
  env: process.env.ENV_FOR_PROMPTS?.trim() || undefined,
  sources: [],
  files: { text: nothing, data: nothing, module: nothing, tried: () => [] },
  caches: { read: nothing, write: nothing },
  compiler,
  emptyFiles: () => [],
  readSecret: nothing,
  exportToToml: () => {
    throw new ConfigValueError("A prompt with no manager cannot be exported.");
  },
});

const nodes = new WeakMap<object, PromptNode>();
const hosts = new WeakSet<object>();

/** Whether a manager is one that was made for a single class. */
export function isStandalone(host: object): boolean {
  return hosts.has(host);
}

/** The name of a prompt's class, or of the nearest one above it that has a name. */
export function labelOf(prompt: object): string {
  const lineage = lineageOf(typeof prompt === "function" ? prompt : prompt.constructor);
  return lineage.findLast(({ name }) => normalizeSegment(name) !== "")?.name ?? "Prompt";
}

/** The node of a `Prompt` class or instance, in a manager of its own. */
export function standaloneNode(prompt: object): PromptNode {
  return remember(nodes, prompt, () => {
    const manager = new Manager(emptyPlatform, { onWarning: emitOnce });
    const { core } = manager[TREE]();
    core.scopeOwner = ANY_OWNER;
    hosts.add(core);
    const { promptName } = (typeof prompt === "function" ? prompt : prompt.constructor) as {
      promptName?: string;
    };
    return manager.register(promptName ?? labelOf(prompt), prompt);
  });
}
