import { PROVIDE } from "../../runtime/definition.js";
import { runNow, settled } from "../../runtime/steps.js";
import { messageOf, PromptError, SourceError } from "../../shared/errors.js";
import { isThenable } from "../../shared/values.js";
import { printed } from "../parts/engine.js";

function provide(provider: Provider): unknown {
  const name = provider.name ?? provider.constructor.name;
  const fail = (cause: unknown): never => {
    if (cause instanceof PromptError) throw cause;
    throw new SourceError(name, `This provider failed: ${messageOf(cause)}`, {
      remedy: "Correct its run(), or what that reads.",
      cause,
    });
  };
  const checked = (value: unknown): unknown => {
    if (value !== undefined) return value;
    throw new SourceError(name, "This provider gave undefined.", {
      remedy: "Have run() return its value, or null when it has none.",
    });
  };
  try {
    const value = provider.run();
    return isThenable(value) ? Promise.resolve(value).then(checked, fail) : checked(value);
  } catch (cause) {
    return fail(cause);
  }
}

function valueNow(provider: Provider): unknown {
  return runNow(settled(provide(provider), `The provider "${provider.name}", inside another value,`));
}

/** Data that is fetched for each render. Pass it as a variable, or use it as a part. */
export abstract class Provider<Value = unknown> {
  /** Tells the compiler a provider from any other object with a `run`. It is not there at run time. */
  declare readonly "~provider": true;
  /** Names it in errors. */
  abstract readonly name: string;
  /** What it gives, for people and for prompts that want to say so. */
  abstract readonly description: string;

  static {
    Object.defineProperty(Provider.prototype, PROVIDE, {
      value(this: Provider): unknown {
        return provide(this);
      },
    });
  }

  /** Gives the value now. One instance serves every render, so keep nothing of a call on `this`. */
  abstract run(): Value | PromiseLike<Value>;

  /** Runs it, and prints the value as a template would. It throws for a provider that is async. */
  toString(): string {
    return printed(valueNow(this));
  }

  /** Runs it, so that a template that prints the object around it shows its value. */
  toJSON(): unknown {
    const value = valueNow(this);
    return typeof Object(value).toJSON === "function" ? Object(value).toJSON() : value;
  }
}
