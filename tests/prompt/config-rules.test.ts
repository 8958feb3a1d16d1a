import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { PromptValidator, ValidationError } from "../../src/index.js";
import { bundled, KINDS } from "../bundle/harness.js";
import { errorOf, project } from "../support/project.js";

const files = {
  "prompts/a.md":
    "---\nmaxTokens: '80'\nseed: '@jinja {{ 3 + 4 }}'\nflag: 'false'\nnone: null\n---\n{{ config.model }}",
  "prompts/b.md": "{{ prompts.a }}",
};
const config = {
  model: { default: "small" },
  max_tokens: { cast: Number, default: 1, lte: 100 },
  seed: { cast: Number },
  flag: { cast: Boolean },
  none: { cast: Number, default: 1 },
  "retry.after": { default: ({ maxTokens }) => `${maxTokens * 2}`, cast: Number },
};
const expected = { model: "small", maxTokens: 80, seed: 7, flag: false, none: null, retry: { after: 160 } };
const withRules = (rules, more = files) => project(more, { validators: [new PromptValidator("a", rules)] });

describe("default and cast", () => {
  test("set the config of nodes, results, templates and nested prompts", () => {
    const { prompts } = withRules({ config });
    expect(prompts.a.config).toEqual(expected);
    expect(prompts.a.render()).toMatchObject({ text: "small", config: expected });
    expect(prompts.b.render().text).toBe("small");
    expect(prompts.b.config).toEqual({});
    expect(prompts.a.with({ seed: "as given" }).render().config.seed).toBe("as given");
    expect(prompts.a.fingerprint).not.toBe(project(files).prompts.a.fingerprint);
  });

  test("show in inspect", () => {
    const { prompts } = withRules({ config });
    const { origins, history } = prompts.inspect("a");
    expect(origins.maxTokens).toMatchObject({
      layer: "overrides",
      source: "a validator's cast",
      value: 80,
      overrode: [{ source: "prompts/a.md", value: "80" }],
    });
    expect(origins["retry.after"]).toMatchObject({ source: "a validator's default", value: 160 });
    expect(history.at(-1)).toMatchObject({ source: expect.stringContaining("a validator"), active: true });
    expect(prompts.debugTrace("a")).toMatch(/model +"small" +a validator's default\n/);
  });

  test("follow addValidator, its removal, env and reloads, and cast once", async () => {
    const { prompts, write } = project({ "prompts/a.md": "---\nwait: 2\n---\nx" });
    const node = prompts.forEnv("production").a;
    expect(node.config).toEqual({ wait: 2 });
    const rule = new PromptValidator({ env: "production", config: { wait: { cast: (n) => n * 1000 } } });
    prompts.addValidator(rule.and(new PromptValidator({ requires: [] })))();
    const remove = prompts.addValidator(rule.and(rule));
    expect([node.config.wait, prompts.a.config.wait]).toEqual([2000, 2]);
    write({ "prompts/other.md": "y" });
    await prompts.reload();
    expect(node.with({ ...node.config }).render().config.wait).toBe(2000);
    remove();
    expect(node.render().config.wait).toBe(2);
  });

  test("a value that cannot be cast fails a render and a reload, unless with() replaces it", async () => {
    const rules = { config: { seed: { cast: Number } } };
    const broken = { "prompts/a.md": "---\nseed: many\n---\nx" };
    const { prompts } = withRules(rules, broken);
    expect(errorOf(() => prompts.a.render()).details).toEqual([
      {
        prompt: "a",
        validator: "config",
        key: "seed",
        issue: 'config.seed cannot be cast: that gives NaN; it is "many"',
      },
    ]);
    expect(prompts.a.with({ seed: 1 }).render().config).toEqual({ seed: 1 });

    const live = withRules(rules);
    live.prompts.validate();
    live.prompts.on("error", () => {});
    live.write(broken);
    expect(await live.prompts.reload()).toBe(false);
    expect(live.prompts.a.config.seed).toBe(7);
  });

  test("a secret stays one, and out of the fingerprint", () => {
    const rules = {
      config: { pin: { cast: Number, default: 0 }, auth: { default: ({ key }) => key && `Bearer ${key}` } },
    };
    const shared = { "prompts/a.md": "x" };
    const secrets = (pin) => ({
      ...shared,
      ".secrets.toml": `[default.a]\npin = "${pin}"\nkey = "sk-hunter2"`,
    });
    const { prompts } = withRules(rules, secrets("987654"));
    expect(prompts.a.config).toEqual({ pin: 987654, key: "sk-hunter2", auth: "Bearer sk-hunter2" });
    expect(JSON.stringify([prompts.inspect("a"), prompts.a.render(), prompts.a])).not.toMatch(
      /987654|hunter/,
    );
    expect(prompts.a.fingerprint).toBe(withRules(rules, shared).prompts.a.fingerprint);
    const failing = withRules({ config: { pin: { cast: JSON.parse } } }, secrets("x98765"));
    expect(errorOf(() => failing.prompts.a.render()).message).toBe(
      'a (config): config.pin cannot be cast; it is "***"',
    );
  });

  test("are refused where they could not apply", () => {
    const setting = new PromptValidator({ config: { model: { default: "m" } } });
    expect(() => setting.or(new PromptValidator())).toThrow("cannot go with or()");
    expect(() => new PromptValidator({ when: () => true, config })).toThrow("cannot go with when");
    expect(() => new PromptValidator({ when: setting })).toThrow("cannot go with when");
    expect(() => new PromptValidator({ config: { template: { default: "x" } } })).toThrow("reserved key");
    const { prompts } = withRules({ config: { "flag.inner": { default: 1 } } });
    expect(() => prompts.a.render()).toThrow('"flag" is no table');
  });

  test.each(KINDS)("work in %s", (_kind, request) => {
    const { createPrompts, runtime } = bundled(files, {}, request);
    const rule = new runtime.PromptValidator("a", { config });
    const given = createPrompts({ validators: [rule], onWarning() {} }).a.render();
    expect(given).toMatchObject({
      config: expected,
      fingerprint: withRules({ config }).prompts.a.fingerprint,
    });
    const later = createPrompts({ onWarning() {} });
    expect(later.a.config.seed).toBe("7");
    later.addValidator(rule);
    expect(later.a.config).toEqual(expected);
  });
});

test.each([
  ["zod", z.object({ maxTokens: z.number() })],
  ["Valibot", v.object({ maxTokens: v.number() })],
])("one %s schema checks a whole config, and changes nothing", (_library, schema) => {
  const { prompts } = withRules({ config: schema });
  expect(errorOf(() => prompts.validate()).details).toMatchObject([{ prompt: "a", key: "maxTokens" }]);
  expect(prompts.a.with({ maxTokens: 1, model: "m" }).render().config).toMatchObject({
    maxTokens: 1,
    flag: "false",
  });
});

test("a validator may throw a ValidationError with just a message", () => {
  expect(new ValidationError("too long").message).toBe("too long");
  class Short extends PromptValidator {
    validate() {
      throw new ValidationError("too long");
    }
  }
  const { prompts } = project({ "prompts/a.md": "x" }, { validators: [new Short()] });
  expect(errorOf(() => prompts.a.render())).toMatchObject({
    name: "ValidationError",
    message: "a (Short): too long",
    details: [{ prompt: "a", validator: "Short", issue: "too long" }],
  });
});
