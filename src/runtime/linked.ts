import type { TemplateChain } from "../resolve/contribution.js";
import { TemplateError } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { findName, keyId, namespaceOf, TEXT_EXTENSION } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { ownValue } from "../shared/values.js";
import { defaultInSchema } from "./input.js";
import type { Prepared } from "./prepared.js";
import type { CompiledTemplate, Doubt, Reference, Template } from "./template/contract.js";
import { locate } from "./template/place.js";

const BLOCK_TAG = /\{%[-+]?\s*block\s/;
const EXTENDS_TAG = /\{%[-+]?\s*extends\b/;

/** What a template can see. */
interface Surroundings {
  /** The prompts whose variables apply, the one being rendered first. */
  readonly prompts: readonly Prepared[];
  /** The prompt that `config` and `response_schema` belong to. */
  readonly subject: Prepared;
  /** The prompt whose template this is. */
  readonly owner: Prepared;
  /** The templates that one prompt has reached, so that recursion meets the same ones again. */
  readonly reached: Map<string, Linked>;
}

/** Where `../` and `./` lead from a namespace. Undefined when that is above the top. */
function followDots(namespace: string, path: string): { from: string; rest: string } | undefined {
  const [, dots = "", rest = ""] = /^((?:\.{1,2}\/)*)(.*)$/s.exec(path) ?? [];
  let from = namespace;
  for (const step of dots.split("/")) {
    if (step === ".." && from === "") return undefined;
    if (step === "..") from = namespaceOf(from);
  }
  return { from, rest };
}

function includable(chain: TemplateChain): TemplateChain {
  if (!chain.text.body) return chain;
  throw new TemplateError(`"${chain.owner}" is made by code, so a template cannot include it.`, {
    remedy: "Give its class a template, or render it and pass the result as a variable.",
  });
}

/** Blocks fill a frame only by the tag. With the setting alone, the parent's text would be lost. */
function doubtAboutBlocks(
  { parent }: TemplateChain,
  { source, references }: CompiledTemplate,
): Doubt | undefined {
  if (!parent || parent.raw || !BLOCK_TAG.test(parent.text.source.text)) return undefined;
  const offset = source.text.search(BLOCK_TAG);
  if (offset < 0 || EXTENDS_TAG.test(source.text) || references.some(({ kind }) => kind === "super"))
    return undefined;
  return {
    problem: `This template replaces that of "${parent.owner}", and does not fill its blocks.`,
    remedy: `To fill them, start it with {% extends "${parent.owner}" %}.`,
    offset,
  };
}

/** A template among the other prompts of its environment. Includes go by name alone, so none can leave the scanned folders. */
export class Linked implements Template {
  readonly name: string;
  readonly compiled: CompiledTemplate;
  #resolved: BoundedMap<string, Linked | null> | undefined;

  constructor(
    readonly chain: TemplateChain,
    readonly surroundings: Surroundings,
  ) {
    this.name = chain.owner;
    const { library } = surroundings.subject.edition;
    this.compiled = library.compile(chain.text.source, chain.raw || chain.text.body !== undefined);
    const { doubts, source } = this.compiled;
    if (!doubts) return;
    for (const { problem, remedy, offset } of doubts.concat(doubtAboutBlocks(chain, this.compiled) ?? []))
      library.stack.catalog.context.warn("PROMPT_TAKEN_AS_WRITTEN", problem, {
        at: locate(source, offset),
        remedy,
      });
  }

  /** A variable from the prompts' own, the shared ones, or a nested prompt's input schema. */
  variable(name: string): unknown {
    const { prompts, subject, owner } = this.surroundings;
    if (Object.hasOwn(subject.variables, name)) return subject.variables[name];
    for (const { variables } of prompts) if (Object.hasOwn(variables, name)) return variables[name];
    // Folders may each have a data file of one name, and a template means its own.
    if (Object.hasOwn(owner.sharedVariables, name)) return owner.sharedVariables[name];
    if (owner === prompts[0]) return undefined;
    for (const { sharedVariables } of prompts)
      if (Object.hasOwn(sharedVariables, name)) return sharedVariables[name];
    return defaultInSchema(owner, name);
  }

  lookup(name: string): unknown {
    const variable = this.variable(name);
    if (variable !== undefined) return variable;
    const { subject } = this.surroundings;
    const { library, env } = subject.edition;
    if (name === "config") return subject.config;
    if (name === "current_env") return env;
    if (name === "today") return new Date().toISOString().slice(0, "yyyy-mm-dd".length);
    if (name === "response_schema") return subject.responseSchema?.requireJsonSchema();
    if (name === "prompts" || name === "secrets") return undefined;
    return library.schemas.printed(name)?.requireJsonSchema() ?? ownValue(library.globals, name);
  }

  #findIncluded(written: string): string | undefined {
    const { edition } = this.surroundings.subject;
    const place = followDots(this.chain.text.namespace, written.replaceAll("\\", "/"));
    if (!place) return undefined;
    const wanted = TEXT_EXTENSION.test(place.rest) ? edition.library.nameOfPath(place.rest) : place.rest;
    const isPrompt = (name: string): boolean => edition.has(name);
    const sibling = findName(place.from, wanted, isPrompt);
    if (place.rest !== written.replaceAll("\\", "/")) return sibling;
    return sibling ?? findName("", wanted, isPrompt) ?? findName("", written, isPrompt);
  }

  #link(kind: Reference["kind"], written: string): Linked | undefined {
    const { surroundings, chain } = this;
    if (kind === "super") return chain.parent && new Linked(includable(chain.parent), surroundings);
    const { edition } = surroundings.subject;
    const name = kind === "include" ? this.#findIncluded(written) : edition.find(written);
    if (name === undefined) return undefined;
    const other = edition.prepare(name);
    const prompts = surroundings.prompts.includes(other)
      ? surroundings.prompts
      : [...surroundings.prompts, other];
    const subject = kind === "prompt" ? other : surroundings.subject;
    const identity = [name, subject.name, ...prompts.map((prompt) => prompt.name)].join(" ");
    return remember(
      surroundings.reached,
      identity,
      () => new Linked(includable(other.chain), { ...surroundings, prompts, subject, owner: other }),
    );
  }

  resolve(kind: Reference["kind"], name: string): Linked | undefined {
    this.#resolved ??= new BoundedMap(256);
    return remember(this.#resolved, `${kind} ${name}`, () => this.#link(kind, name) ?? null) ?? undefined;
  }

  isNamespace(name: string): boolean {
    const { names } = this.surroundings.subject.edition.library.stack.catalog;
    return findName("", name, (candidate) => names.isNamespace(candidate)) !== undefined;
  }

  advise(kind: "variable" | "include" | "prompt", name: string): string | undefined {
    const { subject } = this.surroundings;
    if (kind !== "variable") {
      const wanted = name.replace(TEXT_EXTENSION, "").replaceAll("/", ".");
      return didYouMean(
        wanted,
        subject.edition.names(),
        "Only a prompt from the loaded files can be included.",
      );
    }
    if (name === "response_schema") return 'This prompt has no "response_schema".';
    const key = subject.configKeys.find((candidate) => keyId(candidate) === keyId(name));
    if (key !== undefined)
      return `"${key}" is a config key, not a variable: write config.${key} to print it.`;
    return (
      didYouMean(name, Object.keys({ ...subject.sharedVariables, ...subject.variables }), "") || undefined
    );
  }
}
