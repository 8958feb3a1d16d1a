import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { vaultSource } from "../../src/stores/vault/index.js";
import { loopback, readyOn } from "../support/loopback.js";
import { readPage, splitPage } from "../support/markdown.js";
import { folderWith } from "../support/project.js";
import { eventually, sourceContract } from "../support/source-contract.js";
import { BASE, expectFailure, FILES, WRONG_OPTIONS, WRONG_POLICIES } from "../support/vault-cases.js";
import { clusterForTest, startVault } from "../support/vault-server.js";
import { DELETED, DESTROYED, EXPIRING, TOKEN, vaultStandIn } from "../support/vault-stand-in.js";

const vault = await startVault();

beforeAll(async () => {
  await vault.mount("team/kv", "kv", { version: "2" });
  await vault.mount("old", "kv", { version: "1" });
  await vault.mount("older", "kv");
  await vault.call("old/app/production", { KEY: "hunter22" });
  await vault.call("old/data/odd/production", { data: { KEY: "hunter22" } });
});
afterAll(vault.remove);
beforeEach(async () => {
  await vault.unseal();
  await vault.call("sys/mounts/secret", undefined, "DELETE");
  await vault.mount("secret", "kv", { version: "2" });
});

const sourceOn = ({ url, token }, options) => vaultSource({ ...BASE, url, token, ...options });
const put = (path, data) => vault.call(`secret/data/${path}`, { data });
const textOn = async (source) => (await readyOn(source, FILES)).prompts.a.render().text;
const example = (language) =>
  splitPage(readPage("docs/secret-stores.md").split("## HashiCorp Vault")[1]).blocks.find(
    ({ info }) => info === language,
  ).body;

async function tokenWith(policy, more) {
  await vault.call("sys/policies/acl/reader", { policy });
  const request = { policies: ["reader"], no_default_policy: true, ...more };
  return (await vault.call("auth/token/create", request)).auth.client_token;
}
const tokenFor = (path, more) => tokenWith(`path "${path}" { capabilities = ["read"] }`, more);

sourceContract("a real Vault", () => ({
  async put(models) {
    for (const section of ["default", "production"]) {
      if (models[section]) await put(`app/${section}`, { a: { model: models[section] } });
      else await vault.call(`secret/metadata/app/${section}`, undefined, "DELETE");
    }
  },
  options: () => ({ env: "production", sources: [sourceOn(vault, { poll: 50 })] }),
  origin: /^secret\/app\/production$/,
  stop: vault.seal,
  resume: vault.unseal,
}));

describe("the manual", () => {
  test("its command and its policy are enough, and a file's last line break is kept", async () => {
    await vault.shell(example("sh"), folderWith({ "crm.txt": "0123\n", "key.txt": "1234" }));
    const source = sourceOn(vault, { path: "helpdesk", token: await tokenWith(example("hcl")) });
    const { prompts } = await readyOn(source, { "prompts/support/reply.md": "[{{ secrets.CRM_TOKEN }}]" });
    const { text, config } = prompts.support.reply.render();
    expect([text, config.api_key]).toEqual(["[0123\n]", "1234"]);
    expect(prompts.inspect("support.reply").origins.api_key).toMatchObject({
      source: "secret/helpdesk/production",
      value: "***",
    });
  });

  test("its JSON sets config, variables and named secrets", async () => {
    await put("app/production", JSON.parse(example("json")));
    const { prompts } = await readyOn(sourceOn(vault), {
      "prompts/a.md": "{{ secrets.CRM_TOKEN }} {{ account }} {{ secrets.SERVICE_ACCOUNT.id }}",
    });
    expect([prompts.a.render().text, prompts.a.config]).toEqual(["… … …", { api_key: "…" }]);
  });
});

describe("what a secret holds", () => {
  test("an empty one is enough to start", async () => {
    await put("app/production", {});
    const { prompts, warnings } = await readyOn(sourceOn(vault));
    expect([prompts.a.render().text, warnings]).toEqual(["x", []]);
  });

  test("the largest safe number arrives whole", async () => {
    await put("app/production", { KEY: Number.MAX_SAFE_INTEGER });
    expect(await textOn(sourceOn(vault))).toBe("9007199254740991");
  });

  test.each(["9007199254740993", "123456789012345678901234567890"])("%s is refused", async (digits) => {
    await vault.call("secret/data/app/production", `{"data": {"KEY": ${digits}}}`);
    await expectFailure(sourceOn(vault), /would lose digits/, "ERR_PROMPT_CONFIG_VALUE");
  });

  test.each([
    ["delete", "deleted"],
    ["destroy", "destroyed"],
  ])("after `vault kv %s` the old values stay, until `vault kv rollback`", async (command, word) => {
    await put("app/default", { KEY: "default" });
    for (const KEY of ["first", "second"]) await put("app/production", { KEY });
    const { prompts, errors } = await readyOn(sourceOn(vault), FILES);
    await vault.shell(`vault kv ${command} -mount=secret -versions=2 app/production`);
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([false, "second"]);
    expect(errors[0].message).toContain(`secret/app/production has been ${word}`);
    await vault.shell("vault kv rollback -mount=secret -version=1 app/production");
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([true, "first"]);
  });

  test("a version under delete_version_after is served until its time, and is then deleted", async () => {
    await vault.call("secret/config", { delete_version_after: "24h" });
    expect((await put("app/production", { KEY: "k" })).data.deletion_time).not.toBe("");
    expect(await textOn(sourceOn(vault))).toBe("k");
    await vault.call("secret/config", { delete_version_after: "1s" });
    await put("app/production", { KEY: "hunter22" });
    await eventually(() => expectFailure(sourceOn(vault), /has been deleted/));
  });
});

describe("paths and mounts", () => {
  test.each(["my app/50%?#", "pä+ß*", "a..b/c.", "a%2Fb\\c"])("the path %s is read", async (path) => {
    await vault.call(`team/kv/data/${path}/production`, { data: { KEY: path } });
    expect(await textOn(sourceOn(vault, { url: `${vault.url}/v1/`, mount: "/team/kv/", path }))).toBe(path);
  });

  test.each([...WRONG_OPTIONS, [{ mount: "cubbyhole" }, /"cubbyhole" is no KV engine/]])(
    "%j is a clear error",
    async (options, message) => {
      await put("app/production", { KEY: "hunter22" });
      await expectFailure(sourceOn(vault, options), message);
    },
  );

  test.each(WRONG_POLICIES)(
    "a policy for %s on the mount %s is a clear error",
    async (path, mount, message) => {
      await expectFailure(sourceOn(vault, { mount, token: await tokenFor(path) }), message);
    },
  );

  test.each(["app\n", "my\u00a0app"])("Vault cannot hold the path %j, which is refused", async (path) => {
    await expect(put(`${path}/production`, {})).rejects.toThrow(/: 400/);
    expect(() => sourceOn(vault, { path })).toThrow(/printable/);
  });

  test("the Community edition ignores a namespace", async () => {
    await put("app/production", { KEY: "k" });
    expect(await textOn(sourceOn(vault, { namespace: "typo" }))).toBe("k");
  });
});

describe("the server", () => {
  async function limitRate(interval, sendsRetryAfter) {
    await vault.call("sys/quotas/config", { enable_rate_limit_response_headers: sendsRetryAfter });
    await vault.call("sys/quotas/rate-limit/reads", { path: "secret/", rate: 1, interval });
    onTestFinished(() => vault.call("sys/quotas/rate-limit/reads", undefined, "DELETE"));
  }

  test("an expired token is named as the cause", async () => {
    await put("app/production", { KEY: "hunter22" });
    const token = await tokenFor("secret/*", { ttl: "1s" });
    await eventually(() =>
      expectFailure(sourceOn(vault, { token }), /invalid token\)\.\nThe token has expired/),
    );
  });

  test("a sealed one says so", async () => {
    await vault.seal();
    await expectFailure(sourceOn(vault), /HTTP 503: Vault is sealed\)\.\nUnseal/);
  });

  test.each([false, true])("a long rate limit is an error (Retry-After: %s)", async (sendsRetryAfter) => {
    await limitRate("1h", sendsRetryAfter);
    await expectFailure(sourceOn(vault), /HTTP 429.*quota exceeded\)\.\nA rate limit/);
  });

  test("a short rate limit is waited out", async () => {
    await put("app/production", { KEY: "k" });
    await limitRate("2s", true);
    expect(await textOn(sourceOn(vault))).toBe("k");
  });

  test("a standby forwards a read, and its redirect is followed only to a listed node", async () => {
    const { active, standby } = await clusterForTest();
    await active.call("secret/data/50% ?/production", { data: { KEY: "k" } });
    const path = "50% ?";
    await eventually(async () => expect(await textOn(sourceOn(standby, { path }))).toBe("k"));

    // A standby redirects only when it cannot forward, or is told not to, as this relay does.
    const relay = await loopback(async ({ url }) => {
      const headers = { "X-Vault-No-Request-Forwarding": "true" };
      const answer = await fetch(standby.url + url, { headers, redirect: "manual" });
      return { status: answer.status, headers: { location: answer.headers.get("location") }, body: "" };
    });
    const options = { url: relay.url, path };
    expect(await textOn(sourceOn(active, { ...options, nodes: [active.url] }))).toBe("k");
    await expectFailure(sourceOn(active, options), `redirects to ${active.url}`);

    await active.remove();
    await expectFailure(sourceOn(standby, { path, nodes: [active.url] }), `${active.url} could not be read`);
  });
});

test("the stand-in answers as Vault does", async () => {
  const data = { KEY: "k" };
  for (const name of ["kept", "deleted", "destroyed"]) await put(name, data);
  await vault.call("secret/delete/deleted", { versions: [1] });
  await vault.call("secret/destroy/destroyed", { versions: [1] });
  await vault.call("secret/metadata/expiring", { delete_version_after: "24h" });
  await put("expiring", EXPIRING);
  const standIn = await vaultStandIn({
    "secret/expiring": EXPIRING,
    "secret/kept": data,
    "secret/deleted": DELETED,
    "secret/destroyed": DESTROYED,
    "old/app/production": { KEY: "hunter22" },
  });

  /** The parts of an answer that the source reads. */
  async function ask(url, path, token) {
    const response = await fetch(`${url}/v1/${path}`, { headers: token ? { "X-Vault-Token": token } : {} });
    const { errors, warnings, data: outer } = await response.json();
    const { data, metadata, type, options, KEY } = outer ?? {};
    const fate = metadata && [typeof metadata.version, metadata.deletion_time !== "", metadata.destroyed];
    return { path, status: response.status, errors, warnings, data, fate, type, options, KEY };
  }
  async function compare(real, standing) {
    for (const path of [
      ...["kept", "deleted", "destroyed", "expiring", "none"].map((name) => `secret/data/${name}`),
      ...["typo/data/app", "secret/app/data/app", "old/data/app", "old/app/production"],
      ...["secret", "team/kv", "old", "older", "typo"].map((mount) => `sys/internal/ui/mounts/${mount}`),
    ])
      expect(await ask(standIn.url, path, standing)).toEqual(await ask(vault.url, path, real));
  }
  await compare(vault.token, TOKEN);
  await compare("unknown", "unknown");
  await compare(undefined, undefined);
  standIn.allowed = "old/app/";
  await compare(await tokenFor("old/app/*"), TOKEN);
});
