import { readFileSync } from "node:fs";
import { join } from "node:path";
import { GetParametersByPathCommand, SSMClient } from "@aws-sdk/client-ssm";
import fc from "fast-check";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { ssmSource } from "../../src/stores/ssm/index.js";
import { typedValue } from "../../src/stores/typed-value.js";
import { everythingIn, failureOn, managerOn, readyOn } from "../support/loopback.js";
import { errorOf, folderWith } from "../support/project.js";
import { eventually, sourceContract } from "../support/source-contract.js";
import { AWS_TEST_ENV, awsError, secure, ssmStandIn, stringList } from "../support/ssm-stand-in.js";

beforeEach(() => {
  for (const [name, value] of Object.entries(AWS_TEST_ENV)) vi.stubEnv(name, value);
});

const BASE = { project: "app", environments: ["production"], retries: 0, timeout: 60_000 };
const sourceOn = (store, options) => ssmSource({ ...BASE, ...store.connection, ...options });
const below = (folder, parameters) =>
  Object.fromEntries(Object.entries(parameters).map(([path, value]) => [`${folder}/${path}`, value]));
const inProduction = (parameters) => below("/app/production", parameters);

async function withParameters(parameters, files, options) {
  const store = await ssmStandIn(parameters);
  return { store, ...(await readyOn(sourceOn(store, options), files)) };
}

sourceContract("ssm", async () => {
  const store = await ssmStandIn();
  return {
    ...store,
    put(models) {
      store.parameters = Object.fromEntries(
        Object.entries(models).map(([section, model]) => [`/app/${section}/a/model`, model]),
      );
    },
    options: () => ({ env: "production", sources: [sourceOn(store, { poll: 50 })] }),
    origin: /^\/app\/production\/a\/model$/,
  };
});

describe("a parameter's type", () => {
  test.each([
    ["temperature", "0.2", 0.2],
    ["temperature", "1.0", 1],
    ["topP", ".50\n", 0.5],
    ["temperature", secure("0.20"), 0.2],
    ["max_tokens", "@none", null],
    ["model", "4.10", "4.10"],
    ["retries", "3", 3],
    ["stream", "false", false],
    ["account", "0123", "0123"],
    ["account", "12345678901234567890", "12345678901234567890"],
    ["account", "@str 123", "123"],
    ["threshold", "@float 0.50", 0.5],
    ["label", "null", "null"],
    ["label", '@str "quoted"', '"quoted"'],
    ["label", '"one" or "two"', '"one" or "two"'],
    ["label", "[draft] one", "[draft] one"],
    ["label", "@team", "@team"],
    ["label", "@jinja {% if true %}yes{% endif %}", "yes"],
    ["stop", '["a,b", "c"]', ["a,b", "c"]],
    ["stop", stringList("END, 1,0123"), ["END", " 1", "0123"]],
    ["extra", '{"a": {"b": 1}, "c": {}, "A": null}', { a: { b: 1 }, c: {}, A: null }],
    ["api_key", secure("0123"), "0123"],
    ["api_key", secure("1234"), "1234"],
    ["api_key", secure('{"a": 1}'), '{"a": 1}'],
    ["stream", secure("false"), false],
    ["pin", secure("@int 1234"), 1234],
  ])("%s = %j", async (key, stored, value) => {
    const { prompts, warnings } = await withParameters(inProduction({ [`a/${key}`]: stored }));
    expect([prompts.a.config, warnings]).toEqual([{ [key]: value }, []]);
  });

  test.each([
    ["0123", "0123"],
    ["1.50", "1.50"],
    ['{"answer": true}', '{"answer": true}'],
    ["@str @json is a format", "@json is a format"],
    ["@str b.md", "b.md"],
    ["@str @str x", "@str x"],
    ["@str @del", "@del"],
    ['@json "Hi {\\u007b user }}"', "Hi Ada"],
  ])("the template %s", async (stored, text) => {
    const { prompts } = await withParameters(inProduction({ "b/template": stored }));
    expect(prompts.b.render({ user: "Ada" }).text).toBe(text);
  });

  test("variables print as they were written, and false is false", async () => {
    const variables = { price: "9.90", temperature: "warm", beta: "false", count: "2", Count: "7" };
    const { prompts } = await withParameters(below("/app/production/variables", variables), {
      "prompts/a.md": "{{ price }} {{ temperature }} {{ 'on' if beta else 'off' }} {{ count + Count }}",
    });
    expect(prompts.a.render().text).toBe("9.90 warm off 9");
  });

  test("no numeral changes in a template, a variable or a secret", () => {
    const places = [
      ["a", "template"],
      ["variables", "x"],
      ["secrets", "X"],
    ].map((path) => ({ path }));
    fc.assert(
      fc.property(fc.stringMatching(/^ ?[+-]?\d{1,20}(\.\d{0,20})?(e-?\d{1,3})?$/), (text) => {
        for (const place of places) expect(String(typedValue(text, place))).toBe(text);
        expect(typedValue(text, { path: ["a", "key"], secret: true })).toBe(text);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  test.each([
    [{ "a/temperature": "0,2" }, /production\/a\/temperature: .* must be a number.*"0,2"/],
    [{ "a/seed": secure("hunter22") }, /must be a number, such as 0.2, but its value is not/],
    [{ "a/api_version": "2024.10" }, /may be text or 2024.1\.\n.*"@str 2024.10"/],
    [{ "a/extra": '{"id": 12345678901234567890}' }, /would lose digits/],
    [{ "a/extra": "@json {" }, /must be JSON/],
    [{ a: "text", "a/model": "m" }, /production\/a: "a" is a value.* in \/app\/production\/a\/model/],
    [{ "a/max_tokens": "1", "a/maxTokens": "2" }, /max_tokens: .* also set as .*\/a\/maxTokens/],
    [{ a: '{"model": "m"}', "a/model": "n" }, /also set as "a\/model" in \/app\/production\/a\./],
    [{ "a.temperature": "0.2" }, /a\.temperature: .*only slashes part keys/],
    [{ secrets: secure("hunter22") }, /"secrets" must be a JSON object/],
    [{ "__proto__/polluted": "1" }, /__proto__/],
  ])("%j is refused", async (parameters, message) => {
    const error = await failureOn(sourceOn(await ssmStandIn(inProduction(parameters))));
    expect(error.message).toMatch(message);
    expect(everythingIn(error)).not.toContain("hunter22");
    expect({}.polluted).toBeUndefined();
  });

  test("a bad value leaves the last version serving, until it is mended", async () => {
    const { store, prompts, errors } = await withParameters(inProduction({ "a/temperature": "0.2" }));
    store.parameters = inProduction({ "a/temperature": "0,3" });
    expect([await prompts.reload(), prompts.a.config.temperature]).toEqual([false, 0.2]);
    expect(errors[0]).toMatchObject({
      code: "ERR_PROMPT_CONFIG_VALUE",
      file: "/app/production/a/temperature",
    });
    store.parameters = inProduction({ "a/temperature": "0.3" });
    expect([await prompts.reload(), prompts.a.config.temperature]).toEqual([true, 0.3]);
  });
});

describe("values that are stored as JSON", () => {
  const STORED = inProduction({
    "a/model": '"gpt-4o"',
    "a/template": '"{\\u007b secrets.KEY }}\\n{\\u007b price }}"',
    "a/temperature": "0.20",
    "a/account": '"12345678901234567890"',
    "a/user": "null",
    "a/extra": secure('{"stream": false}'),
    "a/stop": stringList("a,b"),
    "variables/price": '"9.90"',
    "secrets/KEY": secure('"hunter22"'),
  });

  test("are read as such with json", async () => {
    const { prompts, warnings } = await withParameters(STORED, undefined, { json: true });
    const { text, config } = prompts.a.render();
    expect([text, warnings]).toEqual(["hunter22\n9.90", []]);
    expect(config).toEqual({
      model: "gpt-4o",
      temperature: 0.2,
      account: "12345678901234567890",
      user: null,
      extra: { stream: false },
      stop: ["a", "b"],
    });
  });

  test("keep their quotes without it, with one warning that shows no value", async () => {
    const others = inProduction({ "globex/a/model": '"theirs"' });
    const { prompts, warnings } = await withParameters({ ...STORED, ...others }, undefined, {
      namespaces: ["globex"],
    });
    await prompts.reload();
    const message = expect.stringMatching(/production\/a\/account holds a JSON string.* 4 more.*json: true/s);
    expect([prompts.a.config.model, warnings]).toMatchObject([
      '"gpt-4o"',
      [{ code: "PROMPT_SOURCE", message }],
    ]);
    expect(everythingIn(warnings)).not.toContain("hunter22");
  });

  test.each([
    [secure("hunter22"), /production\/a\/key: .*is not JSON/],
    ["12345678901234567890", /would lose digits/],
  ])("%j is refused with json", async (stored, message) => {
    const error = await failureOn(
      sourceOn(await ssmStandIn(inProduction({ "a/key": stored })), { json: true }),
    );
    expect(error.message).toMatch(message);
    expect(everythingIn(error)).not.toContain("hunter22");
  });
});

describe("paths", () => {
  test("a JSON table and the parameters below it are joined, and each is named", async () => {
    const { prompts } = await withParameters(
      inProduction({ "a/extra": '{"x": 1}', "a/extra/y": "2", "overrides/model": "m", "defaults/seed": "1" }),
    );
    const origins = Object.entries(prompts.inspect("a").origins).map(([key, { source }]) => [key, source]);
    expect(Object.fromEntries(origins)).toEqual({
      "extra.x": "/app/production/a/extra",
      "extra.y": "/app/production/a/extra/y",
      model: "/app/production/overrides/model",
      seed: "/app/production/defaults/seed",
    });
  });

  test("marks work as in a file", async () => {
    const { prompts } = await withParameters(
      inProduction({
        "a/seed": "@del",
        "a/stop": stringList("@merge,b"),
        "a/x": '{"@replace": true, "b": 2}',
      }),
      { "prompts/a.md": "---\nseed: 1\nstop: [a]\nx: { a: 1 }\n---\nx" },
    );
    expect(prompts.a.config).toEqual({ stop: ["a", "b"], x: { b: 2 } });
  });

  test("the parts of a split or a schema make one table", async () => {
    const { prompts, warnings } = await withParameters(
      inProduction({
        "a/variants/cot/template": "think",
        "a/split/default": "50",
        "a/split/cot": "50",
        "a/response_schema/required": stringList("n"),
        "a/response_schema/type": "object",
      }),
    );
    const texts = Array.from({ length: 20 }, (_, id) => prompts.a.assign(String(id)).render().text);
    expect([new Set(texts), warnings]).toEqual([new Set(["x", "think"]), []]);
    expect(prompts.a.render().jsonSchema).toMatchObject({ type: "object", required: ["n"] });
  });

  test("a template cannot name a local file", async () => {
    const { prompts } = await withParameters(inProduction({ "b/template": "prompts/a.md" }));
    expect(() => prompts.b.render()).toThrow(/cannot name a local file/);
  });

  test("a project with no parameters gets a warning, unless it only seems so in the cache", async () => {
    const [parameters, cache] = [inProduction({ "a/key": secure("k") }), join(folderWith(), "cache.json")];
    const { warnings, prompts } = await withParameters(parameters, undefined, { project: "App" });
    expect([prompts.a.render().text, warnings]).toMatchObject([
      "x",
      [
        {
          code: "PROMPT_UNMATCHED",
          message: expect.stringMatching(/^ssm \/App: .*nothing for default or production/),
        },
      ],
    ]);
    const { store } = await withParameters(parameters, undefined, { cache });
    store.stop();
    expect((await readyOn(sourceOn(store, { cache }))).warnings).toEqual([]);
  });

  test("only the given environments are asked for, as they are spelt", async () => {
    const { store, prompts } = await withParameters(
      { "/team/app/Production/a/model": "big", "/team/app/eu/a/seed": "1", "/team/app/eu2/a/seed": "2" },
      undefined,
      { project: "/team/app/", environments: "Production, eu" },
    );
    expect(prompts.forEnv("production,eu").a.config).toEqual({ model: "big", seed: 1 });
    expect(() => prompts.forEnv("staging").a.render()).toThrow(/not asked for the environment "staging"/);
    const paths = store.inputs().map(({ Path }) => Path);
    expect(paths.sort()).toEqual(["/team/app/Production", "/team/app/default", "/team/app/eu"]);
  });
});

describe("namespaces", () => {
  const LAYERS = ["default", "production", "default/acme", "production/acme"];
  const NAMESPACES = { namespace: "acme", namespaces: ["acme", "other"] };

  test.each([1, 2, 3])("layer %i is over those before it", async (top) => {
    const parameters = LAYERS.slice(0, top + 1).map((layer) => [`/app/${layer}/a/model`, layer]);
    const { prompts, warnings } = await withParameters(Object.fromEntries(parameters), undefined, NAMESPACES);
    expect([prompts.a.config.model, warnings]).toEqual([LAYERS[top], []]);
    expect(prompts.inspect("a").origins.model.source).toBe(`/app/${LAYERS[top]}/a/model`);
  });

  test.each([
    [{ "a/x": '["@merge", "env"]' }, { "a/x": '["@merge", "own"]' }, { x: ["own", "env"] }],
    [{ "a/x": '["env"]' }, { "a/x": '["@merge", "own"]' }, { x: ["env", "own"] }],
    [{ "a/x": '["@merge", "env"]' }, { "a/x": '["own"]' }, { x: ["own"] }],
    [{ "a/x": '{"env": 1, "both": 1}' }, { "a/x/both": "2" }, { x: { env: 1, both: 2 } }],
    [{ "a/x": '{"@replace": true, "env": 1}' }, { "a/x/own": "2" }, { x: { env: 1, own: 2 } }],
    [{ "a/x": "@del" }, { "a/x/own": "2" }, { x: { own: 2 } }],
    [{ "a/x/env": "1" }, { "a/x": "@del" }, {}],
    [{ "a/x/env": "1" }, { "a/x": '{"@replace": true, "own": 2}' }, { x: { own: 2 } }],
    [{ "a/maxTokens": "1" }, { "a/max_tokens": "2" }, { max_tokens: 2 }],
  ])("the environment's %j under the namespace's default %j", async (common, own, config) => {
    const parameters = { ...inProduction(common), ...below("/app/default/acme", own) };
    const { prompts } = await withParameters(parameters, undefined, NAMESPACES);
    expect(prompts.a.config).toEqual(config);
  });

  test("a namespace's default schema and secret replace the environment's whole", async () => {
    const schema = (more) => ({ "a/response_schema": JSON.stringify({ type: "object", ...more }) });
    const { prompts } = await withParameters(
      {
        ...inProduction({ ...schema({ title: "env" }), "secrets/DB/user": "env" }),
        ...below("/app/default/acme", {
          ...schema({ required: ["n"] }),
          "secrets/DB/user": "own",
          "secrets/DB/password": secure("0123"),
        }),
      },
      { "prompts/a.md": "{{ secrets.DB.user }} {{ secrets.DB.password }}" },
      NAMESPACES,
    );
    const { text, jsonSchema } = prompts.a.render();
    expect([text, jsonSchema]).toEqual(["own 0123", { type: "object", required: ["n"] }]);
  });

  test.each([
    [NAMESPACES, ["a", "b"]],
    [{ namespaces: NAMESPACES.namespaces }, ["a"]],
  ])("with %j, no namespace is taken for prompts", async (options, names) => {
    const { prompts, warnings } = await withParameters(
      inProduction({
        "a/model": "common",
        "acme/b/template": "ours",
        "other/c/template": "theirs",
        "other/a/temperature": "broken",
        "other/secrets/KEY": secure("their-key"),
      }),
      undefined,
      options,
    );
    expect([prompts.keys(), warnings]).toEqual([names, []]);
  });

  test("another namespace that is not listed sets nothing here, and gets a warning", async () => {
    const { prompts, warnings } = await withParameters(inProduction({ "other/a/model": "m" }), undefined, {
      namespace: "acme",
    });
    expect([prompts.a.config, warnings.map(({ code }) => code)]).toEqual([{}, ["PROMPT_UNMATCHED"]]);
  });

  test("a parameter named like the namespace is refused", async () => {
    const error = await failureOn(sourceOn(await ssmStandIn(inProduction({ acme: "x" })), NAMESPACES));
    expect(error.message).toMatch(/^\/app\/production\/acme: .*named like the namespace/);
  });
});

describe("secrets", () => {
  const PARAMETERS = inProduction({
    "a/model": "big",
    "a/api_key": secure("hunter22-config"),
    "secrets/SECURE": secure("@str hunter22"),
    "secrets/PLAIN": "0123456",
  });
  const FILES = { "prompts/a.md": "{{ secrets.SECURE }} {{ secrets.PLAIN }}", "prompts/b.md": "b" };

  test("they reach templates and code, and neither inspect nor the cache, which serves an outage", async () => {
    const cache = join(folderWith(), "cache.json");
    const { store, prompts } = await withParameters(PARAMETERS, FILES, { cache });
    const { text, config } = prompts.a.render();
    expect([text, config.api_key]).toEqual(["@str hunter22 0123456", "hunter22-config"]);
    expect(prompts.inspect("a").origins.api_key.source).toBe("/app/production/a/api_key");
    const shown = [prompts.inspect(), prompts.debugTrace("a"), readFileSync(cache, "utf8"), sourceOn(store)];
    expect(everythingIn(shown)).not.toMatch(/hunter22|0123456|dummy-secret-key/);

    store.stop();
    const later = await readyOn(sourceOn(store, { cache }), FILES);
    expect(later.prompts.a.config).toEqual({ model: "big" });
    expect(later.errors[0].message).toMatch(/cache file, which has none of its secrets/);
  });

  test("one parameter may hold them all", async () => {
    const parameters = inProduction({ secrets: secure('{"SECURE": "0123", "PLAIN": "@del"}') });
    expect((await withParameters(parameters, FILES)).prompts.a.render().text).toBe("0123 @del");
  });

  test("a template cannot be a SecureString", async () => {
    const { prompts } = await withParameters(inProduction({ "a/template": secure("hunter22") }));
    const error = errorOf(() => prompts.a.render());
    expect(error.message).toMatch(/^\/app\/production\/a\/template .*cannot stand/);
    expect(everythingIn(error)).not.toContain("hunter22");
  });
});

describe("the service", () => {
  const MANY = inProduction(Object.fromEntries(Array.from({ length: 35 }, (_, n) => [`a/k${n}`, String(n)])));
  const tokenOf = ({ body }) => JSON.parse(body).NextToken;

  test.each([[[]], [undefined]])("every page is read, past one that has %j", async (Parameters) => {
    const store = await ssmStandIn(MANY);
    store.intercept = (request) =>
      tokenOf(request) === "10" ? { body: { Parameters, NextToken: "10.0" } } : undefined;
    const { prompts } = await readyOn(sourceOn(store));
    expect(Object.keys(prompts.a.config)).toHaveLength(35);
  });

  test("a throttled page is asked for again, without starting over", async () => {
    const store = await ssmStandIn(MANY);
    const refusals = [1, 2].map(() => awsError("ThrottlingException", "Rate exceeded"));
    store.intercept = (request) => (tokenOf(request) === "20" ? refusals.pop() : undefined);
    const { prompts } = await readyOn(sourceOn(store));
    expect(Object.keys(prompts.a.config)).toHaveLength(35);
    expect(store.requests.map(tokenOf).filter(Boolean)).toEqual(["10", "20", "20", "20", "30"]);
  });

  test("throttling that lasts is named", async () => {
    const store = await ssmStandIn();
    store.intercept = () => awsError("ThrottlingException", "Rate exceeded");
    const source = sourceOn(store, { timeout: 1 });
    onTestFinished(source.close);
    await expect(source.load(new AbortController())).rejects.toThrow(/Rate exceeded\)\.\nPoll less often/);
  });

  test("a page that fails gives no half of the parameters", async () => {
    const { store, prompts } = await withParameters(MANY);
    store.intercept = (request) =>
      tokenOf(request) ? awsError("InternalServerError", "Oops", 500) : undefined;
    expect([await prompts.reload(), Object.keys(prompts.a.config).length]).toEqual([false, 35]);
  });

  test.each([
    [
      awsError("AccessDeniedException", "not authorized"),
      /Allow ssm:GetParametersByPath on parameter\/app\/prod/,
    ],
    [awsError("AccessDeniedException", "not authorized to perform: kms:Decrypt"), /allow kms:Decrypt/],
    [awsError("ExpiredTokenException", "expired"), /Check the AWS credentials/],
    [awsError("InvalidSignatureException", "No match.\n\nx-amz-security-token:hunter22"), /No match/],
    [{ body: '{"Parameters":[{"Value": hunter22' }, /not JSON/],
    [{ status: 502, body: "<html>hunter22</html>" }, /HTTP 502/],
    [{ raw: "HTTP/1.1 200 OK\r\nbroken hunter22\r\n\r\n" }, /could not be read/],
    [{ body: {} }, /no list of its parameters/],
  ])("the answer %j is a clear error", async (reply, message) => {
    const store = await ssmStandIn();
    store.intercept = ({ body }) => (body.includes("production") ? reply : undefined);
    const error = await failureOn(sourceOn(store));
    expect(error).toMatchObject({ code: "ERR_PROMPT_SOURCE", message: expect.stringMatching(message) });
    expect(everythingIn(error)).not.toContain("hunter22");
  });

  test("close() ends a read that hangs, and every connection of its own client", async () => {
    const store = await ssmStandIn();
    store.intercept = ({ body }) => (body.includes("production") ? { hangs: true } : undefined);
    const { prompts } = managerOn(sourceOn(store));
    const failed = expect(prompts.ready()).rejects.toThrow(/closed/);
    await eventually(() => expect(store.requests).toHaveLength(2));
    await prompts.close();
    await failed;
    await eventually(async () => expect(await store.connections()).toBe(0));
  });

  test("the user's client is used, and outlives the manager", async () => {
    const store = await ssmStandIn(inProduction({ "a/model": "big" }));
    const client = new SSMClient(store.connection);
    onTestFinished(() => client.destroy());
    const destroy = vi.spyOn(client, "destroy");
    const { prompts } = await readyOn(ssmSource({ ...BASE, client }));
    await prompts.close();
    expect([prompts.a.config.model, destroy.mock.calls]).toEqual(["big", []]);
    const { Parameters } = await client.send(new GetParametersByPathCommand({ Path: "/app/production/a" }));
    expect(Parameters).toHaveLength(1);
  });

  test("credentials may be frozen or come from a function, and the endpoint may be a URL", async () => {
    const store = await ssmStandIn(inProduction({ "a/model": "big" }));
    const keys = store.connection.credentials;
    for (const credentials of [Object.freeze({ ...keys }), async () => ({ ...keys })]) {
      const { prompts } = await readyOn(sourceOn(store, { credentials, endpoint: new URL(store.url) }));
      expect(prompts.a.config.model).toBe("big");
    }
  });
});

test.each([
  [undefined, /takes options/],
  [{ environments: [] }, /"project" .* is missing/],
  [{ project: "app" }, /"environments" .* is missing/],
  [{ ...BASE, environment: "production" }, /Did you mean "environments"/],
  [{ ...BASE, environments: [undefined] }, /"environments"/],
  [{ ...BASE, environments: "a/b" }, /"environments"/],
  [{ ...BASE, project: "my app" }, /"project"/],
  [{ ...BASE, poll: "5s" }, /"poll"/],
  [{ ...BASE, endpoint: "http://user:hunter22@127.0.0.1" }, /"endpoint"/],
  [{ ...BASE, credentials: { secretAccessKey: "hunter22" } }, /"credentials"/],
  [{ ...BASE, client: { send() {} }, region: "eu-west-1" }, /both "client" and "region"/],
  [{ ...BASE, namespace: "Acme", namespaces: ["acme"] }, /not among/],
])("the options %j are refused", (options, message) => {
  const error = errorOf(() => ssmSource(options));
  expect(error).toMatchObject({ code: "ERR_PROMPT_CONFIG_VALUE", message: expect.stringMatching(message) });
  expect(error.message).not.toContain("hunter22");
});
