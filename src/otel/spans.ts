import { type Span, SpanStatusCode, type Tracer } from "@opentelemetry/api";
import type { Host } from "../runtime/host.js";
import type { Attempt, Observer, Outcome } from "../runtime/observer.js";
import type { Prompt } from "../runtime/prompt.js";
import { masker } from "../runtime/secrets.js";
import type { RenderedPrompt } from "../runtime/types.js";
import { attributesOf } from "./attributes.js";
import { errorMessage, errorSummary, errorType, variableAttributes } from "./content.js";

interface Recording {
  readonly recordText?: boolean | undefined;
  readonly recordVariables?: boolean | undefined;
}

/** The render reports a broken prompt itself, and a span says what it can without it. */
function ifSound<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** One render's span. */
class RenderSpan {
  /** As it was when the render began, whatever is reloaded meanwhile. */
  readonly #prompt: Prompt | undefined;

  constructor(
    readonly span: Span,
    readonly attempt: Attempt,
    readonly recording: Recording,
  ) {
    this.#prompt = ifSound(attempt.prompt);
  }

  readonly #mask = (text: string): string => masker(this.#prompt?.environment.secretValues ?? [])(text);

  /** Without a prompt there is no knowing its secrets, so nothing that may hold one is recorded. */
  #records(what: keyof Recording): boolean {
    return this.recording[what] === true && this.#prompt !== undefined;
  }

  #end(variables: () => unknown): void {
    if (this.#records("recordVariables"))
      this.span.setAttributes(variableAttributes(Object(variables()), this.#mask));
    this.span.end();
  }

  succeed(rendered: RenderedPrompt): RenderedPrompt {
    this.span.setAttributes({
      ...ifSound(() => attributesOf(rendered)),
      "promptconf.dropped": rendered.dropped.length || undefined,
      "promptconf.text": this.#records("recordText") ? ifSound(() => rendered.toJSON().text) : undefined,
    });
    this.#end(() => rendered.variables);
    return rendered;
  }

  fail(error: unknown): never {
    const { span, attempt } = this;
    const prompt = this.#prompt;
    const type = errorType(error);
    const message = this.#mask(this.#records("recordText") ? errorMessage(error) : errorSummary(error));
    span.setAttributes({
      ...attributesOf({
        name: attempt.name,
        revision: ifSound(() => prompt?.revision),
        env: prompt?.environment.env ?? attempt.env,
        variant: prompt?.resolved.variant,
      }),
      "error.type": type,
    });
    span.recordException({ name: type, message });
    span.setStatus({ code: SpanStatusCode.ERROR, message });
    this.#end(() => attempt.variables);
    throw error;
  }
}

/** Runs each render inside a span, so that the spans of its hooks and providers are that one's children. */
export function tracing(tracer: Tracer, host: Host, recording: Recording): Observer["render"] {
  return <Result extends Outcome>(attempt: Attempt, run: () => Result): Result => {
    const attributes = attributesOf({ name: attempt.name });
    return tracer.startActiveSpan(`render ${attempt.name}`, { attributes }, (started) => {
      if (!started.isRecording()) {
        started.end();
        return run();
      }
      const span = new RenderSpan(
        started,
        { ...attempt, env: attempt.env ?? ifSound(() => host.env) },
        recording,
      );
      let result: Result;
      try {
        result = run();
      } catch (error) {
        return span.fail(error);
      }
      const ended =
        "then" in result
          ? result.then(
              (rendered) => span.succeed(rendered),
              (error) => span.fail(error),
            )
          : span.succeed(result);
      return ended as Result;
    });
  };
}
