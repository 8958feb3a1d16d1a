import { isUtf8 } from "node:buffer";
import type { Source } from "../../load/documents.js";
import { messageOf } from "../../shared/errors.js";
import { checkOptions, type Rule } from "../../shared/options.js";
import { parseJsonTable } from "../../shared/parse-json.js";
import { hasMethods } from "../options.js";
import { callSdk, type SdkError } from "../sdk.js";
import type { Reading } from "../source.js";
import { SECRET_LIST_RULES, type SecretListOptions } from "./options.js";
import { NOT_FOUND, type SecretList, type SecretValue, secretListSource, THE_LIST } from "./secret-list.js";

type Page = readonly [
  secrets: readonly { name?: string | null }[],
  nextRequest: object | null | undefined,
  ...unknown[],
];
type Accessed = readonly [{ payload?: { data?: Uint8Array | string | null } | null }, ...unknown[]];

export interface GoogleSecretsSourceOptions extends SecretListOptions {
  /** Your `SecretManagerServiceClient`. It is never closed. */
  readonly client: {
    initialize(): Promise<unknown>;
    listSecrets(request: object, options: object): unknown;
    accessSecretVersion(request: object, options: object): unknown;
  };
  /** The project's id or number. For regional secrets, `"<project>/locations/<location>"`. */
  readonly project: string;
}

const RULES: Record<keyof GoogleSecretsSourceOptions, Rule> = {
  client: [
    hasMethods("initialize", "listSecrets", "accessSecretVersion"),
    "a SecretManagerServiceClient of @google-cloud/secret-manager",
    "required",
  ],
  project: [
    (value) => typeof value === "string" && /^(?:projects\/)?\w[\w.:-]*(?:\/locations\/[\w-]+)?$/.test(value),
    'a project\'s id or number, such as "helpdesk-prod"',
    "required",
  ],
  ...SECRET_LIST_RULES,
};

const GRPC_CODES: Readonly<Record<string, string>> = {
  5: "NOT_FOUND",
  7: "PERMISSION_DENIED",
  8: "RESOURCE_EXHAUSTED",
  9: "FAILED_PRECONDITION",
};

/** Names an error's status alike for both transports. Over REST, the SDK's message is the whole body of the answer. */
function rethrowWithStatus(error: SdkError & { readonly status?: unknown }): never {
  const { name, code, status } = error;
  const body = typeof status === "number" ? Object(parseJsonTable(error.message ?? "")?.error) : undefined;
  throw Object.assign(
    new Error(body ? body.message : messageOf(error)),
    body ? { statusCode: status, code: body.status } : { name, code: GRPC_CODES[String(code)] ?? code },
  );
}

function remedyFor({ code }: SdkError): string {
  if (code === "RESOURCE_EXHAUSTED")
    return 'Poll less often, or read fewer secrets with "prefix" or "names".';
  if (code === "PERMISSION_DENIED")
    return 'Grant roles/secretmanager.secretAccessor, and either grant roles/secretmanager.viewer or give "names".';
  return 'Check "project" and the client\'s credentials, and that the service can be reached.';
}

function lackIn(error: SdkError): SecretValue {
  if (error.code === "NOT_FOUND") return NOT_FOUND;
  // A disabled KMS key has this code too, and is an outage.
  if (error.code === "FAILED_PRECONDITION" && /is in (?:DISABLED|DESTROYED) state/.test(error.message ?? ""))
    return { lack: "has that version disabled or destroyed" };
  throw error;
}

function textIn([{ payload }]: Accessed): SecretValue {
  if (!payload) throw new Error("the answer has no payload");
  const bytes = Buffer.from(payload.data ?? "");
  return isUtf8(bytes) ? bytes.toString() : { lack: "is not UTF-8 text" };
}

/** The secrets of a project in Google Secret Manager, with `__` between the levels of a name. */
export function googleSecretsSource(options: GoogleSecretsSourceOptions): Source {
  checkOptions("googleSecretsSource()", options, RULES);
  const { client, project } = options;
  const parent = project.replace(/^(?:projects\/)?/, "projects/");

  async function ask<T>(
    method: "listSecrets" | "accessSecretVersion",
    request: object,
    { timeout }: Reading,
  ): Promise<T> {
    // Without credentials, the SDK's other methods leave a rejection unhandled, which ends the process.
    await client.initialize();
    // It takes no signal, and would go on trying for ten minutes.
    const answer = client[method](request, { timeout, retry: null, autoPaginate: false });
    return (answer as Promise<T>).catch(rethrowWithStatus);
  }

  const store: SecretList = {
    name: `google-secrets ${parent}`,
    delimiter: "__",
    fold: (name) => name,
    spellings: (path) => [path],
    isThrottling: ({ code }) => code === "RESOURCE_EXHAUSTED",
    remedyFor,
    async list(reading) {
      const names: string[] = [];
      for (let next: Page[1] = { parent }; next; ) {
        const request: object = next;
        const page = await callSdk(store, reading, THE_LIST, () =>
          ask<Page>("listSecrets", request, reading),
        );
        names.push(...page[0].map(({ name }) => String(name).replace(/^.*\//, "")));
        next = page[1];
      }
      return names;
    },
    read(name, version, reading) {
      const request = { name: `${parent}/secrets/${name}/versions/${version ?? "latest"}` };
      return ask<Accessed>("accessSecretVersion", request, reading).then(textIn, lackIn);
    },
  };
  return secretListSource(store, options);
}
