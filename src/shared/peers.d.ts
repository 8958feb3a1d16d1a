// What we use of the optional peers, so that building needs none of them. The integration tests run the real ones.

declare module "redis" {
  export function createClient(options: object): unknown;
}

declare module "gpt-tokenizer/encoding/o200k_base" {
  export function countTokens(text: string, options?: { disallowedSpecial: Set<string> }): number;
}

declare module "@aws-sdk/client-ssm" {
  export interface GetParametersByPathRequest {
    readonly Path: string;
    readonly NextToken: string | undefined;
  }

  export interface GetParametersByPathResult {
    readonly Parameters?: readonly {
      readonly Name?: string;
      readonly Type?: string;
      readonly Value?: string;
    }[];
    readonly NextToken?: string;
  }

  export class GetParametersByPathCommand {
    constructor(input: GetParametersByPathRequest);
  }

  export class SSMClient {
    constructor(options: object);
    send(
      command: GetParametersByPathCommand,
      options: { abortSignal: AbortSignal },
    ): Promise<GetParametersByPathResult>;
    destroy(): void;
  }
}

declare module "@aws-sdk/client-secrets-manager" {
  export class GetSecretValueCommand {
    constructor(input: { SecretId: string; VersionId?: string; VersionStage?: string });
  }

  export interface SecretsManagerClient {
    send(
      command: GetSecretValueCommand,
      options: { abortSignal: AbortSignal },
    ): Promise<{ readonly SecretString?: string; readonly SecretBinary?: Uint8Array }>;
  }
}
