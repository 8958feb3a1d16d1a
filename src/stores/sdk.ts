import { setTimeout as sleep } from "node:timers/promises";
import type { Source, SourceContent } from "../load/documents.js";
import { LoadError, messageOf, SourceError } from "../shared/errors.js";

const TIMEOUT_MS = 15_000;
const THROTTLED_WAIT_MS = 1000;

/** What the SDKs of AWS, Azure and Google put on an error. */
export interface SdkError {
  readonly name?: string;
  readonly message?: string;
  readonly code?: unknown;
  readonly statusCode?: number;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

/** How to understand one service's errors. */
export interface Service {
  isThrottling(error: SdkError): boolean;
  remedyFor(error: SdkError, subject: string): string;
}

/** One read of a whole store. */
export interface Reading {
  readonly signal: AbortSignal;
  readonly timeout: number;
  /** Makes one call of the SDK, and again while it is throttled. `subject` names what is read, in an error. */
  call<T>(subject: string, work: () => Promise<T>): Promise<T>;
}

/** For the `catch` around an `import()`. A bundler lets a package be absent only if it sees both together. */
export function missingSdk(owner: string, name: string, cause: unknown): LoadError {
  return new LoadError(`${owner} needs the package "${name}", which could not be loaded.`, {
    remedy: `Run \`npm install ${name}\`. If the app is bundled, bundle it again with that package inside.`,
    cause,
  });
}

/** The SDK's own error is never passed on: it holds the response, with its decrypted values. */
function describe(error: SdkError): string {
  const { name = "Error", code, statusCode = error.$metadata?.httpStatusCode } = error;
  const status = statusCode === undefined ? "" : `HTTP ${statusCode}, `;
  // A refused signature goes on to quote the request, session token and all.
  const [firstLine = ""] = messageOf(error).split("\n");
  // A parser quotes what it was given.
  if (/SyntaxError|PARSE_ERROR|(?:valid|in) JSON/.test(`${name} ${code} ${firstLine}`))
    return `${status}the answer is not JSON`;
  return `${status}${typeof code === "string" ? code : name}${firstLine ? `: ${firstLine}` : ""}`;
}

/** A source that reads through a cloud's SDK. */
export function sdkSource(
  name: string,
  { poll, timeout = TIMEOUT_MS, retries, cache }: Pick<Source, "poll" | "timeout" | "retries" | "cache">,
  service: Service,
  read: (reading: Reading) => Promise<SourceContent>,
): Source {
  function load({ signal }: { readonly signal: AbortSignal }): Promise<SourceContent> {
    // Half of the time is kept back, so that the error can say "throttled" and not "no answer".
    const patientUntil = performance.now() + timeout / 2;

    async function call<T>(subject: string, work: () => Promise<T>): Promise<T> {
      for (;;) {
        signal.throwIfAborted();
        try {
          return await work();
        } catch (thrown) {
          const error: SdkError = typeof thrown === "object" && thrown ? thrown : new Error(String(thrown));
          if (!service.isThrottling(error) || performance.now() > patientUntil) {
            throw new SourceError(name, `${subject} could not be read (${describe(error)}).`, {
              remedy: service.remedyFor(error, subject),
            });
          }
        }
        // An SDK gives up after a few tries. To start the whole read again would only add to the load.
        await sleep(Math.random() * THROTTLED_WAIT_MS, undefined, { signal });
      }
    }

    return read({ signal, timeout, call });
  }

  return { name, poll, timeout, retries, cache, load };
}
