import type * as Aws from "@aws-sdk/client-secrets-manager";
import type { Source } from "../../load/documents.js";
import { ConfigValueError } from "../../shared/errors.js";
import { checkOptions, isText, type Rule, TEXT } from "../../shared/options.js";
import { parseJsonTable } from "../../shared/parse-json.js";
import type { Table } from "../../shared/values.js";
import { hasMethods, trimSlashes } from "../options.js";
import { awsService, callSdk, missingSdk, type SdkError } from "../sdk.js";
import { type Reading, readTables, storeSource } from "../source.js";
import { afterPrefix, SECRET_STORE_RULES, type SecretStoreOptions } from "./options.js";

export interface AwsSecretsSourceOptions extends SecretStoreOptions {
  /** Your `SecretsManagerClient`. It is never destroyed. */
  readonly client: { send(command: never): unknown };
  /** The name or ARN of a secret that holds a JSON object. With `environments`, each is `<secretId>/<environment>`. */
  readonly secretId: string;
  /** A version to stay on. Default: the current one. */
  readonly versionId?: string;
  /** A staging label to follow. Default: `"AWSCURRENT"`. */
  readonly versionStage?: string;
}

const OWNER = "awsSecretsSource()";

const RULES: Record<keyof AwsSecretsSourceOptions, Rule> = {
  client: [hasMethods("send"), "a SecretsManagerClient of the AWS SDK 3", "required"],
  secretId: [isText, 'the name or ARN of a secret, such as "helpdesk"', "required"],
  versionId: TEXT,
  versionStage: TEXT,
  ...SECRET_STORE_RULES,
};

const SERVICE = awsService((id) => `Allow secretsmanager:GetSecretValue on ${id}.`);

async function loadSdk(): Promise<typeof Aws> {
  try {
    return await import("@aws-sdk/client-secrets-manager");
  } catch (cause) {
    throw missingSdk(OWNER, "@aws-sdk/client-secrets-manager", cause);
  }
}

/** A secret that lacks the version has the same error, but says "secret value". */
function unlessAbsent(error: SdkError): undefined {
  if (error.name !== "ResourceNotFoundException" || /secret value/.test(error.message ?? "")) throw error;
}

/** The keys of a secret in AWS Secrets Manager, with `--` between the levels of a key. */
export function awsSecretsSource(options: AwsSecretsSourceOptions): Source {
  checkOptions(OWNER, options, RULES);
  const { secretId, versionId, versionStage, environments, prefix = "", delimiter = "--" } = options;
  if (versionId && environments) {
    throw new ConfigValueError(`${OWNER} cannot use both "versionId" and "environments".`, {
      remedy: 'A version belongs to one secret. Give its whole name as "secretId", or use "versionStage".',
    });
  }
  const client = options.client as unknown as Aws.SecretsManagerClient;

  async function readSecret(id: string, reading: Reading): Promise<Table | undefined> {
    const sdk = await loadSdk();
    const input = { SecretId: id, VersionId: versionId, VersionStage: versionStage };
    const secret = await callSdk(SERVICE, reading, id, () =>
      client.send(new sdk.GetSecretValueCommand(input), { abortSignal: reading.signal }).catch(unlessAbsent),
    );
    if (!secret) return undefined;
    const data = parseJsonTable(secret.SecretString ?? new TextDecoder().decode(secret.SecretBinary));
    const remedy = 'Store it as keys and values, such as {"CRM_TOKEN": "…"}.';
    if (!data) throw reading.error(`The secret ${id} holds no JSON object.`, remedy);
    const entries = Object.entries(data).map(([key, value]) => [afterPrefix(key, prefix, delimiter), value]);
    return Object.fromEntries(entries.filter(([key]) => key !== undefined));
  }

  return storeSource(`aws-secrets ${secretId}`, options, (reading) =>
    readTables(reading, {
      delimiter,
      idOf: (folder) => (environments ? `${trimSlashes(secretId)}/${folder}` : secretId),
      read: (id) => readSecret(id, reading),
      nothingFound: (ids) =>
        reading.error(
          `There is no secret ${ids}.`,
          'Create one, or check "secretId" and the client\'s region.',
        ),
    }),
  );
}
