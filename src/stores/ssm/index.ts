import type * as Aws from "@aws-sdk/client-ssm";
import type { Source } from "../../load/documents.js";
import { trimSlashes } from "../options.js";
import { awsService, callSdk, missingSdk } from "../sdk.js";
import { allInOrder, type Reading, storeSource } from "../source.js";
import { checkSsmOptions, type SsmSourceOptions } from "./options.js";
import { contentOfParameters, type Parameter } from "./parameters.js";

export type { SsmSourceOptions };

/** The most that the API allows. */
const PAGE_SIZE = 10;

const SERVICE = awsService(
  (path) =>
    `Allow ssm:GetParametersByPath on parameter${path}, or take that environment out of "environments".`,
);

async function loadSdk(): Promise<typeof Aws> {
  try {
    return await import("@aws-sdk/client-ssm");
  } catch (cause) {
    throw missingSdk("ssmSource()", "@aws-sdk/client-ssm", cause);
  }
}

/** Settings from AWS Systems Manager Parameter Store, named `/<project>/<environment>/[<namespace>/]<path>`. */
export function ssmSource(options: SsmSourceOptions): Source {
  checkSsmOptions(options);
  const { namespace, namespaces = [], json, client, region, endpoint, credentials } = options;
  const project = `/${trimSlashes(options.project)}`;
  const layout = { namespace, namespaces: [...namespaces], json };
  let ownClient: Aws.SSMClient | undefined;

  function clientOf({ SSMClient }: typeof Aws): Aws.SSMClient {
    if (client) return client as unknown as Aws.SSMClient;
    ownClient ??= new SSMClient({
      ...(region && { region }),
      ...(endpoint && { endpoint: String(endpoint) }),
      // The SDK writes to the object that it is given.
      ...(credentials && {
        credentials: typeof credentials === "function" ? credentials : { ...credentials },
      }),
    });
    return ownClient;
  }

  /** All parameters below a path, decrypted. */
  async function readPath(path: string, reading: Reading): Promise<Parameter[]> {
    const sdk = await loadSdk();
    const request = { Path: path, Recursive: true, WithDecryption: true, MaxResults: PAGE_SIZE };
    const wrongService = (): Error =>
      reading.error(
        `The answer for ${path} is no list of its parameters.`,
        "Check that the endpoint is that of Systems Manager.",
      );
    const byName = new Map<string, Parameter>();
    let token: string | undefined;
    // A page may be empty and still not be the last.
    do {
      const command = new sdk.GetParametersByPathCommand({ ...request, NextToken: token });
      const { Parameters, NextToken } = await callSdk(SERVICE, reading, path, () =>
        clientOf(sdk).send(command, { abortSignal: reading.signal }),
      );
      if (!Parameters && !NextToken) throw wrongService();
      for (const { Name: name, Type: type, Value: text } of Parameters ?? []) {
        if (!name?.startsWith(`${path}/`) || !type || text === undefined) throw wrongService();
        byName.set(name, { name, type, text, path: name.slice(path.length + 1).split("/") });
      }
      token = NextToken;
    } while (token);
    return [...byName.values()];
  }

  const name = `ssm ${project}${namespace === undefined ? "" : ` (${namespace})`}`;
  const source = storeSource(name, options, async (reading) => {
    const reads = reading.folders.map(async ([section, folder]) => ({
      section,
      parameters: await readPath(`${project}/${folder}`, reading),
    }));
    return contentOfParameters(await allInOrder(reads), layout);
  });
  const close = (): void => {
    ownClient?.destroy();
    ownClient = undefined;
  };
  return { ...source, close };
}
