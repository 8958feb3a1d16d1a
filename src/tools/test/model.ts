import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { maskDeep, maskerOf } from "../../runtime/secrets.js";
import type { RenderedPrompt } from "../../runtime/types.js";
import { messageOf, PromptError } from "../../shared/errors.js";
import type { Reply } from "./replies.js";

export interface CallOptions {
  /** Ends the call at once. */
  readonly signal?: AbortSignal | undefined;
  /** Lets a call that has been sent end, since it is paid for, and starts no other. */
  readonly finish?: AbortSignal | undefined;
  /** Is called with the whole reply so far. After a retry, that starts again. */
  readonly onText?: ((text: string) => void) | undefined;
}

export type Model = (rendered: RenderedPrompt, options?: CallOptions) => Promise<Reply>;

/** One attempt at a call. */
export type Attempt = (
  rendered: RenderedPrompt,
  signal: AbortSignal,
  onText: (text: string) => void,
) => Promise<Reply>;

/** A stream ended before the provider said that the reply was whole. */
export class CutOff extends Error {
  constructor() {
    super("The reply was cut off before its end.");
  }
}

export interface Policy {
  /** What recorded replies call this model. */
  readonly by: string;
  /** For one attempt. */
  readonly timeoutMs: number;
  readonly concurrency: number;
  /** The first wait before a retry, unless the server names one. Each later one is twice as long. */
  readonly backoffMs?: number;
}

const LONGEST_WAIT_MS = 60_000;
const KEY_VARIABLE = /(?:API_?KEY|TOKEN|SECRET)$/i;

/** The keys in the environment. A server may quote one, in an error or even in a reply. */
export function apiKeys(): string[] {
  return Object.entries(process.env).flatMap(([name, value = ""]) =>
    KEY_VARIABLE.test(name) && value.length >= 12 ? value : [],
  );
}

function retriesFor(error: unknown): number {
  const { status, statusCode, code, name, cause, error: body } = Object(error);
  // Anthropic may report an overload inside a stream, where there is no status.
  const number = status ?? statusCode ?? (body?.error?.type === "overloaded_error" ? 529 : 0);
  // An empty account gives 429 too, and no wait helps there.
  if (number === 429 || number === 529) return code === "insufficient_quota" ? 0 : 5;
  const isDropped = [error, cause, cause?.cause].some((one) =>
    /^(?:ECONNRESET|UND_ERR_SOCKET)$/.test(one?.code),
  );
  // Gemini's SDK has no class for a stream that ends inside an event.
  const isCutOff = error instanceof CutOff || messageOf(error).startsWith("Incomplete JSON segment");
  return name !== "AbortError" && (isCutOff || number >= 500 || isDropped) ? 2 : 0;
}

/** The wait that a server asks for: in a header or, from Gemini, in the body. */
function waitAskedBy(error: unknown): number | undefined {
  const { headers, responseHeaders = headers } = Object(error);
  const header = (name: string): string => responseHeaders?.get?.(name) ?? responseHeaders?.[name] ?? "";
  const seconds = header("retry-after") || (/retryDelay\W+([\d.]+)s/.exec(messageOf(error))?.[1] ?? "");
  return [
    Number.parseFloat(header("retry-after-ms")),
    Number(seconds || "?") * 1000,
    Date.parse(seconds) - Date.now(),
  ].find(Number.isFinite);
}

const NOT_FOUND = "Check the model's name, and any --base-url: it usually ends in /v1.";

function reasonOf(error: unknown): string {
  const { cause } = Object(error);
  const root = cause?.cause ?? cause;
  return messageOf(error) + (root ? ` (${messageOf(root) || root.code})` : "");
}

/** A model that makes a few calls at a time, each with a time limit, and tries again after a rate limit or a server error. */
export function modelOn(attempt: Attempt, { by, timeoutMs, concurrency, backoffMs = 500 }: Policy): Model {
  const waiting: (() => void)[] = [];
  let free = concurrency;

  async function timed(rendered: RenderedPrompt, { signal, onText }: CallOptions): Promise<Reply> {
    const call = new AbortController();
    // The attempt may ignore its signal, so this does not wait for it.
    const aborted = once(call.signal, "abort").then(() => Promise.reject(call.signal.reason));
    const abort = (): void => call.abort(signal?.reason);
    const timer = setTimeout(() => {
      const remedy = "If it needs longer, raise --timeout.";
      call.abort(new PromptError(`${by} gave no whole reply within ${timeoutMs / 1000} s.`, { remedy }));
    }, timeoutMs);
    signal?.addEventListener("abort", abort);
    const start = performance.now();
    const mask = maskerOf(apiKeys());
    try {
      const show = (text: string): void => void (call.signal.aborted || onText?.(mask(text)));
      const reply = await Promise.race([aborted, attempt(rendered, call.signal, show)]);
      return { ...maskDeep(reply, mask), ms: Math.round(performance.now() - start), by };
    } catch (error) {
      throw call.signal.aborted ? call.signal.reason : error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }

  async function withRetries(rendered: RenderedPrompt, options: CallOptions): Promise<Reply> {
    const stops = [options.signal, options.finish].filter((one) => one !== undefined);
    for (let retries = 0; ; retries++) {
      for (const stop of stops) stop.throwIfAborted();
      try {
        return await timed(rendered, options);
      } catch (error) {
        if (error instanceof PromptError || options.signal?.aborted) throw error;
        const wait = waitAskedBy(error) ?? backoffMs * 2 ** retries * (1 + Math.random() / 2);
        if (retries >= retriesFor(error) || wait > LONGEST_WAIT_MS) {
          const times = retries > 0 ? ` ${retries + 1} times` : "";
          const remedy = by === "openai" && Object(error).status === 404 ? NOT_FOUND : undefined;
          throw new PromptError(maskerOf(apiKeys())(`${by} failed${times}: ${reasonOf(error)}`), { remedy });
        }
        await sleep(Math.max(0, wait), undefined, { signal: stops.at(-1) }).catch(() => undefined);
      }
    }
  }

  return async (rendered, options = {}) => {
    if (free-- <= 0) await new Promise<void>((resume) => waiting.push(resume));
    try {
      return await withRetries(rendered, options);
    } finally {
      free++;
      waiting.shift()?.();
    }
  };
}
