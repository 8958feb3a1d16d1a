import { execFile } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { describe, expect, inject, test } from "vitest";
import { secretsManagerStandIn } from "../support/cloud-stand-ins.js";
import { installedProject } from "../support/installed.js";
import { checkout } from "../support/npm.js";
import { folderWith } from "../support/project.js";
import { AWS_TEST_ENV, secure, ssmStandIn } from "../support/ssm-stand-in.js";
import { TOKEN, vaultStandIn } from "../support/vault-stand-in.js";

const PROMPT = { "prompts/a.md": "Key: {{ secrets.KEY }}" };

/** It polls and never calls process.exit, so it ends only if close() has freed everything. */
const appOn = (entry, options) => `
import { PromptError, PromptManager } from "promptconf";
import { ${entry}Source } from "promptconf/${entry}";
const source = ${entry}Source({ environments: ["production"], poll: 20, timeout: 90000, ...${JSON.stringify(options)} });
const prompts = new PromptManager({ env: "production", sources: [source] });
try {
  await prompts.ready();
  const { text, config } = prompts.a.render();
  console.log(text, config.temperature + 1, prompts.inspect("a").origins.temperature.source);
} catch (error) {
  console.log(error instanceof PromptError, error.code, error.message);
}
await prompts.close();`;

/** The stand-ins answer from this process, so it must not block. A run that fails or lingers is rejected. */
function runIn(cwd, file) {
  const env = { ...process.env, ...AWS_TEST_ENV };
  return promisify(execFile)(process.execPath, [file], { cwd, env, timeout: 80_000 });
}

/** A project with its own copy of the package, and the SDKs beside it. */
function projectWithSdk(files) {
  const project = installedProject(files);
  const modules = join(project.root, "node_modules");
  cpSync(join(inject("packed").app, "node_modules/promptconf"), join(modules, "promptconf"), {
    recursive: true,
  });
  for (const scope of ["@aws-sdk", "@azure", "@google-cloud"])
    symlinkSync(join(checkout, "node_modules", scope), join(modules, scope));
  return project;
}

describe("promptconf/ssm", () => {
  const NO_SDK = /^true ERR_PROMPT_LOAD .*\nRun `npm install @aws-sdk\/client-ssm`/;

  async function files() {
    const { connection } = await ssmStandIn({
      "/app/default/a/temperature": "0.5",
      "/app/production/secrets/KEY": secure("0123"),
    });
    return { ...PROMPT, "app.js": appOn("ssm", { project: "app", ...connection }) };
  }

  test("it reads through the SDK, and the process exits after close()", async () => {
    const { root } = projectWithSdk(await files());
    const stdout = "Key: 0123 1.5 /app/default/a/temperature\n";
    expect(await runIn(root, "app.js")).toEqual({ stdout, stderr: "" });
  });

  test("without the SDK, ready() says how to install it, in a bundle too", async () => {
    const { root } = installedProject(await files());
    expect((await runIn(root, "app.js")).stdout).toMatch(NO_SDK);
    const away = folderWith(PROMPT);
    const [entryPoints, outfile] = [[join(root, "app.js")], join(away, "app.mjs")];
    buildSync({ bundle: true, platform: "node", format: "esm", logLevel: "silent", entryPoints, outfile });
    expect((await runIn(away, "app.mjs")).stdout).toMatch(NO_SDK);
  });
});

test("promptconf/vault reads a secret, and the process exits after close()", async () => {
  const { url } = await vaultStandIn({ "secret/app/production": { KEY: "0123", "a/temperature": "0.5" } });
  const { root } = installedProject({
    ...PROMPT,
    "app.js": appOn("vault", { url, token: TOKEN, path: "app" }),
  });
  expect(await runIn(root, "app.js")).toEqual({
    stdout: "Key: 0123 1.5 secret/app/production\n",
    stderr: "",
  });
});

describe("promptconf/secret-stores", () => {
  const FILES = {
    ...PROMPT,
    "app.js": `
      import { PromptManager } from "promptconf";
      import { awsSecretsSource } from "promptconf/secret-stores";
      import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
      import connection from "./connection.cjs";
      const source = awsSecretsSource({ client: new SecretsManagerClient(connection), secretId: "app", poll: 20, timeout: 90000 });
      const prompts = new PromptManager({ sources: [source] });
      await prompts.ready();
      console.log(prompts.a.render().text);
      await prompts.close();`,
  };

  test("it reads through the user's client, and the process exits after close()", async () => {
    const { url } = await secretsManagerStandIn({ app: '{"KEY": "0123"}' });
    const credentials = { accessKeyId: "dummy", secretAccessKey: "dummy" };
    const connection = JSON.stringify({ endpoint: url, region: "eu-west-1", credentials });
    const { root } = projectWithSdk({ ...FILES, "connection.cjs": `module.exports = ${connection}` });
    expect(await runIn(root, "app.js")).toEqual({ stdout: "Key: 0123\n", stderr: "" });
  });
});

test("require() works for each, with no SDK installed", () => {
  const script =
    'console.log(...["ssm", "vault", "secret-stores"].flatMap((name) => Object.keys(require("promptconf/" + name))))';
  expect(installedProject({ "app.cjs": script }).node(["app.cjs"]).stdout).toBe(
    "ssmSource vaultSource awsSecretsSource azureKeyVaultSource googleSecretsSource\n",
  );
});

test.each([
  ["need no SDK", installedProject, false, 'ssmSource({ project: "app", environments: "production" })'],
  [
    "take the SDK's client and credentials",
    projectWithSdk,
    true,
    `ssmSource({ project: "app", environments: [], client: null as unknown as Client }),
     ssmSource({ project: "app", environments: [], credentials: null as unknown as Config["credentials"] }),
     stores.awsSecretsSource({ secretId: "app", client: null as unknown as import("@aws-sdk/client-secrets-manager").SecretsManagerClient }),
     stores.azureKeyVaultSource({ client: null as unknown as import("@azure/keyvault-secrets").SecretClient }),
     stores.googleSecretsSource({ project: "app", client: null as unknown as import("@google-cloud/secret-manager").SecretManagerServiceClient })`,
  ],
])("their published types %s", (_claim, make, hasSdk, sources) => {
  const compilerOptions = { strict: true, module: "nodenext", noEmit: true, skipLibCheck: hasSdk, types: [] };
  const { node } = make({
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "app.ts": `import type { Source } from "promptconf";
      import * as stores from "promptconf/secret-stores";
      import { ssmSource } from "promptconf/ssm";
      import { vaultSource } from "promptconf/vault";
      ${hasSdk ? 'import type { SSMClient as Client, SSMClientConfig as Config } from "@aws-sdk/client-ssm";' : ""}
      export const sources: Source[] = [${sources}, vaultSource({ url: "", path: "app", environments: [] })];`,
  });
  expect(node([join(checkout, "node_modules/typescript/bin/tsc")])).toMatchObject({ status: 0, stdout: "" });
});
