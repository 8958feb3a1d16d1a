import { describe, expect, test } from "vitest";
import { awsSecretsSource } from "../../src/stores/secret-stores/index.js";
import { DISABLED } from "./cloud-stand-ins.js";
import { everythingIn, failureOn, readyOn } from "./loopback.js";
import { sourceContract } from "./source-contract.js";

export const awsSourceOn = ({ client }, options) =>
  awsSecretsSource({ client, secretId: "app", retries: 0, timeout: 60_000, ...options });

const LAYERED = { environments: ["production"] };
const key = (KEY) => JSON.stringify({ KEY });
const textOn = async (source) =>
  (await readyOn(source, { "prompts/a.md": "{{ secrets.KEY }}" })).prompts.a.render().text;

/**
 * What must hold for the stand-in and for moto. `start(secrets)` gives a store with those secrets, a `client`,
 * `replace(secrets)`, `versionId(number)`, `stop()` and `resume()`.
 */
export function awsSecretsCases(name, start) {
  sourceContract(name, async () => {
    const store = await start({});
    const secretOf = ([section, model]) => [`app/${section}`, JSON.stringify({ "a--model": model })];
    return {
      ...store,
      put: (models) => store.replace(Object.fromEntries(Object.entries(models).map(secretOf))),
      options: () => ({ env: "production", sources: [awsSourceOn(store, { ...LAYERED, poll: 50 })] }),
      origin: /^app\/production$/,
    };
  });

  describe(name, () => {
    test("one secret serves every environment, with plain keys, levels and tables", async () => {
      const data = { KEY: "0123", "a--temperature": "0.2", "a--api_key": "1234", variables: { count: 2 } };
      const { prompts, warnings } = await readyOn(awsSourceOn(await start({ app: JSON.stringify(data) })), {
        "prompts/a.md": "{{ secrets.KEY }} {{ count + 1 }}",
      });
      const { text, config } = prompts.forEnv("staging").a.render();
      expect([text, config]).toEqual(["0123 3", { temperature: 0.2, api_key: "1234" }]);
      expect(prompts.inspect("a").origins.api_key).toMatchObject({ source: "app", value: "***" });
      expect(warnings.filter(({ code }) => code !== "PROMPT_UNKNOWN_ENV")).toEqual([]);
    });

    test("it reads the current version, a labelled one, a pinned one, and binary JSON", async () => {
      const store = await start({ app: ["one", "two", "three"].map(key), bytes: Buffer.from(key("é")) });
      const choices = [
        {},
        { versionStage: "AWSPREVIOUS" },
        { versionId: store.versionId(1) },
        { secretId: "bytes" },
      ];
      expect(await Promise.all(choices.map((options) => textOn(awsSourceOn(store, options))))).toEqual([
        "three",
        "two",
        "one",
        "é",
      ]);
    });

    test("a prefix and a delimiter choose and part the keys", async () => {
      const store = await start({
        app: JSON.stringify({ APP_a__model: "ours", OTHER_a__seed: "x", APP_KEY: "k" }),
      });
      const { prompts, warnings } = await readyOn(awsSourceOn(store, { prefix: "APP_", delimiter: "__" }));
      expect([prompts.a.config, warnings]).toEqual([{ model: "ours" }, []]);
    });

    const withDefault = (production) => ({ "app/default": key("hunter22"), "app/production": production });
    test.each([
      ["no secret", {}, {}, /There is no secret app\./],
      [
        "no secret for any environment",
        { app: key("x") },
        LAYERED,
        /no secret app\/default or app\/production/,
      ],
      [
        "a secret with no version",
        withDefault([]),
        LAYERED,
        /app\/production could not be read.*\nStore a value/,
      ],
      [
        "a secret that is being deleted",
        withDefault(DISABLED),
        LAYERED,
        /app\/production could not be read.*\nRestore it/,
      ],
      [
        "a version that is not there",
        { app: key("x") },
        { versionId: "9".repeat(32) },
        /a version that it has/,
      ],
      ["plain text", { app: "hunter22" }, {}, /holds no JSON object/],
      ["JSON that is cut off", { app: '{"KEY": "hunter22' }, {}, /holds no JSON object/],
      ["a number that would lose digits", { app: '{"KEY": 12345678901234567890}' }, {}, /would lose digits/],
      ["a value of the wrong type", { app: '{"a--seed": "hunter22"}' }, {}, /must be a number/],
    ])("%s is a clear error", async (_what, secrets, options, message) => {
      const error = await failureOn(awsSourceOn(await start(secrets), options));
      expect(error).toMatchObject({
        code: expect.stringMatching(/^ERR_PROMPT_/),
        message: expect.stringMatching(message),
      });
      expect(everythingIn(error)).not.toContain("hunter22");
    });
  });
}
