import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  awsSecretsSource,
  azureKeyVaultSource,
  googleSecretsSource,
} from "../../src/stores/secret-stores/index.js";
import { awsSecretsCases, awsSourceOn } from "../support/aws-secrets-cases.js";
import {
  azureError,
  DISABLED,
  keyVaultStandIn,
  secretManagerStandIn,
  secretsManagerStandIn,
} from "../support/cloud-stand-ins.js";
import { everythingIn, failureOn, managerOn, readyOn } from "../support/loopback.js";
import { errorOf, folderWith } from "../support/project.js";
import { eventually, sourceContract } from "../support/source-contract.js";
import { awsError } from "../support/ssm-stand-in.js";

const BASE = { retries: 0, timeout: 60_000 };
const KEY_PROMPT = { "prompts/a.md": "{{ secrets.KEY }}" };
const azureOn = ({ client }, options) => azureKeyVaultSource({ client, ...BASE, ...options });
const googleOn = ({ client }, options) =>
  googleSecretsSource({ client, project: "demo", ...BASE, ...options });

awsSecretsCases("Secrets Manager", async (secrets) => {
  const store = await secretsManagerStandIn(secrets);
  return Object.assign(store, {
    replace: (others) => Object.assign(store, { secrets: others }),
    versionId: String,
  });
});

test("Secrets Manager is asked again when it throttles, and names the permission that it lacks", async () => {
  const store = await secretsManagerStandIn({ app: '{"KEY": "k"}' });
  const refusals = [awsError("ThrottlingException", "Rate exceeded")];
  store.intercept = () => refusals.pop();
  expect((await readyOn(awsSourceOn(store), KEY_PROMPT)).prompts.a.render().text).toBe("k");
  store.intercept = () => awsError("AccessDeniedException", "not authorized");
  expect((await failureOn(awsSourceOn(store))).message).toContain(
    "Allow secretsmanager:GetSecretValue on app",
  );
});

/** Makes Key Vault refuse as the stand-in for Google does. */
async function keyVault(secrets) {
  const store = await keyVaultStandIn(secrets);
  store.intercept = ({ url, headers }) => {
    const subject = /^\/secrets\/([^/]+)/.exec(url)?.[1] ?? `page ${/skiptoken=(\d+)/.exec(url)?.[1] ?? 0}`;
    const status = { RESOURCE_EXHAUSTED: 429, PERMISSION_DENIED: 403 }[
      headers.authorization && store.refuse?.(subject)
    ];
    return status && azureError(status, "Refused", "Refused.");
  };
  return store;
}

describe.each([
  ["Key Vault", keyVault, azureOn, "--"],
  ["Google over gRPC", (secrets) => secretManagerStandIn("gRPC", secrets), googleOn, "__"],
  ["Google over REST", (secrets) => secretManagerStandIn("REST", secrets), googleOn, "__"],
])("%s", (name, start, sourceOn, delimiter) => {
  const spelt = (path) => path.replaceAll("/", delimiter);
  const named = (secrets) =>
    Object.fromEntries(Object.entries(secrets).map(([path, value]) => [spelt(path), value]));
  async function withSecrets(secrets, options, files) {
    const store = await start(named(secrets));
    return { store, ...(await readyOn(sourceOn(store, options), files)) };
  }
  const LAYERED = { environments: ["production"] };
  const MANY = Object.fromEntries(Array.from({ length: 23 }, (_, n) => [`a/k${n}`, `value ${n}`]));

  sourceContract(name, async () => {
    const store = await start({});
    return {
      ...store,
      put(models) {
        store.secrets = named(
          Object.fromEntries(Object.entries(models).map(([env, model]) => [`${env}/a/model`, model])),
        );
      },
      options: () => ({ env: "production", sources: [sourceOn(store, { ...LAYERED, poll: 50 })] }),
      origin: new RegExp(`^${spelt("production/a/model")}$`),
    };
  });

  test("a prefix is a whole level, unless it ends in a sign", async () => {
    const secrets = { "shop/KEY": "ours", "shopa/model": "theirs", "shop-eu/a/model": "eu" };
    const { prompts, warnings } = await withSecrets(secrets, { prefix: "shop" }, KEY_PROMPT);
    expect([prompts.a.render().text, prompts.a.config, warnings]).toEqual(["ours", {}, []]);
    const signed = await withSecrets({ "shop-KEY": "ours" }, { prefix: "shop-" }, KEY_PROMPT);
    expect(signed.prompts.a.render().text).toBe("ours");
  });

  test("a name that matches no prompt is told, at the start and later", async () => {
    const { prompts, store, warnings } = await withSecrets({ "typo/model": "m" }, {}, KEY_PROMPT);
    const unmatched = (name) => ({ code: "PROMPT_UNMATCHED", message: expect.stringContaining(name) });
    expect(warnings).toMatchObject([unmatched("default.typo")]);
    store.secrets[spelt("slip/model")] = "m";
    await prompts.reload();
    expect(warnings).toMatchObject([unmatched("default.typo"), unmatched("default.slip")]);
  });

  test("a plain name is a named secret, levels are a setting, and no value shows", async () => {
    const cache = join(folderWith(), "cache.json");
    const { prompts, warnings } = await withSecrets(
      {
        KEY: "@int hunter22é\n",
        EMPTY: "",
        "a/temperature": "0.2",
        "a/key": "0123456",
        "secrets/DB/user": "ada",
        "secrets/DB/password": "pw",
      },
      { cache },
      {
        "prompts/a.md":
          "{{ secrets.KEY }}[{{ secrets.EMPTY }}] {{ secrets.DB.user }} {{ secrets.DB.password }}",
      },
    );
    const rendered = prompts.a.render();
    expect([rendered.text, rendered.config, warnings]).toEqual([
      "@int hunter22é\n[] ada pw",
      { temperature: 0.2, key: "0123456" },
      [],
    ]);
    const shown = [
      JSON.stringify(rendered),
      prompts.inspect(),
      prompts.debugTrace("a"),
      readFileSync(cache, "utf8"),
    ];
    expect(everythingIn(shown)).not.toMatch(/hunter22|0123456/);
  });

  test("no secret outside the prefix and the environments is fetched", async () => {
    const store = await start(
      named({ "app/eu-west/KEY": "ours", "app/staging/KEY": "x", "other/eu-west/KEY": "x", KEY: "x" }),
    );
    store.refuse = (subject) => !/^page|app.*eu-west/.test(subject) && "PERMISSION_DENIED";
    for (const prefix of ["app", spelt("app/")]) {
      const { prompts } = await readyOn(sourceOn(store, { prefix, environments: "eu-west" }), KEY_PROMPT, {
        env: "eu-west",
      });
      expect(prompts.a.render().text).toBe("ours");
      expect(() => prompts.forEnv("staging").a.render()).toThrow("not asked for");
    }
    expect((await readyOn(sourceOn(store, { prefix: "ap-p" }))).warnings).toMatchObject([
      { code: "PROMPT_UNMATCHED" },
    ]);
  });

  test("a name that starts with an environment draws a warning, if none was asked for", async () => {
    const { prompts, warnings } = await withSecrets({ "production/a/model": "big" });
    expect([prompts.a.config, warnings]).toMatchObject([
      {},
      [{ message: expect.stringContaining('"environments"') }, { code: "PROMPT_UNMATCHED" }],
    ]);
  });

  test("every page is read, past throttling, and one that fails changes nothing", async () => {
    const store = await start(named(MANY));
    const throttled = new Set(["page 10", "k7"]);
    store.refuse = (subject) => throttled.delete(/page 10|k7/.exec(subject)?.[0]) && "RESOURCE_EXHAUSTED";
    const { prompts, errors } = await readyOn(sourceOn(store));
    expect([Object.keys(prompts.a.config).length, throttled.size]).toEqual([23, 0]);
    for (const denied of ["page 10", "k22"]) {
      store.refuse = (subject) => subject.includes(denied) && "PERMISSION_DENIED";
      expect([await prompts.reload(), Object.keys(prompts.a.config).length]).toEqual([false, 23]);
      expect(errors.at(-1).message).toMatch(/could not be read.*\n.*role/);
    }
  });

  test("throttling that lasts is named", async () => {
    const store = await start({});
    store.refuse = () => "RESOURCE_EXHAUSTED";
    const loading = sourceOn(store).load(new AbortController());
    const later = vi.spyOn(performance, "now").mockReturnValue(performance.now() + BASE.timeout);
    onTestFinished(() => later.mockRestore());
    await expect(loading).rejects.toThrow(/\nPoll less often/);
  });

  test("a rotation arrives by polling, unless the version is pinned", async () => {
    const { store, prompts } = await withSecrets({ KEY: "one" }, { poll: 20 }, KEY_PROMPT);
    store.secrets.KEY = [DISABLED, "two", "three"];
    await eventually(() => expect(prompts.a.render().text).toBe("three"));
    store.secrets.KEY.push(DISABLED);
    expect(
      (await readyOn(sourceOn(store, { versions: { KEY: 2 } }), KEY_PROMPT)).prompts.a.render().text,
    ).toBe("two");
    for (const versions of [{ KEY: "1" }, { KEY: "9" }, { KYE: "2" }])
      expect((await failureOn(sourceOn(store, { versions }))).message).toMatch(
        /The secret K\w+ .*\n.*"versions"/,
      );
  });

  test("a secret that is disabled or has no version is left out with a warning", async () => {
    const { prompts, warnings } = await withSecrets(
      { KEY: "k", OLD: ["x", DISABLED], NEW: [] },
      {},
      KEY_PROMPT,
    );
    expect([prompts.a.render().text, warnings]).toMatchObject([
      "k",
      [/NEW is not there/, /OLD .*disabled/].map((words) => ({
        code: "PROMPT_SOURCE",
        message: expect.stringMatching(words),
      })),
    ]);
  });

  test("a running server keeps a secret that is disabled, until it has a new value", async () => {
    const { store, prompts, errors } = await withSecrets({ KEY: "k" }, {}, KEY_PROMPT);
    store.secrets.KEY = DISABLED;
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([false, "k"]);
    expect(errors[0].message).toMatch(/KEY .*but was in use/);
    store.secrets = { KEY: "new" };
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([true, "new"]);
  });

  test("an environment never gets the default's value in place of its disabled one", async () => {
    const store = await start(named({ "default/KEY": "test key", "production/KEY": DISABLED }));
    expect((await failureOn(sourceOn(store, LAYERED))).message).toContain(
      `production would get ${spelt("default/KEY")}`,
    );
  });

  test("with names, it needs no permission to list, and each must be there", async () => {
    const store = await start({ KEY: "k", OTHER: "x" });
    store.refuse = (subject) => /^page|OTHER/.test(subject) && "PERMISSION_DENIED";
    expect((await readyOn(sourceOn(store, { names: ["KEY"] }), KEY_PROMPT)).prompts.a.render().text).toBe(
      "k",
    );
    expect((await failureOn(sourceOn(store, { names: ["KEY", "LOST"] }))).message).toContain(
      "LOST is not there",
    );
    expect(() => sourceOn(store, { names: ["KEY"], prefix: "app" })).toThrow('outside its "prefix"');
  });

  test.each([
    [{ "a/seed": "hunter22" }, /must be a number/],
    [{ "a/maxTokens": "1", "a/max-tokens": "2" }, /also set as/],
    [{ KEY: "hunter22", "secrets/KEY": "hunter22" }, /also set as/],
    [{ "a//model": "hunter22" }, /empty level/],
  ])("%j is refused", async (secrets, message) => {
    const error = await failureOn(sourceOn(await start(named(secrets))));
    expect(error.message).toMatch(message);
    expect(everythingIn(error)).not.toContain("hunter22");
  });
});

describe.each([
  ["Secrets Manager", () => secretsManagerStandIn(), awsSourceOn],
  ["Key Vault", () => keyVaultStandIn({ KEY: "k" }), (store) => azureOn(store, { names: ["KEY"] })],
  [
    "Google",
    () => secretManagerStandIn("REST", { KEY: "k" }),
    (store) => googleOn(store, { names: ["KEY"] }),
  ],
])("a broken answer of %s", (_name, start, sourceOn) => {
  test.each([
    { body: '{"value": hunter22' },
    { body: '{"value": "hunter22' },
    { status: 502, body: "<html>hunter22</html>", headers: { "content-type": "text/html" } },
    { status: 404, body: "<html>hunter22</html>", headers: { "content-type": "text/html" } },
    { raw: "HTTP/1.1 200 OK\r\nbroken hunter22\r\n\r\n" },
    { body: {} },
  ])("is an error that does not quote it: %j", async (reply) => {
    const store = await start();
    store.intercept = () => reply;
    const error = await failureOn(sourceOn(store));
    expect(error.code).toBe("ERR_PROMPT_SOURCE");
    expect(everythingIn(error)).not.toContain("hunter22");
  });

  test("that never comes is ended by close()", async () => {
    const store = await start();
    store.intercept = () => ({ hangs: true });
    const { prompts } = managerOn(sourceOn(store));
    const failed = expect(prompts.ready()).rejects.toThrow(/closed/);
    await eventually(() => expect(store.requests).toHaveLength(1));
    await prompts.close();
    await failed;
  });
});

test("in Key Vault a dash is an underscore, a prefix has any case, and a certificate's key is not read", async () => {
  const store = await keyVaultStandIn({
    "App--CRM-TOKEN": "t",
    "APP--my-bot--api-key": "k",
    "app--tls": "x",
  });
  store.managed = ["app--tls"];
  const { prompts, warnings } = await readyOn(azureOn(store, { prefix: "app" }), {
    "prompts/my-bot.md":
      "{{ secrets.CRM_TOKEN }} {{ secrets['CRM-TOKEN'] }} {{ secrets.tls | default('none') }}",
  });
  const { text, config } = prompts.get("my-bot").render();
  expect([text, config, warnings]).toEqual(["t t none", { api_key: "k" }, []]);
});

test("a Google secret that is no text is left out with a warning", async () => {
  const store = await secretManagerStandIn("gRPC", { KEY: "k", keystore: Buffer.from([0xfe, 0xed]) });
  const { warnings } = await readyOn(googleOn(store, { project: "projects/demo" }));
  expect(warnings).toMatchObject([{ message: expect.stringContaining("keystore is not UTF-8") }]);
});

test("a Google client whose key file is missing is an error, and no unhandled rejection", async () => {
  const keyFilename = join(folderWith(), "missing.json");
  const store = await secretManagerStandIn("REST", {}, keyFilename);
  expect((await failureOn(googleOn(store))).message).toMatch(/ENOENT.*\n.*credentials/);
});

const [aws, azure] = [{ send() {} }, { listPropertiesOfSecrets() {}, getSecret() {} }];
test.each([
  [awsSecretsSource, { secretId: "app" }, /"client" .* is missing/],
  [awsSecretsSource, { client: aws, secret_id: "app" }, /Did you mean "secretId"/],
  [awsSecretsSource, { client: aws, secretId: "app", versionId: "1", environments: "eu" }, /cannot use both/],
  [azureKeyVaultSource, { client: aws }, /a SecretClient/],
  [azureKeyVaultSource, { client: azure, delimiter: "" }, /"delimiter"/],
  [azureKeyVaultSource, { client: azure, names: ["../keys/x"] }, /"names"/],
  [azureKeyVaultSource, { client: azure, versions: { KEY: "" } }, /"versions"/],
  [googleSecretsSource, { client: azure, project: "demo" }, /a SecretManagerServiceClient/],
  [googleSecretsSource, { project: "a b" }, /"project"/],
])("%o refuses %j", (make, options, message) => {
  expect(errorOf(() => make(options))).toMatchObject({
    code: "ERR_PROMPT_CONFIG_VALUE",
    message: expect.stringMatching(message),
  });
});
