import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { vaultSource } from "../../src/stores/vault/index.js";
import { everythingIn, loopback, readyOn } from "../support/loopback.js";
import { errorOf, folderWith } from "../support/project.js";
import { sourceContract } from "../support/source-contract.js";
import { BASE, expectFailure, FILES, LEAK, WRONG_OPTIONS, WRONG_POLICIES } from "../support/vault-cases.js";
import { DELETED, DESTROYED, EXPIRING, TOKEN, vaultError, vaultStandIn } from "../support/vault-stand-in.js";

const sourceOn = ({ url }, options) => vaultSource({ ...BASE, url, token: TOKEN, ...options });
const inProduction = (data) => vaultStandIn({ "secret/app/production": data });
const textOn = async (store, options) =>
  (await readyOn(sourceOn(store, options), FILES)).prompts.a.render().text;

sourceContract("vault", async () => {
  const store = await vaultStandIn();
  return {
    ...store,
    put(models) {
      store.secrets = Object.fromEntries(
        Object.entries(models).map(([section, model]) => [`secret/app/${section}`, { a: { model } }]),
      );
    },
    options: () => ({ env: "production", sources: [sourceOn(store, { poll: 50 })] }),
    origin: /^secret\/app\/production$/,
  };
});

describe("what a secret holds", () => {
  test("plain keys are secrets.NAME, with the environment over default, and are no config", async () => {
    const store = await vaultStandIn({
      "secret/app/default": { KEY: "low", OTHER: "kept" },
      "secret/app/production": { KEY: "high", key: "small" },
    });
    const { prompts, warnings } = await readyOn(sourceOn(store, { environments: ["production", "test"] }), {
      "prompts/a.md": "{{ secrets.KEY }} {{ secrets.OTHER }}",
    });
    expect([prompts.a.render().text, prompts.a.config, warnings]).toEqual(["high kept", {}, []]);
    expect(prompts.forEnv("test").a.render().text).toBe("low kept");
    expect(() => prompts.forEnv("staging").a.render()).toThrow(/not asked for the environment "staging"/);
  });

  test.each(["0123", "1.50", "@del", "@int 5", "{{ 1 + 1 }}", "a\nb ", "pässwörd"])(
    "%j stays",
    async (KEY) => {
      expect(await textOn(await inProduction({ KEY }))).toBe(KEY);
    },
  );

  test("tables and keys with slashes are settings", async () => {
    const store = await inProduction({
      defaults: { api_key: "0123" },
      "a/temperature": "0.2",
      "a/pin": "1234",
      a: { stop: ["END"] },
      variables: { tenant: "acme" },
      secrets: { ACCOUNT: { id: 7 } },
      KEY: "k",
    });
    const { prompts } = await readyOn(sourceOn(store), {
      "prompts/a.md": "{{ tenant }} {{ secrets.ACCOUNT.id }} {{ secrets.KEY }}",
    });
    const { text, config } = prompts.a.render();
    expect(text).toBe("acme 7 k");
    expect({ ...config }).toEqual({ api_key: "0123", temperature: 0.2, pin: "1234", stop: ["END"] });
  });

  test.each([
    [{ "a/temperature": "hunter22" }, /^secret\/app\/production: "a\/temperature" must be a number/],
    [{ "a/key": "hunter22", a: { key: "hunter22" } }, /also set/],
    [{ "a/key": "hunter22", "a/key/inner": "hunter22" }, /is a value/],
    [{ "/a/key": "hunter22" }, /empty level/],
    [{ PIN: 2 ** 63 }, /"secrets\/PIN" holds a number that would lose digits/],
    [{ a: { ids: [2 ** 63] } }, /would lose digits/],
  ])("%j is refused", async (data, message) => {
    await expectFailure(sourceOn(await inProduction(data)), message, "ERR_PROMPT_CONFIG_VALUE");
  });

  test("no value or token is shown, logged or cached", async () => {
    const cache = join(folderWith(), "cache.json");
    const store = await inProduction({
      KEY: "hunter22-a",
      "a/api_key": "hunter22-b",
      "variables/v": "hunter22-c",
      "b/template": "hunter22-d",
      "typo/key": "hunter22-e",
    });
    const files = { ...FILES, "prompts/c.md": "{{ secrets.KEY - v }}" };
    const source = sourceOn(store, { cache });
    const { prompts, warnings } = await readyOn(source, files);
    expect(prompts.inspect("a").origins.api_key).toMatchObject({
      source: "secret/app/production",
      value: "***",
    });
    const errors = ["b", "c"].map((name) => errorOf(() => prompts.get(name).render()));
    const logged = [prompts.debugTrace("a"), JSON.stringify(prompts.a.render()), JSON.stringify(prompts.a)];
    expect(everythingIn([prompts.inspect(), errors, warnings, logged, source])).not.toMatch(LEAK);

    store.secrets["secret/app/production"] = { KEY: "hunter22-a" };
    const cached = await readyOn(sourceOn(store, { cache }), FILES);
    expect(cached.prompts.a.render().text).toBe("hunter22-a");
    expect(readFileSync(cache, "utf8")).not.toMatch(LEAK);
    store.stop();
    const later = await readyOn(sourceOn(store, { cache }), FILES);
    expect(errorOf(() => later.prompts.a.render()).code).toBe("ERR_PROMPT_MISSING_SECRET");
  });
});

describe("paths and mounts", () => {
  test("a mount may have levels, a path any printable character, and the URL a trailing /v1", async () => {
    const store = await vaultStandIn({ "team/kv/my app/50%?#/production": { KEY: "k" } });
    const options = { url: `${store.url}/v1/`, mount: "/team/kv/", path: "my app/50%?#" };
    expect(await textOn(store, options)).toBe("k");
  });

  test.each([
    ...WRONG_OPTIONS,
    [{ token: "dummy-token-expired" }, /HTTP 403.*invalid token\)\.\nThe token has expired/],
  ])("%j is a clear error", async (options, message) => {
    const data = { KEY: "hunter22" };
    const store = await vaultStandIn({
      "secret/app/production": data,
      "old/app/production": data,
      "old/data/odd/production": { data },
    });
    await expectFailure(sourceOn(store, options), message);
  });

  test.each(WRONG_POLICIES)(
    "a policy for %s on the mount %s is a clear error",
    async (path, mount, message) => {
      const allowed = path.replace("*", "");
      await expectFailure(sourceOn(Object.assign(await vaultStandIn(), { allowed }), { mount }), message);
    },
  );

  test("a version whose deletion lies ahead is served", async () => {
    expect(await textOn(await inProduction(EXPIRING))).toBe(EXPIRING.KEY);
  });

  test.each([
    [DELETED, "deleted"],
    [DESTROYED, "destroyed"],
  ])("a latest version that is %j does not fall back to default", async (fate, word) => {
    const store = await inProduction({ KEY: "production" });
    store.secrets["secret/app/default"] = { KEY: "default" };
    const { prompts, errors } = await readyOn(sourceOn(store), FILES);
    store.secrets["secret/app/production"] = fate;
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([false, "production"]);
    expect(errors[0].message).toContain(`secret/app/production has been ${word}`);
  });

  test("an empty secret is enough to start", async () => {
    const { prompts, warnings } = await readyOn(sourceOn(await inProduction({})));
    expect([prompts.a.render().text, warnings]).toEqual(["x", []]);
  });
});

describe("the server", () => {
  test.each([
    [vaultError(503, "Vault is sealed"), /Vault is sealed\)\.\nUnseal/],
    [vaultError(429, "rate limit quota exceeded"), /HTTP 429.*\nA rate limit/],
    [{ ...vaultError(429), headers: { "retry-after": "3600" } }, /HTTP 429/],
    [vaultError(412, "required index state not present"), /HTTP 412/],
    [vaultError(403, "1 error occurred:\n\t* permission denied\n\n"), /occurred: \* permission denied\)/],
    [vaultError(400, `bad token ${TOKEN}`), /bad token \*\*\*/],
    [{ status: 404, body: "<html>hunter22</html>" }, /HTTP 404\)\.\nCheck that "url"/],
    [{ body: '{"data":{"data":{"KEY": hunter22' }, /not that of a KV version 2 engine/],
    [{ raw: "HTTP/1.1 200 OK\r\nbroken hunter22\r\n\r\n" }, /could not be read/],
  ])("the answer %j for one environment is a clear error", async (reply, message) => {
    const store = await vaultStandIn({ "secret/app/default": { KEY: "hunter22" } });
    store.intercept = ({ url }) => (url.endsWith("production") ? reply : undefined);
    await expectFailure(sourceOn(store), message);
  });

  test("a 429 with a short Retry-After is asked again", async () => {
    const store = await inProduction({ KEY: "k" });
    const refusals = [{ ...vaultError(429), headers: { "retry-after": "1" } }];
    store.intercept = () => refusals.pop();
    expect(await textOn(store)).toBe("k");
  });

  test("one that hangs times out", async () => {
    await expectFailure(sourceOn(await loopback(() => ({ hangs: true })), { timeout: 50 }), /within 50 ms/);
  });

  test("the namespace and X-Vault-Request are sent", async () => {
    const store = Object.assign(await inProduction({ KEY: "k" }), { namespace: "admin/team" });
    expect(await textOn(store, { namespace: "admin/team" })).toBe("k");
    expect(store.requests[0].headers["x-vault-request"]).toBe("true");
    await expectFailure(sourceOn(store, { namespace: "typo" }), /"namespace"/);
  });
});

describe("redirects", () => {
  const standbyOf = (active) =>
    loopback(({ url }) => ({ status: 307, headers: { location: active + url }, body: "" }));

  test("one to a listed node is followed", async () => {
    const active = await inProduction({ KEY: "k" });
    expect(await textOn(await standbyOf(active.url), { nodes: [active.url] })).toBe("k");
  });

  test("any other address gets no request", async () => {
    const stranger = await inProduction({ KEY: "k" });
    await expectFailure(sourceOn(await standbyOf(stranger.url)), `redirects to ${stranger.url}`);
    expect(stranger.requests).toEqual([]);
  });

  test("a loop ends", async () => {
    await expectFailure(sourceOn(await standbyOf("")), /redirects more than 3 times/);
  });
});

describe("the token", () => {
  test("a function is called once for each read, and its line break is dropped", async () => {
    const store = await inProduction({ KEY: "k" });
    const tokens = ["renewed", TOKEN];
    const { prompts } = await readyOn(sourceOn(store, { token: async () => `${tokens.pop()}\n` }));
    store.token = "renewed";
    expect([await prompts.reload(), tokens]).toEqual([true, []]);
  });

  test("a proxy needs none", async () => {
    const store = Object.assign(await inProduction({ KEY: "k" }), { token: undefined });
    expect(await textOn(store, { token: undefined })).toBe("k");
  });

  test.each([
    [() => JSON.parse(TOKEN), /token function failed \(SyntaxError\)/],
    [() => readFileSync(join(folderWith(), "token")), /token function failed \(ENOENT\)/],
    [() => ({ token: TOKEN }), /gave a table/],
    [() => `${TOKEN}\nmore`, /gave text/],
  ])("a function that gives none is an error that shows none: %#", async (token, message) => {
    await expectFailure(sourceOn(await vaultStandIn(), { token }), message);
  });
});

test.each([
  [{ url: undefined }, /"url" .* is missing/],
  [{ url: "vault.example.com:8200" }, /"url"/],
  [{ url: "https://user:hunter22@vault.example.com" }, /"url"/],
  [{ path: "app/../other" }, /"path"/],
  [{ path: "app\n" }, /"path".*\n.*printable/],
  [{ path: "my\u00a0app" }, /"path"/],
  [{ mount: "secret\ud800" }, /"mount"/],
  [{ token: "" }, /"token"/],
  [{ token: `${TOKEN}\nmore` }, /"token"/],
  [{ nodes: "https://vault.example.com" }, /"nodes"/],
  [{ mounts: "secret" }, /Did you mean "mount"/],
])("the options %j are refused", (options, message) => {
  const error = errorOf(() => sourceOn({ url: "https://vault.example.com" }, options));
  expect(error).toMatchObject({ code: "ERR_PROMPT_CONFIG_VALUE", message: expect.stringMatching(message) });
  expect(everythingIn(error)).not.toMatch(LEAK);
});
