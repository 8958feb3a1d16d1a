import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { errorOf, project } from "../support/project.js";

const files = {
  "prompts/a.md":
    "---\nmaxTokens: 8\nextra: { keep: 1 }\nversion: 2\ntags: [x]\n---\n{{ greeting }}, {{ user }}",
  "prompts/chat.md": "<|system|>\nBe kind.\n<|user|>\n{{ q }}{% media 'https://example.com/a.png' %}",
};

describe("a node", () => {
  test("bind gives values that a call overrides, and changes nothing else", () => {
    const { prompts } = project(files);
    const given = { greeting: "Hi", user: "Ada" };
    const bound = prompts.a.bind(given);
    given.greeting = "changed later";
    expect(bound.render({ user: "Bo", greeting: undefined }).text).toBe("Hi, Bo");
    expect(bound.render().text).toBe("Hi, Ada");
    expect(errorOf(() => prompts.a.render()).missing).toEqual(["greeting", "user"]);
  });

  test("with() merges literal values under the first spelling", () => {
    const { prompts } = project(files);
    const extra = { note: "@del", list: ["@merge"], computed: "@jinja {{ 1 }}" };
    const node = prompts.a
      .with({ extra, seed: undefined })
      .withMaxTokens(9)
      .withModel("m")
      .withTemperature(0);
    extra.list.push("changed later");
    expect(node.config).toEqual({
      maxTokens: 9,
      extra: { keep: 1, note: "@del", list: ["@merge"], computed: "@jinja {{ 1 }}" },
      model: "m",
      temperature: 0,
    });
    expect(prompts.a.config).toEqual({ maxTokens: 8, extra: { keep: 1 } });
  });

  test("with() refuses reserved keys, __proto__ and cycles", () => {
    const { a } = project(files).prompts;
    const cycle = {};
    cycle.self = cycle;
    for (const key of ["template", "responseSchema", "Extends", "raw"])
      expect(() => a.with({ [key]: "x" })).toThrow("reserved");
    expect(() => a.with(JSON.parse('{ "x": { "__proto__": {} } }'))).toThrow("__proto__");
    expect(() => a.with(cycle)).toThrow("limits.depth");
    expect(() => a.withModel(undefined)).toThrow("a model's name");
    expect(() => a.withTemperature("0.2")).toThrow("a finite number");
  });

  test("variables may be a Map or an instance, but not a list or text", () => {
    const { a } = project(files).prompts;
    class Request {
      #user = "Ada";
      greeting = "Hi";
      get user() {
        return this.#user;
      }
    }
    class Failing extends Request {
      get plan() {
        throw new Error("not loaded");
      }
    }
    expect(() => a.render(new Failing())).toThrow('"plan" cannot be read: not loaded');
    expect(a.render(new Request()).text).toBe("Hi, Ada");
    expect(a.render(new Map(Object.entries({ greeting: "Hi", user: "Bo" }))).text).toBe("Hi, Bo");
    for (const wrong of ["Ada", ["Ada"], null, Promise.resolve({})])
      expect(() => a.render(wrong)).toThrow("must be an object");
  });

  test("variables tells what a caller must give from what has a value or is only tested", () => {
    const { prompts } = project(
      {
        "prompts/a.md":
          "---\nvariables: { own: 1 }\n---\n{{ q }}{{ own }}{{ shared }}{{ today }}{{ f() }}{% if note %}{{ note }}{% endif %}{% include 'b' %}",
        "prompts/b.md": "---\nvariables: { inner: 1 }\n---\n{{ user }}{{ inner }}",
      },
      { variables: { shared: 1 }, globals: { f: () => 1 } },
    );
    expect(prompts.a.variables).toEqual({
      required: ["q", "user"],
      optional: ["inner", "note", "own", "shared"],
    });
    expect(prompts.a.bind({ q: 1 }).variables.required).toEqual(["user"]);
  });

  test("renderAsync awaits promised variables, and render names it", async () => {
    const { a } = project(files).prompts;
    expect(
      (await a.bind({ greeting: Promise.resolve("Hi") }).renderAsync({ user: Promise.resolve("Ada") })).text,
    ).toBe("Hi, Ada");
    const failing = () => ({
      greeting: Promise.reject(new Error("one")),
      user: Promise.reject(new Error("two")),
    });
    await expect(a.renderAsync(failing())).rejects.toThrow("one");
    expect(() => a.render(failing())).toThrow(/"greeting".*renderAsync/s);
    await expect(a.renderAsync("wrong")).rejects.toThrow("must be an object");
  });
});

describe("a result", () => {
  test("its data survives spread and JSON, without the variables", () => {
    const rendered = project(files).prompts.a.render({ greeting: "Hé", user: "😀", unused: "private" });
    const data = {
      text: "Hé, 😀",
      messages: [{ role: "user", content: "Hé, 😀" }],
      config: { maxTokens: 8, extra: { keep: 1 } },
      hash: createHash("sha256").update("Hé, 😀").digest("hex"),
      fingerprint: expect.stringMatching(/^[0-9a-f]{64}$/),
      name: "a",
      env: "development",
      meta: { version: 2, tags: ["x"] },
      revision: rendered.revision,
    };
    expect({ ...rendered }).toEqual(data);
    expect(JSON.parse(JSON.stringify(rendered))).toEqual(data);
    expect([`${rendered}`, rendered.variables.unused]).toEqual(["Hé, 😀", "private"]);
    for (const part of [
      rendered,
      rendered.messages,
      rendered.messages[0],
      rendered.config.extra,
      rendered.meta.tags,
    ]) {
      expect(Object.isFrozen(part)).toBe(true);
    }
  });

  test("it prints as its text in another prompt", () => {
    const { a } = project(files).prompts;
    expect(a.render({ greeting: a.render({ greeting: 1, user: 2 }), user: 3 }).text).toBe("1, 2, 3");
  });

  test("rerender starts from the caller's variables, in the same environment, and runs the hooks again", () => {
    const { prompts } = project(files);
    prompts.addHook("beforeRender", (_node, variables) => ({
      ...variables,
      greeting: `${variables.greeting}!`,
    }));
    const given = { greeting: "Hi", user: "Ada" };
    const first = prompts.usingEnv("test", () => prompts.a.withModel("m").render(given));
    given.greeting = "changed later";
    expect(first.rerender({ user: "Bo" })).toMatchObject({
      text: "Hi!, Bo",
      env: "test",
      config: { model: "m" },
    });
    expect(first.text).toBe("Hi!, Ada");
  });

  test("mapText changes each message, and keeps media", () => {
    const rendered = project(files).prompts.chat.render({ q: "Why?" });
    const changed = rendered.mapText((text, { role }) => `${role}: ${text}`);
    expect(changed.text).toBe("system: Be kind.\n\nuser: Why?");
    expect(changed.messages[1].content).toMatchObject([{ text: "user: Why?" }, { type: "media" }]);
    expect(changed.hash).toBe(createHash("sha256").update(changed.text).digest("hex"));
    expect(() => rendered.mapText(async (text) => text)).toThrow("synchronously");
  });
});

test("rerender has what the promises of an earlier renderAsync gave", async () => {
  const { prompts } = project({ "prompts/a.md": "{{ x }} {{ y }}" });
  const rendered = await prompts.a.renderAsync({ x: Promise.resolve("late"), y: 1 });
  expect(rendered.rerender({ y: 2 }).text).toBe("late 2");
});

test("a wrong number is shown in its error", () => {
  const { prompts } = project({ "prompts/a.md": "x" });
  expect(() => prompts.a.withTemperature(Number.NaN)).toThrow("but was given NaN.");
});

test.each([
  ["{% include 'a' %} {{ prompts.a }}", "big small"],
  ["{{ prompts.a }} {% include 'a' %}", "small big"],
])("a variant that uses its own prompt in both ways gives each its config: %s", (template, text) => {
  const variants = JSON.stringify({ v: { model: "big", template } });
  const { prompts } = project({
    "prompts/a.md": `---\nmodel: small\nvariants: ${variants}\n---\n{{ config.model }}`,
  });
  expect(prompts.a.variant("v").render().text).toBe(text);
});
