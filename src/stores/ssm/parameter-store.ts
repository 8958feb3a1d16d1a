import type * as Aws from "@aws-sdk/client-ssm";
import { SourceError } from "../../shared/errors.js";
import { missingSdk, type Reading } from "../sdk.js";
import type { SsmSourceOptions } from "./options.js";
import type { Parameter } from "./parameters.js";

/** The most that the API allows. */
const PAGE_SIZE = 10;

async function loadSdk(): Promise<typeof Aws> {
  try {
    return await import("@aws-sdk/client-ssm");
  } catch (cause) {
    throw missingSdk("ssmSource()", "@aws-sdk/client-ssm", cause);
  }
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

  /** All parameters below a path, decrypted. */
  async read(path: string, { call, signal }: Reading): Promise<Parameter[]> {
    const sdk = await loadSdk();
    const request = { Path: path, Recursive: true, WithDecryption: true, MaxResults: PAGE_SIZE };
    const byName = new Map<string, Parameter>();
    let token: string | undefined;
    // A page may be empty and still not be the last.
    do {
      const { Parameters, NextToken } = await call(path, () =>
        this.#client(sdk).send(new sdk.GetParametersByPathCommand({ ...request, NextToken: token }), {
          abortSignal: signal,
        }),
      );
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
