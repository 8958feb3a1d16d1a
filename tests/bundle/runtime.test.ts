import { symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { Prompt, p } from "../../src/code/index.js";
import * as promptconf from "../../src/index.js";
import { toOpenAIChat } from "../../src/llm/index.js";
import { checkout } from "../support/npm.js";
import { errorOf, folderWith } from "../support/project.js";
import * as harness from "./harness.js";

const LAYERED = {
  "prompts/a.md": "Hi {{ user }}",
  "prompts.toml":
    "[default.a]\nmodel = 'small'\ntemperature = 1\n[production.a]\nmodel = 'big'\n[eu.a]\nregion = 'eu'",
};
const user = { user: "Ada" };

const { dataOf, evaluate } = harness;

describe.each(harness.KINDS)("%s", (_kind, kind) => {
  const bundled = (files, options, request) => harness.bundled(files, options, { ...kind, ...request });
  const build = (root) => harness.build(root, {}, kind);

  describe("the contract of a source, as far as it applies to one that never changes", () => {
    test("it layers environments over the default section", () => {
      const { prompts, onFiles } = bundled(LAYERED);
      for (const env of ["default", "production", "production,eu", "EU, production", "unknown"])
        expect(dataOf(prompts.forEnv(env).a.render(user))).toEqual(
          dataOf(onFiles.forEnv(env).a.render(user)),
        );
      expect(prompts.forEnv("production,eu").a.config).toEqual({
        model: "big",
        temperature: 1,
        region: "eu",
      });
    });

    test("ready(), reload() and close() change nothing, and it still renders", async () => {
      const { prompts } = bundled(LAYERED);
      const heard = vi.fn();
      prompts.on("change", heard);
      prompts.on("error", heard);
      await prompts.ready();
      prompts.validate();
      expect(await prompts.reload()).toBe(true);
      await prompts.close();
      expect(prompts.a.render(user).text).toBe("Hi Ada");
      expect(heard).not.toHaveBeenCalled();
      expect(() => prompts.exportToToml("out.toml")).toThrow(/has no file system|cannot be exported/);
    });
  });

  describe("the platform's variables", () => {
    test("a template reads only those that secrets.env allows", () => {
      const { createPrompts } = bundled({ "prompts/a.md": "{{ secrets[name] }}" });
      const processEnv = { KEY: "k-1", OTHER: "o-1" };
      const read = (secrets, name) => createPrompts({ processEnv, secrets }).a.render({ name }).text;
      expect([read({ env: ["KEY"] }, "KEY"), read({ get: () => "g-1" }, "KEY")]).toEqual(["k-1", "g-1"]);
      expect(() => read({ env: ["KEY"] }, "OTHER")).toThrow(promptconf.MissingSecretError);
      expect(() => read(undefined, "KEY")).toThrow(promptconf.MissingSecretError);
      expect(() => read({ env: true }, "toString")).toThrow(promptconf.TemplateError);
    });
  });

  describe("code", () => {
    test("hooks and validators run, and belong to one manager", () => {
      const { prompts, createPrompts, runtime } = bundled(LAYERED);
      const afterLoad = vi.fn();
      const hooked = createPrompts({
        hooks: {
          beforeRender: (_node, variables) => ({ user: "Bo", ...variables }),
          afterRender: [1, 2].map((n) => (_node, rendered) => rendered.mapText((text) => text + n)),
          afterLoad,
        },
        validators: [new runtime.PromptValidator("a", { maxTokens: 5 })],
      });
      expect([hooked.a.render().text, prompts.a.render(user).text]).toEqual(["Hi Bo12", "Hi Ada"]);
      expect(afterLoad).toHaveBeenCalledExactlyOnceWith(hooked);
      expect(() => hooked.a.render({ user: "many words ".repeat(9) })).toThrow(promptconf.ValidationError);
    });

    test("a validator from the root entry holds too", () => {
      const { prompts } = bundled(LAYERED);
      prompts.addValidator(new promptconf.PromptValidator("a", { requires: ["id"], env: "production" }));
      expect(prompts.a.render(user).text).toBe("Hi Ada");
      expect(() => prompts.forEnv("production").a.render(user)).toThrow('"id" is required');
    });

    test("a filter or function of the build must be given again, and no built-in stands in for it", () => {
      const code = { filters: { upper: (text) => `<${text}>` }, globals: { now: () => "noon" } };
      const files = { "prompts/a.md": "{{ 'x' | upper }}", "prompts/b.md": "{{ now() }} {{ 'X' | lower }}" };
      const { prompts, createPrompts, leftOut } = bundled(files, code);
      expect(leftOut).toEqual(['the filter "upper"', 'the function "globals.now" of the options']);
      expect(() => prompts.a.render()).toThrow('The filter "upper" is code');
      expect(() => prompts.b.render()).toThrow('The function "globals.now" of the options is code');
      const given = createPrompts(code);
      expect([given.a.render().text, given.b.render().text]).toEqual(["<x>", "noon x"]);
      expect(() => createPrompts({ filters: { lower: String } })).toThrow('"lower" comes too late');
    });
  });

  describe("schemas", () => {
    const FILES = { "prompts/a.md": "---\ninput_schema: In\n---\n{{ value }}" };
    const withInput = (schema) => bundled(FILES, { schemas: { In: schema } });

    test("a plain zod schema accepts, refuses and trims as it does itself", () => {
      const Item = z.object({ b: z.int().min(0), a: z.union([z.string().max(3), z.null()]).optional() });
      const { prompts, onFiles, leftOut } = withInput(
        z.object({ value: z.array(Item.meta({ id: "Item" }).nullable()).max(2) }),
      );
      const leaf = fc.constantFrom(1, -1, 1.5, "a", "long", null, true);
      const item = fc.oneof(leaf, fc.record({ extra: leaf, a: leaf, b: fc.integer() }, { requiredKeys: [] }));
      const outcome = (manager, value) => {
        try {
          return manager.a.render({ value }).text;
        } catch (error) {
          return error.code;
        }
      };
      const agree = (value) => outcome(prompts, value) === outcome(onFiles, value);
      fc.assert(fc.property(fc.array(item, { maxLength: 3 }), agree), { seed: 8, numRuns: 500 });
      expect(outcome(prompts, [{ extra: 1, a: "x", b: 2 }])).toBe('[{"b":2,"a":"x"}]');
      expect(leftOut).toEqual([]);
    });

    test.each([
      ["a transform", z.object({ value: z.string().transform((text) => `${text}!`) })],
      ["trim", z.object({ value: z.string().trim() })],
      ["a refinement", z.object({ value: z.string() }).refine(() => true)],
      ["a default", z.object({ value: z.string().default(() => "today") })],
      ["coercion", z.object({ value: z.coerce.string() })],
      ["zod/mini", mini.object({ value: mini.string().check(mini.trim()) })],
    ])("one with %s must be given, and then gives what the files do", (_what, In) => {
      const { prompts, createPrompts, onFiles, leftOut } = withInput(In);
      expect(leftOut).toEqual([
        'the checks of the schema "In" of the options, since no schema module exports it',
      ]);
      expect(() => prompts.a.render({ value: " x " })).toThrow("createPrompts({ schemas })");
      expect(dataOf(createPrompts({ schemas: { In } }).a.render({ value: " x " }))).toEqual(
        dataOf(onFiles.a.render({ value: " x " })),
      );
    });

    test("those of a module print, and one that two modules export is still one", () => {
      const root = folderWith({
        "prompts/a.md": "---\nresponse_schema: Reply\n---\n{{ Reply }}",
        "prompts/schemas.ts": 'export { Reply } from "../reply.mjs"; export const other = new WeakMap();',
        "prompts/more.schema.ts": 'export { Reply } from "../reply.mjs";',
        "reply.mjs": 'import { z } from "zod"; export const Reply = z.object({ n: z.number() });',
      });
      symlinkSync(join(checkout, "node_modules"), join(root, "node_modules"), "junction");
      const rendered = evaluate(build(root).text).prompts.a.render();
      expect(dataOf(rendered)).toEqual(dataOf(new promptconf.PromptManager({ root }).a.render()));
      expect(rendered.parse('{"n":1}')).toEqual({ n: 1 });
      expect(() => rendered.parse('{"n":"1"}')).toThrow(promptconf.ResponseError);
    });

    test("a JSON Schema that comes at run time needs --json-schema", () => {
      const parse = (request) =>
        bundled(LAYERED, {}, request).prompts.a.withSchema({ type: "array" }).render(user).parse("[1]");
      expect(() => parse({})).toThrow("Build it again with --json-schema");
      expect(parse({ jsonSchema: true })).toEqual([1]);
    });
  });

  describe("validators", () => {
    const files = {
      "prompts/a.md":
        "---\nlevel: '1'\nkey: '@jinja {{ secrets.KEY }}'\nvariables: { user: Ada }\n---\n{{ user }}",
    };
    const secrets = { get: () => "sk-123456" };

    test("one from the root entry sets, casts and checks as it does on the files", () => {
      const config = {
        level: { cast: Number },
        model: { default: "small" },
        key: { cast: (key) => key.slice(3) },
      };
      const validators = [new promptconf.PromptValidator({ requires: "user", config })];
      const { createPrompts, onFiles } = bundled(files, { secrets, validators });
      const prompts = createPrompts({ secrets, validators });
      expect(prompts.a.config).toEqual({ level: 1, key: "123456", model: "small" });
      expect(prompts.a.render().toJSON()).toEqual(onFiles.a.render().toJSON());
      expect(prompts.a.render().toJSON().config.key).toBe("***");
      prompts.addValidator(new promptconf.PromptValidator({ config: { stop: { mustExist: true } } }));
      expect(() => prompts.validate()).toThrow("config.stop must be set");
    });

    test("validate() masks a secret in a schema's message", () => {
      const { createPrompts, runtime } = bundled(files);
      const key = z.string().refine(() => false, { error: ({ input }) => `got ${input}` });
      const validators = [new runtime.PromptValidator({ config: { key } })];
      expect(() => createPrompts({ secrets, validators }).validate()).toThrow("config.key: got ***");
    });

    test("validate() checks the default beside a selected variant", () => {
      const { prompts, runtime } = bundled({
        "prompts/a.md": "---\nvariant: v\nvariants: { v: { seed: 1 } }\n---\nHi",
      });
      prompts.addValidator(new runtime.PromptValidator({ config: { seed: { mustExist: true } } }));
      expect(() => prompts.validate()).toThrow("config.seed must be set");
    });
  });

  test("a given schema replaces the build's under a prompt's own spelling too, and none at all is no error", () => {
    const { createPrompts } = bundled({
      "prompts/a.md": "---\nresponse_schema: Answer\n---\nHi",
      "prompts/answer.schema.json": '{"type":"object"}',
    });
    const answer = { type: "string" };
    expect(createPrompts({ schemas: { answer } }).a.render().jsonSchema).toEqual(answer);
    expect(bundled(LAYERED).createPrompts({ schemas: {} }).a.render(user).text).toBe("Hi Ada");
  });

  test.each([
    [{}, { processEnv: { NODE_ENV: "production" } }, ["PROMPT_UNCHOSEN_ENV"]],
    [{}, { processEnv: { NODE_ENV: "production", ENV_FOR_PROMPTS: "development" } }, []],
    [{}, { processEnv: { NODE_ENV: "production" }, env: "development" }, []],
    [{}, { processEnv: { NODE_ENV: "staging" } }, []],
    [{ silence: ["PROMPT_UNCHOSEN_ENV"] }, { processEnv: { NODE_ENV: "production" } }, []],
    [{}, { env: "prodution" }, ["PROMPT_UNKNOWN_ENV"]],
    [{ silence: ["PROMPT_UNKNOWN_ENV"] }, { env: "prodution" }, []],
  ])("built with %j and given %j, it warns of its environment: %j", (built, given, codes) => {
    const onWarning = vi.fn();
    bundled(LAYERED, built)
      .createPrompts({ ...given, onWarning })
      .a.render(user);
    expect(onWarning.mock.calls.map(([{ code }]) => code)).toEqual(codes);
  });

  test.each([
    (key) => ({ description: key }),
    (key) => ({ response_schema: { type: "string", description: key } }),
  ])("an environment variable is refused beside the config too: %s", (defaultsWith) => {
    vi.stubEnv("MY_KEY", "sk-0123456789abcdef");
    expect(() => bundled(LAYERED, { defaults: defaultsWith(process.env.MY_KEY) })).toThrow("variable MY_KEY");
  });

  test("a file's description may hold a variable's value by chance, beside other values from code", () => {
    vi.stubEnv("REPOSITORY", "acme/support-desk");
    const files = { "prompts/a.md": "---\ndescription: For acme/support-desk\n---\nHi" };
    expect(bundled(files, { defaults: { seed: 1 } }).prompts.a.meta.description).toBe(
      "For acme/support-desk",
    );
  });

  test("errors have their file, line and caret", () => {
    const { prompts, onFiles } = bundled({
      "prompts/a.md": "---\nseed: 1\n---\n\nOne\nTwo {{ gone }}",
      "prompts.toml": '[default.b]\ntemplate = """\n\nOne\nTwo {{ gone }}\n"""',
    });
    for (const name of ["a", "b"])
      expect(errorOf(() => prompts[name].render()).message).toBe(
        errorOf(() => onFiles[name].render()).message,
      );
  });

  test("an error of one entry is an instance of the other entries' classes, and of no others", () => {
    const { prompts, runtime } = bundled({ "prompts/a.md": "{{ user }}" });
    const kindsOf = (error, entry) =>
      Object.keys(entry).filter((name) => name.endsWith("Error") && error instanceof entry[name]);
    const missing = errorOf(() => prompts.a.render());
    expect(kindsOf(missing, promptconf).sort()).toEqual([
      "MissingVariableError",
      "PromptError",
      "TemplateError",
    ]);
    const refused = errorOf(() => toOpenAIChat(prompts.a.render(user)));
    expect(kindsOf(refused, runtime).sort()).toEqual(["ConfigValueError", "PromptError"]);
    class Mine extends runtime.TemplateError {}
    expect([missing, new Mine("x"), null].map((error) => error instanceof Mine)).toEqual([
      false,
      true,
      false,
    ]);
  });
});

describe("what only the full kind has", () => {
  const { bundled } = harness;

  test("it says where a value came from", () => {
    expect(bundled(LAYERED).prompts.forEnv("production").inspect("a").origins.model).toMatchObject({
      source: "prompts.toml",
      section: "production",
    });
  });

  test("the platform's variables lie over the bundle, as text or as a Worker's JSON values, and bindings are passed over", () => {
    vi.stubEnv("PROMPTS_A__MODEL", "from-process");
    const { prompts, createPrompts } = bundled(LAYERED);
    const processEnv = {
      ENV_FOR_PROMPTS: "production",
      PROMPTS_A__TEMPERATURE: 0.5,
      PROMPTS_OVERRIDES__STOP: ["END"],
      PROMPTS_VARIABLES__USER: "Bo",
      PROMPTS_A__STORE: new (class KvNamespace {})(),
    };
    const { text, config } = createPrompts({ processEnv }).a.render();
    expect([text, config]).toEqual(["Hi Bo", { model: "big", temperature: 0.5, stop: ["END"] }]);
    expect(prompts.a.config.model).toBe("from-process");
    expect(createPrompts({ envPrefix: false }).a.config.model).toBe("small");
  });

  test.each([
    ["PROMPTS_A__TEMPLATE", "Bye {{ user }}"],
    ["PROMPTS_A__MODEL", "@jinja {{ current_env }}"],
  ])("%s=%s needs a compiler, which is a clear error", (name, value) => {
    const prompts = bundled(LAYERED).createPrompts({ processEnv: { [name]: value } });
    const error = errorOf(() => prompts.a.render(user));
    expect(error).toMatchObject({ code: "ERR_PROMPT_TEMPLATE", file: name });
    expect(error.message).toContain("a bundle has no compiler");
  });

  test("a class with a body can be registered, and one with a template needs a compiler", () => {
    const { prompts, onFiles } = bundled(LAYERED);
    class Made extends Prompt {
      body({ note }) {
        return [p.note(note)];
      }
    }
    const [inBundle, expected] = [prompts, onFiles].map((manager) =>
      dataOf(manager.register("made", Made).render({ note: "{{ x }}" })),
    );
    expect(inBundle).toEqual(expected);
    expect(inBundle.text).toContain("{{ x }}");
    class Written extends Prompt {
      template = "Bye {{ user }}";
    }
    expect(() => prompts.register("written", Written).render(user)).toThrow("a bundle has no compiler");
  });

  test("defaults and variables lie over those of the build", () => {
    const built = { defaults: { max_tokens: 1, seed: 1 }, variables: { x: 1, y: 1 } };
    const { createPrompts } = bundled({ "prompts/a.md": "{{ x }}{{ y }}" }, built);
    const { text, config } = createPrompts({
      defaults: { maxTokens: 2, seed: undefined },
      variables: { y: 2 },
    }).a.render();
    expect([text, config]).toEqual(["12", { seed: 1, maxTokens: 2 }]);
  });

  test.each([
    [{ watch: true }, '"watch" is no option'],
    [{ filter: {} }, 'Did you mean "filters"'],
    [{ env: { KEY: "k" } }, '"processEnv"'],
    [{ secrets: { dir: "/run/secrets" } }, "reads no files"],
    [{ hooks: { beforeRendr: () => {} } }, "beforeRender"],
    [{ limits: { depth: -1 } }, "limits.depth"],
    ["production", "takes options"],
  ])("the options %j are refused", (options, words) => {
    const error = errorOf(() => bundled(LAYERED).createPrompts(options));
    expect(error).toMatchObject({ code: "ERR_PROMPT_CONFIG_VALUE", message: expect.stringContaining(words) });
  });
});
