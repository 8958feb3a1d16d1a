import { type MeterProvider, metrics, type TracerProvider, trace } from "@opentelemetry/api";
import { type BaseManager, TREE } from "../runtime/base-manager.js";
import type { Host } from "../runtime/host.js";
import type { Observer } from "../runtime/observer.js";
import { ConfigValueError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { BOOLEAN, checkOptions, isFunction, type Rule } from "../shared/options.js";
import { kindOf } from "../shared/values.js";
import { errorType } from "./content.js";
import { tracing } from "./spans.js";

const SCOPE = "promptconf";

export interface InstrumentOptions {
  /** Records the rendered text and the messages of errors, with secrets masked. Default: false. */
  readonly recordText?: boolean | undefined;
  /** Records each variable, with secrets masked. Default: false. */
  readonly recordVariables?: boolean | undefined;
  /** Default: the global one. */
  readonly tracerProvider?: { getTracer(name: string): object } | undefined;
  /** Default: the global one. */
  readonly meterProvider?: { getMeter(name: string): object } | undefined;
}

const RULES: Record<keyof InstrumentOptions, Rule> = {
  recordText: BOOLEAN,
  recordVariables: BOOLEAN,
  tracerProvider: [(value) => isFunction(Object(value).getTracer), "a TracerProvider"],
  meterProvider: [(value) => isFunction(Object(value).getMeter), "a MeterProvider"],
};

function observerFor(host: Host, options: InstrumentOptions): Observer {
  const { tracerProvider = trace, meterProvider = metrics } = options;
  // Unlike a tracer, a meter that is taken before the SDK has started stays dead. So it is taken for each count.
  const count = (name: string, description: string, attributes?: Record<string, string>): void =>
    (meterProvider as MeterProvider).getMeter(SCOPE).createCounter(name, { description }).add(1, attributes);
  return {
    render: tracing((tracerProvider as TracerProvider).getTracer(SCOPE), host, { ...options }),
    reloaded: () => count("promptconf.reloads", "Reloads that were taken"),
    refused: (error) =>
      count("promptconf.refusals", "Updates that were refused or could not be read", {
        "error.type": errorType(error),
      }),
  };
}

/** Those of each manager that have not been undone. The newest is in use, so no render gets two spans. */
const observers = new WeakMap<object, Set<Observer>>();

/** Makes a span for each render of a manager or a bundle, and counts its reloads. Returns a function that undoes it. */
export function instrument(
  manager: { readonly currentEnv: string },
  options: InstrumentOptions = {},
): () => void {
  const host = (manager as Partial<BaseManager> | undefined)?.[TREE]?.().core;
  if (!host) {
    throw new ConfigValueError(`instrument() takes a manager, but was given ${kindOf(manager)}.`, {
      remedy: "Pass a PromptManager, or the prompts of a bundle.",
    });
  }
  checkOptions("instrument()", options, RULES);
  const observer = observerFor(host, options);
  const active = remember(observers, host, () => new Set<Observer>()).add(observer);
  host.observer = observer;
  return () => {
    active.delete(observer);
    host.observer = [...active].at(-1);
  };
}
