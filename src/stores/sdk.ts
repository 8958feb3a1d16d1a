import { setTimeout as sleep } from "node:timers/promises";
import { LoadError, messageOf } from "../shared/errors.js";
import type { Reading } from "./source.js";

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

/** Makes one call of an SDK, and again while it is throttled. `subject` names what is read, in an error. */
export async function callSdk<T>(
  service: Service,
  reading: Reading,
  subject: string,
  work: () => Promise<T>,
): Promise<T> {
  const { signal, startedAt, timeout } = reading;
  for (;;) {
    signal.throwIfAborted();
    try {
      return await work();
    } catch (thrown) {
      const error: SdkError = typeof thrown === "object" && thrown ? thrown : new Error(String(thrown));
      // Half of the time is kept back, so that the error can say "throttled" and not "no answer".
      if (!service.isThrottling(error) || performance.now() > startedAt + timeout / 2)
        throw reading.error(
          `${subject} could not be read (${describe(error)}).`,
          service.remedyFor(error, subject),
        );
    }
    // An SDK gives up after a few tries. To start the whole read again would only add to the load.
    await sleep(Math.random() * THROTTLED_WAIT_MS, undefined, { signal });
  }
}

/** The errors that AWS services share. `remedyForDenial` names the permission to read a subject. */
export function awsService(remedyForDenial: (subject: string) => string): Service {
  return {
    isThrottling: ({ name }) => name === "ThrottlingException",
    remedyFor({ name = "", message = "" }, subject) {
      if (name === "ThrottlingException") return "Poll less often, or raise the service's quota.";
      if (/InvalidKeyId|DecryptionFailure/.test(name) || /\bkms\b/i.test(message))
        return "Check that its KMS key is enabled, and allow kms:Decrypt on it.";
      if (name === "AccessDeniedException") return remedyForDenial(subject);
      if (name === "ResourceNotFoundException")
        return "Store a value in it, or ask for a version that it has.";
      if (/marked (?:for )?delet/i.test(message)) return "Restore it, or stop reading it.";
      if (/Credentials|Signature|Token|UnrecognizedClient/.test(name) && name !== "InvalidNextToken")
        return "Check the AWS credentials.";
      return "Check the region and the endpoint, and that it can be reached.";
    },
  };
}
