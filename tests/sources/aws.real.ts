import { spawn } from "node:child_process";
import { once } from "node:events";
import { SecretsManager } from "@aws-sdk/client-secrets-manager";
import { SSM } from "@aws-sdk/client-ssm";
import { afterAll, expect, test } from "vitest";
import { ssmSource } from "../../src/stores/ssm/index.js";
import { awsSecretsCases, awsSourceOn } from "../support/aws-secrets-cases.js";
import { awsClient, DISABLED } from "../support/cloud-stand-ins.js";
import { freePort } from "../support/free-port.js";
import { loopback, readyOn } from "../support/loopback.js";
import { eventually, sourceContract } from "../support/source-contract.js";
import { AWS_TEST_ENV } from "../support/ssm-stand-in.js";

const port = await freePort();
const url = `http://127.0.0.1:${port}`;
const env = {
  PATH: process.env.PATH,
  ...AWS_TEST_ENV,
  AWS_ACCESS_KEY_ID: "dummy",
  AWS_SECRET_ACCESS_KEY: "dummy",
};
const moto = spawn("moto_server", ["-H", "127.0.0.1", "-p", String(port)], { env, stdio: "ignore" });
await once(moto, "spawn").catch(() => {
  throw new Error(
    "These tests need moto_server on PATH: pip install 'moto[server]', or get it from conda-forge.",
  );
});
process.on("exit", () => moto.kill());
afterAll(() => void moto.kill());

/** An empty moto. `admin` reaches it directly, and `client` through a relay that a test can stop. */
async function emptyMoto(Client) {
  await eventually(() => fetch(`${url}/moto-api/reset`, { method: "POST" }));
  const relay = await loopback(async ({ headers, body }) => {
    const passed = ["authorization", "content-type", "x-amz-target"].map((name) => [name, headers[name]]);
    const response = await fetch(url, { method: "POST", headers: passed, body });
    return { status: response.status, body: await response.text() };
  });
  return Object.assign(relay, { admin: awsClient(Client, url), client: awsClient(Client, relay.url) });
}

const versionId = (number) => String(number).padStart(32, "0");

async function secretsManager(first) {
  const store = await emptyMoto(SecretsManager);
  const { admin } = store;
  const counts = new Map();
  async function replace(secrets) {
    for (const [SecretId, values] of Object.entries(secrets)) {
      if (!counts.has(SecretId)) await admin.createSecret({ Name: SecretId });
      counts.set(SecretId, counts.get(SecretId) ?? 0);
      for (const value of [values].flat()) {
        counts.set(SecretId, counts.get(SecretId) + 1);
        const held = Buffer.isBuffer(value) ? { SecretBinary: value } : { SecretString: String(value) };
        await admin.putSecretValue({
          SecretId,
          ClientRequestToken: versionId(counts.get(SecretId)),
          ...held,
        });
        if (value === DISABLED) await admin.deleteSecret({ SecretId });
      }
    }
    for (const SecretId of counts.keys()) {
      if (!(SecretId in secrets) && counts.delete(SecretId))
        await admin.deleteSecret({ SecretId, ForceDeleteWithoutRecovery: true });
    }
  }
  await replace(first);
  return Object.assign(store, { replace, versionId });
}

awsSecretsCases("Secrets Manager on moto", secretsManager);

test("a secret is found by its ARN", async () => {
  const store = await secretsManager({ app: '{"a--model": "big"}' });
  const { ARN } = await store.admin.describeSecret({ SecretId: "app" });
  expect((await readyOn(awsSourceOn(store, { secretId: ARN }))).prompts.a.config.model).toBe("big");
});

const ssmOn = ({ client }, options) =>
  ssmSource({
    client,
    project: "app",
    environments: ["production"],
    retries: 0,
    timeout: 60_000,
    ...options,
  });
const putParameter = ({ admin }, path, Value, Type = "String") =>
  admin.putParameter({ Name: `/app/${path}`, Value, Type, Overwrite: true });

sourceContract("Parameter Store on moto", async () => {
  const store = await emptyMoto(SSM);
  return {
    ...store,
    async put(models) {
      for (const section of ["default", "production"]) {
        if (models[section]) await putParameter(store, `${section}/a/model`, models[section]);
        else await store.admin.deleteParameters({ Names: [`/app/${section}/a/model`] });
      }
    },
    options: () => ({ env: "production", sources: [ssmOn(store, { poll: 50 })] }),
    origin: /^\/app\/production\/a\/model$/,
  };
});

test("Parameter Store gives all pages, each type decrypted, and no neighbouring path", async () => {
  const store = await emptyMoto(SSM);
  for (let n = 0; n < 25; n++) await putParameter(store, `production/variables/v${n}`, String(n));
  await putParameter(store, "production/a/stop", "END,0123", "StringList");
  await putParameter(store, "production/secrets/KEY", "0123", "SecureString");
  await putParameter(store, "production2/a/model", "other");
  const sum = Array.from({ length: 25 }, (_, n) => `v${n}`).join(" + ");
  const { prompts } = await readyOn(ssmOn(store), { "prompts/a.md": `{{ ${sum} }} {{ secrets.KEY }}` });
  const { text, config } = prompts.a.render();
  expect([text, config]).toEqual(["300 0123", { stop: ["END", "0123"] }]);
});

test("values that are stored as JSON draw a warning, and lose their quotes with json", async () => {
  const store = await emptyMoto(SSM);
  await putParameter(store, "production/a/model", '"gpt-4o"');
  expect((await readyOn(ssmOn(store))).warnings).toMatchObject([{ code: "PROMPT_SOURCE" }]);
  expect((await readyOn(ssmOn(store, { json: true }))).prompts.a.config.model).toBe("gpt-4o");
});
