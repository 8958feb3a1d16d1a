import { ConfigValueError, withFacts } from "../shared/errors.js";

/** What a provider cannot take. It is thrown where the prompt is not known, and `building` names that. */
export class SendError extends Error {
  constructor(
    problem: string,
    readonly remedy: string,
    /** The config key that has no place in the request. */
    readonly key?: string,
  ) {
    super(problem);
  }
}

/** Runs a builder, and turns a `SendError` into an error that names the builder and the prompt. */
export function building<Request>(builder: string, prompt: string, build: () => Request): Request {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof SendError)) throw error;
    const refusal = new ConfigValueError(`${builder}() cannot send "${prompt}": ${error.message}.`, {
      remedy: error.remedy,
    });
    throw withFacts(refusal, { subject: error.key });
  }
}
