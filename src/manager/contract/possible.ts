// What a render may need besides `node.variables`: a name that only some branches set, and what computed includes read.

import { type ComputedLink, type WideOutline, wideOutlineOf } from "../../compiler/wide-outline.js";
import type { Environment } from "../../runtime/environment.js";
import { defaultInSchema } from "../../runtime/input.js";
import type { Linked } from "../../runtime/linked.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import type { CompiledTemplate } from "../../runtime/template/contract.js";
import { locate } from "../../runtime/template/place.js";
import type { Outline } from "../../runtime/template/program.js";
import { BUILT_IN_VARIABLES } from "../../shared/keys.js";
import { remember } from "../../shared/memo.js";
import { isBlock, namespacesAround, TEXT_EXTENSION } from "../../shared/names.js";
import { valueAtPath } from "../../shared/values.js";
import { snapshotOf } from "../snapshot.js";
import { type Need, needsIn, needsOf, type Reader, storedValue } from "./needs.js";

/** Stands for any text in a name. */
const ANY = "\0";
/** It only spares the work for the many templates that set nothing. */
const MAY_SET_NAMES = /\{%\W*(?:set|macro|import|from)/;

const outlines = new WeakMap<Outline, WideOutline>();
const matches = new WeakMap<Environment, Map<string, string[]>>();

/** Matches the names that a computed one may mean, in any spelling. Undefined if it has no fixed text to go by. */
function patternOf({ kind, parts }: ComputedLink, from: Linked): RegExp | undefined {
  const written = parts.map((part) => (typeof part === "string" ? part : ANY)).join("");
  const { snapshot } = from.environment;
  const path = written.replaceAll("\\", "/").replace(/^(?:\.{1,2}\/)+/, "");
  const name = (TEXT_EXTENSION.test(path) ? snapshot.nameOfPath(path) : path).normalize("NFC").toLowerCase();
  if (!/[\p{L}\p{N}]/u.test(name)) return undefined;
  const pieces = name.replaceAll(ANY, "*").match(/[\p{L}\p{M}\p{N}]|\*+|[./]/gu) ?? [];
  const pattern = pieces.map((piece) => (piece.startsWith("*") ? ".*" : /[./]/.test(piece) ? "\\.?" : piece));
  const starts = kind === "include" ? namespacesAround(`${from.chain.namespace}.`) : [""];
  return new RegExp(`^(?:${starts.map(withoutUnderscores).join("|")})\\.?${pattern.join("")}$`, "u");
}

function withoutUnderscores(name: string): string {
  return name.replaceAll("_", "");
}

/** The name that stored variables make, which is that of a call that leaves them out. */
function storedName({ parts }: ComputedLink, from: Linked): string | undefined {
  const values = parts.map((part) =>
    typeof part === "string"
      ? part
      : part && valueAtPath(storedValue(from, part[0] as string), part.slice(1)),
  );
  return values.every((value) => typeof value === "string") ? values.join("") : undefined;
}

function mayNeedMore({ source, outline, syntax }: CompiledTemplate): boolean {
  return syntax !== undefined && (outline.hasComputedLink || MAY_SET_NAMES.test(source.text));
}

export interface Possible {
  /** By dotted path. It leaves out those of `needsOf`. */
  readonly needs: Map<string, Need>;
  /** The blocks that computed includes may name. */
  readonly blocks: Set<string>;
  /** The names that they may give, and that no prompt has. */
  readonly missing: Map<string, Need["at"]>;
  /** The templates that they lead to, among others. */
  readonly templates: Linked[];
}

/**
 * `recorded` are the blocks that a contract lists. A name with no fixed text may be any of them, or without a contract
 * any block. The other prompts that it may be have terms of their own.
 */
export function possibleFor(prompt: Prompt, recorded?: readonly string[]): Possible {
  const { environment } = prompt;
  const found: Possible = { needs: new Map(), blocks: new Set(), missing: new Map(), templates: [] };
  if (!reachedFrom(prompt.template).some(({ template }) => mayNeedMore(template.compiled))) return found;
  const { blocks, missing, templates } = found;
  const widened = new Map<CompiledTemplate, CompiledTemplate>();

  function namesFor(computed: ComputedLink, from: Linked): string[] {
    const pattern = patternOf(computed, from);
    const fits = (name: string): boolean => pattern?.test(withoutUnderscores(name)) ?? isBlock(name);
    const known = remember(matches, environment, () => new Map());
    const present = remember(known, String(pattern), () => environment.names().filter(fits));
    const names = [...(pattern || !recorded ? present : []), ...(recorded ?? []).filter(fits)];
    for (const name of names.filter(isBlock)) blocks.add(name);
    return [...new Set([...names, storedName(computed, from) ?? []].flat())].filter((name) => {
      // A broken prompt has errors of its own.
      const target = unlessBroken(() => from.resolve(computed.kind, name) ?? null);
      if (target === null && !computed.isOptional)
        missing.set(name, () => locate(from.compiled.source, computed.offset));
      return target;
    });
  }

  function widen(from: Linked): CompiledTemplate {
    const { compiled } = from;
    const { source, outline } = compiled;
    templates.push(from);
    if (!mayNeedMore(compiled)) return compiled;
    const { options } = snapshotOf(prompt).compilations;
    const { computed, ...wide } = remember(outlines, outline, () => wideOutlineOf(source.text, options));
    const links = computed.flatMap((one) =>
      namesFor(one, from).flatMap((name) => (one.link ? { ...one.link, names: [name] } : [])),
    );
    return { ...compiled, outline: { ...outline, ...wide, links: [...wide.links, ...links] } };
  }

  const viewOf = (linked: Linked): Reader => ({
    name: linked.name,
    compiled: remember(widened, linked.compiled, () => widen(linked)),
    subject: linked.subject,
    environment: linked.environment,
    variable: (name) => unlessBroken(() => linked.variable(name)),
    lookup: (name) => linked.lookup(name),
    resolve(kind, name) {
      const target = unlessBroken(() => linked.resolve(kind, name));
      return target && viewOf(target);
    },
    isNamespace: (name) => linked.isNamespace(name),
    advise: () => undefined,
  });

  // A value that is stored but broken is not one that callers pass.
  const isPassed = (name: string, reader: Reader): boolean =>
    !BUILT_IN_VARIABLES.has(name) &&
    unlessBroken(() => reader.lookup(name) === undefined && defaultInSchema(prompt, name) === undefined) ===
      true;
  const needs = needsIn(viewOf(prompt.template), isPassed);
  for (const dotted of needsOf(prompt).keys()) needs.delete(dotted);
  return { ...found, needs };
}
