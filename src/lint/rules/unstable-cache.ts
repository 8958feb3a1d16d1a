import { silencedIn } from "../../load/silence.js";
import { isProvider } from "../../runtime/definition.js";
import type { Linked } from "../../runtime/linked.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import { isEngineGlobal } from "../../runtime/template/frame.js";
import { locate } from "../../runtime/template/place.js";
import type { Diagnostic } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { type Flow, flowOf, type Step } from "../flow.js";

const CODE = "PROMPT_UNSTABLE_CACHE";

/** Where some steps are taken. */
interface Place {
  readonly template: Linked;
  /** The templates that extend it, the furthest first, and then itself. */
  readonly line: readonly Linked[];
  /** The locals that an including template hands down. */
  readonly bound: readonly string[];
  /** The versions of the block that it is in, from the one that `super()` means. */
  readonly above: readonly Passage[];
}

type Passage = readonly [steps: readonly Step[], place: Place];

/** The caller gives it, or code makes it. `today` lasts longer than any cache. */
function mayBeNew(template: Linked, name: string): boolean {
  const stored = template.lookup(name);
  return stored === undefined ? !isEngineGlobal(name) : typeof stored === "function" || isProvider(stored);
}

/** Each cache mark in a system message, with the values before it that may be new on each call. */
function* marksOf(
  root: Linked,
  flow: (template: Linked) => Flow,
): Generator<[Linked, offset: number, names: string[]]> {
  const unstable = new Set<string>();
  const defined = new Map<string, Passage[]>();
  // A definition is followed once. Else a name that is built up in many steps would take for ever.
  const taken = new Set<Passage>();
  const open = new Set<readonly Step[]>();
  let role: string | undefined = "system";

  function* block([first, ...above]: readonly Passage[]): ReturnType<typeof marksOf> {
    if (first) yield* take(first[0], { ...first[1], above });
  }

  function* take(steps: readonly Step[], place: Place): ReturnType<typeof marksOf> {
    if (open.has(steps)) return;
    open.add(steps);
    const { template, line, bound } = place;
    // Outside its blocks, a child shows nothing.
    const isChild = steps.some((step) => step.type === "link" && step.link.isParent);
    for (const step of steps) {
      if (step.type === "speaker") role = step.role;
      else if (step.type === "define")
        for (const name of step.names) remember(defined, name, () => []).push([step.steps, place]);
      else if (step.type === "cache") {
        if ((role === "system" || role === "developer") && unstable.size > 0)
          yield [template, step.offset, [...unstable]];
      } else if (step.type === "link") {
        const { kind, names, isParent } = step.link;
        const target = names.map((name) => template.resolve(kind, name)).find(Boolean);
        if (!target?.compiled.syntax) continue;
        const inside = {
          template: target,
          line: [...(isParent ? line : []), target],
          bound: [...bound, ...step.link.bound],
          above: [],
        };
        yield* take(flow(target).steps, inside);
      } else if (step.type === "block") {
        if (isChild) continue;
        yield* block(
          line.flatMap((one): Passage[] => {
            const version = flow(one).blocks.get(step.name);
            return version ? [[version, { ...place, template: one }]] : [];
          }),
        );
      } else if (step.name === "super") yield* block(place.above);
      else {
        const passages = (defined.get(step.name) ?? []).filter(([definition]) => !open.has(definition));
        for (const passage of passages)
          if (!taken.has(passage) && taken.add(passage)) yield* take(...passage);
        const isLocal = step.isBound || passages.length > 0 || bound.includes(step.name);
        if (!isLocal && mayBeNew(template, step.name)) unstable.add(step.name);
      }
    }
    open.delete(steps);
  }

  yield* take(flow(root).steps, { template: root, line: [root], bound: [], above: [] });
}

/** Finds the cache marks that no second call can hit, so that each call pays to write a cache and none reads it. */
export class UnstableCaches {
  readonly warnings: (Diagnostic & { prompt: string; env: string; variant?: string })[] = [];
  readonly #flows = new Map<string, Flow>();

  note(prompt: Prompt): void {
    const { name, environment, resolved } = prompt;
    const flow = ({ compiled: { source } }: Linked): Flow =>
      remember(this.#flows, source.text, (text) => flowOf(text, environment.snapshot.limits.depth));
    unlessBroken(() => {
      const root = prompt.template;
      const reached = reachedFrom(root)
        .map(({ template }) => template)
        .filter(({ compiled }) => compiled.syntax);
      // Most prompts need not be parsed again. One without roles is a user message.
      if (!root.compiled.syntax || !reached.some(({ compiled }) => compiled.source.text.includes("cache")))
        return;
      if (
        !reached.some(
          (one) =>
            one.compiled.syntax?.markers.length || flow(one).steps.some(({ type }) => type === "speaker"),
        )
      )
        return;
      for (const [template, offset, names] of marksOf(root, flow)) {
        if ([root, template].some(({ compiled }) => silencedIn(compiled.source.text).includes(CODE)))
          continue;
        this.warnings.push({
          code: CODE,
          problem: `This cache mark follows ${names.map((one) => `"${one}"`).join(", ")}, which may be new on each call. Then the cache is never read.`,
          at: locate(template.compiled.source, offset),
          remedy: `Move what changes below the mark. If it is stable, add {# promptconf-silence ${CODE} #}.`,
          subject: names[0],
          prompt: name,
          env: environment.env,
          variant: resolved.variant,
        });
      }
    });
  }
}
