import { ConfigValueError } from "../shared/errors.js";
import { isThenable } from "../shared/values.js";

interface Wait {
  readonly promise: PromiseLike<unknown>;
  /** What gave the promise, for the error of a synchronous render. */
  readonly what: string;
  /** For a synchronous render: the failure that the promise only stands for, if it does. */
  readonly failure?: () => Error | undefined;
}

/** Work that may have to wait. It is written once, and run by `render` or by `renderAsync`. */
export type Steps<T> = Generator<Wait, T, unknown>;

export function* settled<T>(value: T | PromiseLike<T>, what: string): Steps<T> {
  return (isThenable(value) ? yield { promise: value, what } : value) as T;
}

export function runNow<T>(steps: Steps<T>): T {
  const step = steps.next();
  if (step.done) return step.value;
  // Nobody will await it now, and its rejection must not end the process. Other thenables may start work when asked.
  if (step.value.promise instanceof Promise) step.value.promise.catch(() => undefined);
  const failure = step.value.failure?.();
  // The work sees it as a rejection, and so masks it like its other errors.
  if (failure) steps.throw(failure);
  throw new ConfigValueError(`${step.value.what} gave a promise, but this call is synchronous.`, {
    remedy: "Use renderAsync(), and await it.",
  });
}

export async function runAwaiting<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    step = await Promise.resolve(step.value.promise).then(
      (value) => steps.next(value),
      (error) => steps.throw(error),
    );
  }
  return step.value;
}
