import { createRequire } from "node:module";
import { promisify } from "node:util";
import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SecretClient } from "@azure/keyvault-secrets";
import { onTestFinished, vi } from "vitest";
import { loopback } from "./loopback.js";
import { AWS_TEST_ENV, awsError } from "./ssm-stand-in.js";

// Each stand-in comes with a client of the real SDK, which has its address and dummy credentials.
// `secrets` has each secret's versions by name, oldest first. One alone needs no list.

export const DISABLED = Symbol("disabled");
const PAGE_SIZE = 5;

function versionOf(secrets, name, number) {
  const versions = Object.hasOwn(secrets, name) ? [secrets[name]].flat() : [];
  return number ? versions[number - 1] : versions.at(-1);
}

function pageOf(secrets, token) {
  const [names, start] = [Object.keys(secrets), Number(token ?? 0)];
  const end = start + PAGE_SIZE;
  return { names: names.slice(start, end), next: end < names.length ? String(end) : undefined };
}

/** A client of an AWS SDK that looks for no credentials, region or metadata. */
export function awsClient(Client, endpoint) {
  for (const [name, value] of Object.entries(AWS_TEST_ENV)) vi.stubEnv(name, value);
  const credentials = { accessKeyId: "dummy", secretAccessKey: "dummy-secret-key" };
  const client = new Client({ endpoint, region: "eu-west-1", credentials });
  onTestFinished(() => client.destroy());
  return client;
}

/** GetSecretValue. aws.real.ts runs the same cases on moto. */
export async function secretsManagerStandIn(secrets = {}) {
  const store = await loopback(({ headers, body }) => {
    if (headers["x-amz-target"] !== "secretsmanager.GetSecretValue")
      return awsError("UnknownOperationException");
    const { SecretId, VersionId, VersionStage } = JSON.parse(body);
    const notFound = (what) =>
      awsError("ResourceNotFoundException", `Secrets Manager can't find the specified ${what}`);
    if (!Object.hasOwn(store.secrets, SecretId)) return notFound("secret.");
    const previous = VersionStage === "AWSPREVIOUS" ? [store.secrets[SecretId]].flat().length - 1 : undefined;
    const value = versionOf(store.secrets, SecretId, VersionId ?? previous);
    if (value === undefined) return notFound("secret value for staging label: AWSCURRENT");
    if (value === DISABLED)
      return awsError(
        "InvalidRequestException",
        "You can't perform this operation on the secret because it was marked for deletion.",
      );
    const held = Buffer.isBuffer(value)
      ? { SecretBinary: value.toString("base64") }
      : { SecretString: value };
    return { body: { Name: SecretId, ...held } };
  });
  return Object.assign(store, { secrets, client: awsClient(SecretsManagerClient, store.url) });
}

export const azureError = (status, code, message) => ({ status, body: { error: { code, message } } });

/** Get Secrets and Get Secret, behind the challenge with which Key Vault meets a new client. */
export async function keyVaultStandIn(secrets = {}) {
  const store = await loopback(({ url, headers }) => {
    if (headers.authorization !== "Bearer dummy") {
      const challenge = `Bearer authorization="${store.url}/tenant", resource="${store.url}"`;
      return { ...azureError(401, "Unauthorized", "No token."), headers: { "www-authenticate": challenge } };
    }
    const { pathname, searchParams } = new URL(url, store.url);
    const [, , asked, version] = pathname.split("/");
    const itemOf = (name) => ({
      id: `${store.url}/secrets/${name}`,
      attributes: { enabled: versionOf(store.secrets, name) !== DISABLED },
      managed: store.managed.includes(name),
    });
    if (!asked) {
      const { names, next } = pageOf(store.secrets, searchParams.get("$skiptoken"));
      const nextLink = next ? `${store.url}/secrets?api-version=7.6&$skiptoken=${next}` : null;
      return { body: { value: names.map(itemOf), nextLink } };
    }
    const name = Object.keys(store.secrets).find((one) => one.toLowerCase() === asked.toLowerCase());
    const value = versionOf(store.secrets, name, version);
    if (value === undefined)
      return azureError(404, "SecretNotFound", `${asked} was not found in this key vault.`);
    if (value === DISABLED)
      return azureError(403, "Forbidden", "Operation get is not allowed on a disabled secret.");
    return { body: { ...itemOf(name), value } };
  });
  // Only @azure/identity looks for a managed identity, and it is not installed.
  const credential = {
    getToken: async () => ({ token: "dummy", expiresOnTimestamp: Date.now() + 3_600_000 }),
  };
  const client = new SecretClient(store.url, credential, {
    allowInsecureConnection: true,
    disableChallengeResourceVerification: true,
    retryOptions: { maxRetries: 0 },
  });
  return Object.assign(store, { secrets, managed: [], client });
}

const HTTP_STATUS = {
  NOT_FOUND: 404,
  FAILED_PRECONDITION: 400,
  PERMISSION_DENIED: 403,
  RESOURCE_EXHAUSTED: 429,
};

/** ListSecrets and AccessSecretVersion. The project "demo" has the number 123, which is what answers carry. */
function answerOfGoogle(store, { parent, pageToken, name }) {
  const refusal = store.refuse?.(name ?? `page ${pageToken || 0}`);
  if (refusal) return { error: { status: refusal, message: "Refused." } };
  if (!(parent ?? name).startsWith("projects/demo"))
    return { error: { status: "PERMISSION_DENIED", message: "Permission denied on resource project." } };
  if (parent) {
    const { names, next } = pageOf(store.secrets, pageToken);
    return { secrets: names.map((id) => ({ name: `projects/123/secrets/${id}` })), nextPageToken: next };
  }
  const [id, , version] = name.split("/").slice(-3);
  const value = versionOf(store.secrets, id, version === "latest" ? undefined : version);
  if (value === undefined)
    return { error: { status: "NOT_FOUND", message: `Secret [${name}] not found or has no versions.` } };
  if (value === DISABLED)
    return {
      error: { status: "FAILED_PRECONDITION", message: `Secret Version [${name}] is in DISABLED state.` },
    };
  return { name, payload: { data: Buffer.from(value).toString("base64") } };
}

async function overRest() {
  const store = await loopback(({ url }) => {
    const { pathname, searchParams } = new URL(url, store.url);
    const [, name, parent] = /^\/v1\/(?:(.*):access|(.*)\/secrets)$/.exec(pathname);
    const body = answerOfGoogle(store, { name, parent, pageToken: searchParams.get("pageToken") });
    const status = body.error ? HTTP_STATUS[body.error.status] : 200;
    return { status, body: body.error ? { error: { ...body.error, code: status } } : body };
  });
  return [store, { port: Number(new URL(store.url).port), fallback: true, protocol: "http" }];
}

async function overGrpc(requireBesideSdk) {
  const { grpc } = requireBesideSdk("google-gax");
  const { fromJSON } = createRequire(requireBesideSdk.resolve("google-gax"))("@grpc/proto-loader");
  const definitions = fromJSON(requireBesideSdk("../protos/protos.json"));
  const store = { isDown: false, stop: () => (store.isDown = true), resume: () => (store.isDown = false) };
  const answer = ({ request }, done) => {
    if (store.isDown) return done({ code: grpc.status.UNAVAILABLE });
    const { error, ...reply } = answerOfGoogle(store, request);
    done(error ? { code: grpc.status[error.status], details: error.message } : null, reply);
  };
  const server = new grpc.Server();
  server.addService(definitions["google.cloud.secretmanager.v1.SecretManagerService"], {
    ListSecrets: answer,
    AccessSecretVersion: answer,
  });
  const port = await promisify(server.bindAsync).call(
    server,
    "127.0.0.1:0",
    grpc.ServerCredentials.createInsecure(),
  );
  onTestFinished(() => server.forceShutdown());
  return [store, { port, sslCreds: grpc.credentials.createInsecure() }];
}

/** A test may set `refuse(name or "page N")` to give a status. */
export async function secretManagerStandIn(transport, secrets = {}, keyFilename = undefined) {
  // Before the SDK is loaded, so that it never looks for Google's metadata server.
  vi.stubEnv("METADATA_SERVER_DETECTION", "none");
  const requireBesideSdk = createRequire(
    createRequire(import.meta.url).resolve("@google-cloud/secret-manager"),
  );
  const [store, connection] = await (transport === "REST" ? overRest() : overGrpc(requireBesideSdk));
  const authClient = new (requireBesideSdk("google-gax").googleAuthLibrary.OAuth2Client)();
  authClient.setCredentials({ access_token: "dummy" });
  const { SecretManagerServiceClient } = requireBesideSdk("./index.js");
  const client = new SecretManagerServiceClient({
    apiEndpoint: "127.0.0.1",
    projectId: "demo",
    ...(keyFilename ? { keyFilename } : { authClient }),
    ...connection,
  });
  onTestFinished(() => client.close().catch(() => undefined));
  return Object.assign(store, { secrets, client });
}
