import { setTimeout as sleep } from "node:timers/promises";
import type * as Aws from "@aws-sdk/client-ssm";
import { LoadError, messageOf, SourceError } from "../../shared/errors.js";
import type { SsmSourceOptions } from "./options.js";
import type { Parameter } from "./parameters.js";

/** The most that the API allows. */
const PAGE_SIZE = 10;
const THROTTLED_WAIT_MS = 1000;

export interface Reading {
  readonly signal: AbortSignal;
  /** The `performance.now()` after which a throttled page is given up. */
  readonly patientUntil: number;
}

async function loadSdk(): Promise<typeof Aws> {
  try {
    return await import("@aws-sdk/client-ssm");
  } catch (cause) {
    throw new LoadError('ssmSource() needs the package "@aws-sdk/client-ssm", which could not be loaded.', {
      remedy:
        "Run `npm install @aws-sdk/client-ssm`. If the app is bundled, bundle it again with that package inside.",
      cause,
    });
  }
}

const nameOf = (error: unknown): string => (error as Partial<Error> | undefined)?.name ?? "Error";
const isThrottling = (error: unknown): boolean => nameOf(error) === "ThrottlingException";

function remedyFor(error: unknown, path: string): string {
  const name = nameOf(error);
  if (isThrottling(error)) return "Poll less often, or turn on Parameter Store's higher throughput.";
  if (name === "InvalidKeyId" || /\bkms\b/i.test(messageOf(error)))
    return "Check that the KMS key of each SecureString is enabled, and allow kms:Decrypt on it.";
  if (name === "AccessDeniedException")
    return `Allow ssm:GetParametersByPath on parameter${path}, or take that environment out of "environments".`;
  if (/Credentials|Signature|Token|UnrecognizedClient/.test(name) && name !== "InvalidNextToken")
    return "Check the AWS credentials.";
  return "Check the region and the endpoint, and that it can be reached.";
}

/** The SDK's own error is never passed on: it holds the response, with its decrypted values. */
function describe(error: unknown): string {
  const { code, $metadata } = (error ?? {}) as { code?: unknown; $metadata?: { httpStatusCode?: number } };
  const status = $metadata?.httpStatusCode === undefined ? "" : `HTTP ${$metadata.httpStatusCode}, `;
  if (nameOf(error) === "SyntaxError") return `${status}the answer is not JSON`;
  // A refused signature goes on to quote the request, session token and all.
  const [firstLine] = messageOf(error).split("\n");
  return `${status}${typeof code === "string" ? code : nameOf(error)}${firstLine ? `: ${firstLine}` : ""}`;
}

/** Reads parameters through the AWS SDK, which is loaded at the first read. */
export class ParameterStore {
  readonly #options: SsmSourceOptions;
  #ownClient: Aws.SSMClient | undefined;

  constructor(
    readonly name: string,
    options: SsmSourceOptions,
  ) {
    this.#options = options;
  }

  #client({ SSMClient }: typeof Aws): Aws.SSMClient {
    const { client, region, endpoint, credentials } = this.#options;
    if (client) return client as unknown as Aws.SSMClient;
    this.#ownClient ??= new SSMClient({
      ...(region && { region }),
      ...(endpoint && { endpoint: String(endpoint) }),
      // The SDK writes to the object that it is given.
      ...(credentials && {
        credentials: typeof credentials === "function" ? credentials : { ...credentials },
      }),
    });
    return this.#ownClient;
  }

  async #page(
    sdk: typeof Aws,
    input: Aws.GetParametersByPathRequest,
    { signal, patientUntil }: Reading,
  ): Promise<Aws.GetParametersByPathResult> {
    for (;;) {
      signal.throwIfAborted();
      try {
        return await this.#client(sdk).send(new sdk.GetParametersByPathCommand(input), {
          abortSignal: signal,
        });
      } catch (error) {
        if (!isThrottling(error) || performance.now() > patientUntil) {
          throw new SourceError(this.name, `${input.Path} could not be read (${describe(error)}).`, {
            remedy: remedyFor(error, input.Path),
          });
        }
      }
      // The SDK gives up after a few tries. To start again from the first page would only add to the load.
      await sleep(Math.random() * THROTTLED_WAIT_MS, undefined, { signal });
    }
  }

  /** All parameters below a path, decrypted. */
  async read(path: string, reading: Reading): Promise<Parameter[]> {
    const sdk = await loadSdk();
    const request = { Path: path, Recursive: true, WithDecryption: true, MaxResults: PAGE_SIZE };
    const byName = new Map<string, Parameter>();
    let token: string | undefined;
    // A page may be empty and still not be the last.
    do {
      const { Parameters, NextToken } = await this.#page(sdk, { ...request, NextToken: token }, reading);
      if (!Parameters && !NextToken) throw this.#notParameterStore(path);
      for (const { Name: name, Type: type, Value: text } of Parameters ?? []) {
        if (!name?.startsWith(`${path}/`) || !type || text === undefined) throw this.#notParameterStore(path);
        byName.set(name, { name, type, text, path: name.slice(path.length + 1).split("/") });
      }
      token = NextToken;
    } while (token);
    return [...byName.values()];
  }

  #notParameterStore(path: string): SourceError {
    return new SourceError(this.name, `The answer for ${path} is no list of its parameters.`, {
      remedy: "Check that the endpoint is that of Systems Manager.",
    });
  }

  close(): void {
    this.#ownClient?.destroy();
    this.#ownClient = undefined;
  }
}
