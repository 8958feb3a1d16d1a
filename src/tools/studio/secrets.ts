import { type Engine, Environment } from "../../runtime/environment.js";
import { MASK, maskDeep } from "../../runtime/secrets.js";
import { remember } from "../../shared/memo.js";
import type { ContentPart, Message } from "../../shared/messages.js";
import { frozenCopy, kindOf } from "../../shared/values.js";
import { needsSecret } from "../review/rule-failures.js";
import { standInFor } from "../review/stand-ins.js";

export type Mask = (text: string) => string;

/** A value as masked JSON data. An object of the application's may hold anything, so it is only named. */
export function shownValue(value: unknown, mask: Mask): unknown {
  return frozenCopy(value, (leaf) => {
    if (leaf === null || leaf === undefined || typeof leaf === "boolean") return leaf;
    if (leaf instanceof Date) return leaf.toJSON();
    if (typeof leaf === "object" || typeof leaf === "function") return `(${kindOf(leaf)})`;
    const text = mask(String(leaf));
    return Number.isFinite(leaf) && text === String(leaf) ? leaf : text;
  });
}

export function shownMessage({ role, content, ...rest }: Message, mask: Mask): Message {
  const part = (one: ContentPart): ContentPart => ({ ...maskDeep(one, mask), type: one.type }) as ContentPart;
  return {
    ...(shownValue(rest, mask) as typeof rest),
    role,
    content: typeof content === "string" ? mask(content) : content.map(part),
  };
}

function withSecrets(engine: Engine, change: (secret: unknown) => unknown): Engine {
  return {
    filters: engine.filters,
    compile: (source, isRaw) => engine.compile(source, isRaw),
    readSecret: (name, sections) => change(engine.readSecret(name, sections)),
  };
}

/**
 * The same prompts, with `***` in place of every secret from the start. Searching a text finds no secret that is
 * very short, or that a template has cut or encoded, but what is made from these cannot hold one at all.
 */
class StandIns extends Environment {
  /** While this is false, all that has been made from these prompts is what the real ones give. */
  hasReplaced = false;

  constructor({ snapshot, env, engine, excuses }: Environment) {
    super(
      snapshot,
      env,
      withSecrets(engine, (secret) => this.noteSecret(secret)),
    );
    this.excuses = excuses;
  }

  override noteSecret(value: unknown): unknown {
    this.hasReplaced = true;
    return standInFor(value);
  }
}

const known = new WeakMap<Environment, StandIns>();

export function withStandIns(environment: Environment): StandIns {
  return remember(known, environment, () => new StandIns(environment));
}

const filled = new WeakMap<Environment, Environment>();

/** The same prompts, for a writer whose machine lacks some of their secrets. */
export function withGapsFilled(environment: Environment): Environment {
  const { snapshot, env, engine } = environment;
  return remember(filled, environment, () => {
    const lenient = new Environment(
      snapshot,
      env,
      withSecrets(engine, (secret) => secret ?? MASK),
    );
    lenient.excuses = (prompt, failure) => needsSecret(prompt, failure, true);
    return lenient;
  });
}
