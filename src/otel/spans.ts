import { type Span, SpanStatusCode, type Tracer } from "@opentelemetry/api";
import type { Host } from "../runtime/host.js";
import type { Attempt, Observer, Outcome } from "../runtime/observer.js";
import { masker } from "../runtime/secrets.js";
import type { RenderedPrompt } from "../runtime/types.js";
import { attributesOf } from "./attributes.js";
import { errorMessage, errorSummary, errorType, variableAttributes } from "./content.js";
import type { InstrumentOptions } from "./instrument.js";

/** The render reports a broken prompt itself, and a span says what it can without it. */
function unlessBroken<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Runs each render inside a span, so that the spans of its hooks and providers are that one's children. */
export function tracing(tracer: Tracer, host: Host, options: InstrumentOptions): Observer["render"] {
  function record(span: Span, attempt: Attempt, run: () => Outcome): Outcome {
    // As they are when the render begins, whatever is reloaded meanwhile.
    const prompt = unlessBroken(attempt.prompt);
    const env = prompt?.environment.env ?? attempt.env ?? unlessBroken(() => host.env);
    const mask = (text: string): string => masker(prompt?.environment.secretValues ?? [])(text);
    // Without a prompt there is no knowing its secrets, so nothing that may hold one is recorded.
    const { recordText, recordVariables }: InstrumentOptions = prompt ? options : {};
    const end = (source: { readonly variables: unknown }): void => {
      if (recordVariables) span.setAttributes(variableAttributes(Object(source.variables), mask));
      span.end();
    };
    const succeed = (rendered: RenderedPrompt): RenderedPrompt => {
      span.setAttributes({
        ...unlessBroken(() => attributesOf(rendered)),
        "promptconf.dropped": rendered.dropped.length || undefined,
        "promptconf.text": recordText ? unlessBroken(() => rendered.toJSON().text) : undefined,
      });
      end(rendered);
      return rendered;
    };
    const fail = (error: unknown): never => {
      const type = errorType(error);
      const message = mask(recordText ? errorMessage(error) : errorSummary(error));
      const revision = unlessBroken(() => prompt?.revision);
      const identity = { name: attempt.name, revision, env, variant: prompt?.resolved.variant };
      span.setAttributes({ ...attributesOf(identity), "error.type": type });
      span.recordException({ name: type, message });
      span.setStatus({ code: SpanStatusCode.ERROR, message });
      end(attempt);
      throw error;
    };
    let result: Outcome;
    try {
      result = run();
    } catch (error) {
      return fail(error);
    }
    return "then" in result ? result.then(succeed, fail) : succeed(result);
  }

  return (attempt, run) => {
    const attributes = attributesOf({ name: attempt.name });
    return tracer.startActiveSpan(`render ${attempt.name}`, { attributes }, (span) => {
      if (span.isRecording()) return record(span, attempt, run) as ReturnType<typeof run>;
      span.end();
      return run();
    });
  };
}
