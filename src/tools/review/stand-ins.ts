import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { type Engine, Environment } from "../../runtime/environment.js";
import { unlessBroken } from "../../runtime/reach.js";
import { MASK, maskerOf, secretTexts } from "../../runtime/secrets.js";
import { remember } from "../../shared/memo.js";
import { frozenCopy } from "../../shared/values.js";
import { needsSecret } from "./rule-failures.js";

/** `***` in place of each part of a secret. A switch stays as it is, so that a template takes the same branch. */
function standInFor(secret: unknown): unknown {
  return frozenCopy(secret, (leaf) =>
    leaf === undefined || leaf === null || typeof leaf === "boolean" ? leaf : MASK,
  );
}

/**
 * An environment with `***` in place of secrets.
 * - "missing": of those that this machine lacks, so that a tool can go on without them.
 * - "present": of those that it has. Searching a text finds no secret that is very short, or that a template has cut
 *   or encoded, but what is made from stand-ins cannot hold one at all.
 * - "all": of both, which gives the same on every machine. The keys of recorded replies are made from that.
 */
export class StandIns extends Environment<LoadedSnapshot> {
  /** The texts of the real secrets that have been read. */
  readonly secretsRead = new Set<string>();
  /** The secrets that were asked for, and that this machine lacks. */
  readonly missingSecrets = new Set<string>();
  /** The config keys whose rules were passed over, since they may fail only for want of a secret. */
  readonly excusedKeys = new Set<string>();
  /** While this is false, no secret has been hidden in what was made from it. */
  hasReplaced = false;

  constructor(
    snapshot: LoadedSnapshot,
    env: string,
    readonly replaces: "missing" | "present" | "all",
    engine: Engine = snapshot,
  ) {
    super(snapshot, env, {
      filters: engine.filters,
      compile: (source, isRaw) => engine.compile(source, isRaw),
      readSecret: (name, sections) => {
        const read = (): unknown => engine.readSecret(name, sections);
        const secret = replaces === "all" ? unlessBroken(read) : read();
        if (replaces === "present") return this.noteSecret(secret);
        if (secret === undefined || secret === null) this.missingSecrets.add(name);
        return this.noteSecret(secret ?? MASK);
      },
    });
    if (replaces === "present") return;
    this.excuses = (prompt, failure) => {
      const isExcused = needsSecret(prompt, failure, this.missingSecrets.size > 0);
      if (isExcused) this.excusedKeys.add(String(failure.key));
      return isExcused;
    };
  }

  override noteSecret(value: unknown, isStored?: boolean): unknown {
    for (const text of secretTexts(value)) if (!text.includes(MASK)) this.secretsRead.add(text);
    if (this.replaces === "missing") return super.noteSecret(value, isStored);
    this.hasReplaced = true;
    return standInFor(value);
  }
}

const made = new WeakMap<Environment, Map<string, StandIns>>();

function twinOf(environment: Environment, replaces: StandIns["replaces"]): StandIns {
  const twins = remember(made, environment, () => new Map());
  const snapshot = environment.snapshot as LoadedSnapshot;
  return remember(twins, replaces, () => new StandIns(snapshot, environment.env, replaces));
}

/** The same prompts, for a machine that lacks some of their secrets. */
export function withGapsFilled(environment: Environment): StandIns {
  return twinOf(environment, "missing");
}

/** The same prompts, safe to show. A secret that is missing stays so, unless `environment` has its gaps filled. */
export function withStandIns(environment: Environment): StandIns {
  const isFilled = environment instanceof StandIns && environment.replaces !== "present";
  return twinOf(environment, isFilled ? "all" : "present");
}

export function secretsMet(snapshot: LoadedSnapshot): string[] {
  const read = snapshot.envs().flatMap((env) => [...snapshot.environment(env).secretValues]);
  return [...snapshot.secretValues, ...read];
}

/** Masks every secret that a snapshot has met so far. */
export function maskerFor(snapshot: LoadedSnapshot | undefined): (text: string) => string {
  return maskerOf(snapshot ? secretsMet(snapshot) : []);
}
