import type { Source } from "../../load/documents.js";
import { checkOptions, type Rule } from "../../shared/options.js";
import { hasMethods } from "../options.js";
import { callSdk, type SdkError } from "../sdk.js";
import { isNamedSecret } from "../settings.js";
import { SECRET_LIST_RULES, type SecretListOptions } from "./options.js";
import { NOT_FOUND, type SecretList, type SecretValue, secretListSource, THE_LIST } from "./secret-list.js";

export interface AzureKeyVaultSourceOptions extends SecretListOptions {
  /** Your `SecretClient`, from `@azure/keyvault-secrets`. */
  readonly client: {
    readonly vaultUrl: string;
    listPropertiesOfSecrets(
      options: object,
    ): AsyncIterable<{ name: string; enabled?: boolean; managed?: boolean }>;
    getSecret(name: string, options: object): Promise<{ value?: string }>;
  };
}

const RULES: Record<keyof AzureKeyVaultSourceOptions, Rule> = {
  client: [
    hasMethods("listPropertiesOfSecrets", "getSecret"),
    "a SecretClient of @azure/keyvault-secrets",
    "required",
  ],
  ...SECRET_LIST_RULES,
};

const DISABLED = { lack: "is disabled" };

function remedyFor({ statusCode }: SdkError): string {
  if (statusCode === 429) return 'Poll less often, or read fewer secrets with "prefix".';
  if (statusCode === 403)
    return 'Give this identity the role "Key Vault Secrets User", and check the vault\'s firewall.';
  return "Check the client's credential and URL, and that the vault can be reached.";
}

function lackIn(error: SdkError): SecretValue {
  if (error.code === "SecretNotFound") return NOT_FOUND;
  if (error.statusCode === 403 && /disabled secret/i.test(error.message ?? "")) return DISABLED;
  throw error;
}

/** Key Vault allows no underscore in a name, so a dash stands for one. A named secret keeps its own name too. */
function spellings(path: readonly string[]): (readonly string[])[] {
  const underscored = path.map((key) => key.replaceAll("-", "_"));
  return isNamedSecret(path) && path[1] !== underscored[1] ? [underscored, path] : [underscored];
}

/** The secrets of an Azure Key Vault, with `--` between the levels of a name. */
export function azureKeyVaultSource(options: AzureKeyVaultSourceOptions): Source {
  checkOptions("azureKeyVaultSource()", options, RULES);
  const { client } = options;
  // Known from the last listing. To ask for one would log a denial at each poll.
  let disabled = new Set<string>();

  async function list(abortSignal: AbortSignal): Promise<string[]> {
    const secrets = [];
    // A managed secret is the private key of a certificate.
    for await (const secret of client.listPropertiesOfSecrets({ abortSignal }))
      if (!secret.managed) secrets.push(secret);
    disabled = new Set(secrets.filter(({ enabled }) => enabled === false).map(({ name }) => name));
    return secrets.map(({ name }) => name);
  }

  const store: SecretList = {
    name: `azure-key-vault ${client.vaultUrl}`,
    delimiter: "--",
    fold: (name) => name.toLowerCase(),
    spellings,
    isThrottling: ({ statusCode }) => statusCode === 429,
    remedyFor,
    list: (reading) => callSdk(store, reading, THE_LIST, () => list(reading.signal)),
    async read(name, version, { signal }) {
      if (version === undefined && disabled.has(name)) return DISABLED;
      const answer = client.getSecret(name, { version, abortSignal: signal });
      return answer.then(
        ({ value }) => value ?? Promise.reject(new Error("the answer has no value")),
        lackIn,
      );
    },
  };
  return secretListSource(store, options);
}
