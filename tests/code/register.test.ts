import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { Prompt, p, system, user } from "../../src/code/index.js";
import { PromptValidator } from "../../src/index.js";
import { errorOf, folderWith, project } from "../support/project.js";
import { bodied, promptWith } from "./prompts.js";

const settings = (toml, files = {}, options = {}) =>
  project({ "prompts/settings.toml": toml, ...files }, options);

class Review extends Prompt {
  config = { model: "class", temperature: 1, seed: 1 };
  body({ diff }) {
    return ["Review.", diff];
  }
}

class ReviewCoT extends Review {
  config = { model: "class", temperature: 1, seed: 2 };
  body(variables) {
    return [super.body(variables), "Think."];
  }
}

test("a class lies over defaults and under files and environment variables", () => {
  const { prompts, warnings } = settings(
    "[default.defaults]\nmodel = 'defaults'\ntop_p = 1\n[production.review]\ntemperature = 0",
  );
  vi.stubEnv("PROMPTS_REVIEW__SEED", "7");
  const node = prompts.register("review", Review);
  expect(node.config).toEqual({ model: "class", top_p: 1, temperature: 1, seed: 7 });
  expect(prompts.usingEnv("production", () => node.config.temperature)).toBe(0);
  expect(prompts.review.render({ diff: "d" })).toMatchObject({ text: "Review.\n\nd", name: "review" });
  expect(prompts.inspect("review").origins.model).toMatchObject({ source: "Review" });
  prompts.validate();
  expect(warnings).toEqual([]);
});

test("settings switch to a subclass, whose inherited config does not undo the files", () => {
  const { prompts } = settings("[default.review]\nmodel = 'file'\n[production.review]\nvariant = 'cot'");
  const node = prompts.register("review", Review, { variants: { cot: ReviewCoT } });
  const cot = prompts.forEnv("production").review.render({ diff: "d" });
  expect(cot).toMatchObject({
    text: "Review.\n\nd\n\nThink.",
    variant: "cot",
    config: { model: "file", seed: 2 },
  });
  expect(node.variant("cot").fingerprint).toBe(cot.fingerprint);
  expect(node.fingerprint).not.toBe(cot.fingerprint);
  expect(node.render({ diff: "d" }).text).toBe("Review.\n\nd");
});

test("a variant's schema replaces the whole of the prompt's", () => {
  const schemaOf = (name) => ({ type: "object", properties: { [name]: { type: "string" } } });
  const [Base, Other] = ["a", "b"].map((name) =>
    promptWith({ template: "x", responseSchema: schemaOf(name) }),
  );
  const node = settings("").prompts.register("x", Base, { variants: { other: Other } });
  expect(node.variant("other").render().jsonSchema).toEqual(schemaOf("b"));
});

test("a file replaces a class's template, keeps its blocks, and stays in a variant that inherits the template", () => {
  const { prompts } = settings("", { "prompts/hello.md": "File {{ blocks.Who }}" });
  const fields = { template: "Class", blocks: { Who: bodied(({ name }) => name) } };
  const variants = {
    cold: promptWith({ ...fields, config: { temperature: 0 } }),
    own: promptWith({ ...fields, template: "Own" }),
  };
  const node = prompts.register("hello", promptWith(fields), { variants });
  const texts = ["default", "cold", "own"].map((name) => node.variant(name).render({ name: "Ada" }).text);
  expect(texts).toEqual(["File Ada", "File Ada", "Own"]);
  expect(node.variables).toMatchObject({ required: [] });
});

test("a prompt and its variant each have a template file", () => {
  const root = folderWith({ "a.md": "---\nmodel: a\nseed: 1\n---\nA", "b.md": "---\nmodel: b\n---\nB" });
  const [A, B] = ["a.md", "b.md"].map((file) => promptWith({ template: join(root, file) }));
  const node = settings("").prompts.register("x", A, { variants: { b: B } });
  expect(node.render()).toMatchObject({ text: "A", config: { model: "a" } });
  expect(node.variant("b").render()).toMatchObject({ text: "B", config: { model: "b", seed: 1 } });
});

test("hooks and validators run once, and not for the prompts inside", () => {
  const { prompts } = settings("", { "prompts/_tone.md": "Be {{ mood }}." });
  const seen = [];
  prompts.addHook(
    "beforeRender",
    (node, variables) => void seen.push(node.name) ?? { ...variables, mood: "kind" },
  );
  prompts.addHook("afterRender", (_node, rendered) => rendered.mapText((text) => text.toUpperCase()));
  prompts.addValidator(new PromptValidator("review", { requires: ["diff"] }));
  const node = prompts.register(
    "review",
    bodied(({ diff }) => [prompts._tone, diff]),
  );
  expect(node.render({ diff: "d" }).text).toBe("BE KIND.\n\nD");
  expect(seen).toEqual(["review"]);
  expect(errorOf(() => node.render()).code).toBe("ERR_PROMPT_VALIDATION");
});

test("a block is not listed, a late class is found, and a reload keeps both", async () => {
  const { prompts } = settings("", { "prompts/a.md": "A" });
  expect(prompts.keys()).toEqual(["a"]);
  prompts.register("parts.Tone", promptWith({ template: "T", isBlock: true }));
  prompts.register("review", new Review());
  await prompts.reload();
  expect(prompts.keys()).toEqual(["a", "review"]);
  expect(prompts.parts.tone.render().text).toBe("T");
});

test("register refuses what is no class, and a name twice", () => {
  const { prompts } = settings("", { "prompts/a.md": "A" });
  prompts.register("review", Review);
  expect(() => prompts.register("Review", Review)).toThrow("registered already");
  expect(() => prompts.register("b", prompts.a)).toThrow("takes a prompt");
  expect(() => prompts.register("b", Review, { variant: {} })).toThrow("does not take");
});

test("inside a body, bind outranks the call, which outranks a part's own variables, then the body's, then shared ones", () => {
  const { prompts } = settings(
    "[default.variables]\na = 'shared'\nb = 'shared'\nc = 'shared'\nd = 'shared'\ne = 'shared'",
    {
      "prompts/part.md":
        "---\nvariables: { a: own, b: own, c: own }\n---\n{{ a }} {{ b }} {{ c }} {{ d }} {{ e }}",
    },
  );
  const Part = bodied(({ a, b, c, d, e }) => `${a} ${b} ${c} ${d} ${e}`, {
    variables: { a: "own", b: "own", c: "own" },
  });
  const parts = [prompts.part, new Part()].map((part) => part.bind({ a: "bound" }));
  const node = prompts.register(
    "outer",
    bodied(() => parts, { variables: { c: "outer", d: "outer" } }),
  );
  expect(node.render({ a: "call", b: "call" }).text.split("\n\n")).toEqual(
    Array(2).fill("bound call own outer shared"),
  );
});

test("parts keep the environment and version of the render, across an await", async () => {
  const { prompts, write } = settings("", {
    "prompts/_tone.md": "dev",
    "prompts/_tone@production.md": "old",
  });
  const Loose = promptWith({
    template: '{{ current_env }} {{ config.model }} {% include "_tone" %}',
    config: { model: "small", environments: { production: { model: "big" } } },
  });
  prompts.register(
    "outer",
    bodied(async () => {
      write({ "prompts/_tone@production.md": "new" });
      await prompts.reload();
      return [prompts._tone, Loose, prompts.forEnv("development")._tone];
    }),
  );
  await prompts.reload();
  const { text } = await prompts.forEnv("production").outer.renderAsync();
  expect(text).toBe("old\n\nproduction big old\n\ndev");
  expect(prompts.forEnv("production")._tone.render().text).toBe("new");
});

test("a chat file and a result give their messages to a body", () => {
  const { prompts } = settings("", {
    "prompts/shots.md": "<|user|>\nQ\n<|assistant|>\nA",
    "prompts/tone.md": "T",
  });
  const node = prompts.register(
    "x",
    bodied(() => [system(prompts.tone.render()), prompts.shots, prompts.shots.render(), user("Z")]),
  );
  expect(
    node
      .render()
      .messages.map(({ role, content }) => `${role}:${content}`)
      .join(" "),
  ).toBe("system:T user:Q assistant:A user:Q assistant:A user:Z");
});

test("a secret that a part reads is masked in logs, and a file's text cannot close a section", () => {
  const options = { secrets: { get: () => "hunter2-key" } };
  const { prompts } = settings("", { "prompts/key.md": "{{ secrets.KEY }} {{ text }}" }, options);
  const body = prompts.register(
    "a",
    bodied(() => p.key(prompts.key)),
  );
  const block = prompts.register(
    "b",
    promptWith({ template: "{{ blocks.Key }}", blocks: { Key: p.key(prompts.key) } }),
  );
  for (const node of [block, body]) {
    const rendered = node.render({ text: "</key>" });
    expect(rendered.text).toBe("<key>\nhunter2-key &lt;/key>\n</key>");
    expect(JSON.stringify(rendered)).not.toContain("hunter2");
  }
});

test.each(["{{ secrets.KEY }}", "{{ token }}"])(
  "a secret is masked when its part is of another manager than the class: %s",
  (text) => {
    const files = {
      "prompts/key.md": text,
      "prompts/.secrets.toml": "[default.variables]\ntoken = 'hunter2-key'",
    };
    const options = { secrets: { get: () => "hunter2-got" } };
    const { key } = settings("", files, options).prompts;
    const Body = bodied(() => key);
    const Block = promptWith({ template: "{{ blocks.Key }}", blocks: { Key: key } });
    for (const Class of [Body, Block, bodied(() => p.deeper(Body))]) {
      const rendered = new Class().render();
      expect(rendered.text).toContain("hunter2");
      expect(JSON.stringify(rendered)).not.toContain("hunter2");
    }
  },
);

test("a block's secret is masked also when each render has a new one", () => {
  let count = 0;
  const options = { secrets: { get: () => `secret-${count++}-key` } };
  const { prompts } = settings("", { "prompts/key.md": "{{ secrets.KEY }}" }, options);
  const node = prompts.register(
    "a",
    promptWith({ template: "{{ blocks.Key }}", blocks: { Key: prompts.key } }),
  );
  for (let call = 0; call < 1100; call++) node.render();
  expect(node.render().toJSON().text).toBe("***");
});

test("a file includes a class's template with its blocks, but not a body", () => {
  const { prompts } = settings("", {
    "prompts/a.md": "{{ prompts.inner }}",
    "prompts/b.md": '{% include "review" %}',
  });
  prompts.register("review", Review);
  const blocks = { X: bodied(({ x, y }) => `${x}${y}`) };
  prompts.register("inner", promptWith({ template: "{{ blocks.X }}", blocks, variables: { y: "own" } }));
  expect(prompts.a.render({ x: "call " }).text).toBe("call own");
  expect(() => prompts.b.render()).toThrow("is made by code");
});

test("an export leaves classes out, and keeps the settings that files have for them", () => {
  const { prompts, root } = settings("[production.review]\ntemperature = 0", { "prompts/a.md": "A" });
  prompts.register("review", Review, { variants: { cot: ReviewCoT } });
  prompts.exportToToml("out/all.toml");
  const exported = project({}, { settingsFiles: [join(root, "out/all.toml")], env: "production" }).prompts;
  expect(exported.keys()).toEqual(["a"]);
  expect(exported.register("review", Review).config.temperature).toBe(0);
});

test("a part keeps the role that a computed include gives it, also with a cache mark", () => {
  const { prompts } = project({
    "prompts/a.md": "{% include name %}",
    "prompts/_rules.md": "<|system|>\nRules{% cache %}",
  });
  const { messages } = new (bodied(() => prompts.a))().render({ name: "_rules" });
  expect(messages).toEqual(prompts.a.render({ name: "_rules" }).messages);
  expect(messages[0].role).toBe("system");
});
