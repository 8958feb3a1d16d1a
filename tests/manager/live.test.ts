import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { PromptValidator, SourceError } from "../../src/index.js";
import { errorOf, folderWith, project } from "../support/project.js";
import { eventually } from "../support/source-contract.js";

function live(files, options) {
  const made = project(files, options);
  const [changes, errors] = [[], []];
  made.prompts.on("change", (names) => changes.push(names));
  made.prompts.on("error", (error) => errors.push(error));
  onTestFinished(() => made.prompts.close());
  return { ...made, changes, errors };
}

const holding = (template, more = {}) => ({
  documents: [{ source: "row", data: { default: { a: { template } } } }],
  ...more,
});

/** A source whose content a test sets. An error is thrown, and a function is called. */
function memory(content, options = {}) {
  const source = {
    name: "memory",
    retries: 0,
    content,
    load: vi.fn((context) => {
      if (source.content instanceof Error) throw source.content;
      return typeof source.content === "function" ? source.content(context) : source.content;
    }),
    watch: (changed) => {
      source.push = (next) => {
        source.content = next;
        changed();
      };
    },
    close: vi.fn(),
    ...options,
  };
  return source;
}

describe("a reload", () => {
  const files = { "prompts/a.md": "old", "prompts/b.md": "b", "prompts/broken.md": "{% if" };

  test.each([
    ["syntax", { "prompts/b.md": "{{" }],
    ["a new prompt", { "prompts/c.md": "{% include 'gone' %}" }],
    ["a variant", { "prompts.toml": "default.b.variants.v.template = '{{'" }],
    ["another environment", { "prompts/b@test.md": "{{" }],
    ["an environment in use", { "prompts.toml": "production.b.extends = 'gone'" }],
    ["a config rule", { "prompts.toml": "default.b.temperature = 3" }],
    ["a settings file", { "prompts.toml": "[" }],
  ])("with a new error in %s is refused whole", async (_where, edit) => {
    const { prompts, write, errors, changes } = live(files, {
      validators: [new PromptValidator({ config: { temperature: { lte: 1 } } })],
    });
    await prompts.reload();
    prompts.forEnv("production").b.render();
    write({ "prompts/a.md": "new", ...edit });
    expect(await prompts.reload()).toBe(false);
    expect([prompts.a.render().text, errors.length, changes]).toEqual(["old", 1, []]);
  });

  test("is refused for a rule of an environment that is in use, though no file names it", async () => {
    const { prompts, write, errors } = live(files, {
      validators: [new PromptValidator({ env: "staging", config: { temperature: { lte: 1 } } })],
    });
    await prompts.ready();
    const staging = prompts.forEnv("staging");
    staging.b.render();
    write({ "prompts.toml": "default.b.temperature = 3" });
    expect([await prompts.reload(), staging.b.render().config, errors.length]).toEqual([false, {}, 1]);
  });

  test("is refused for a value that fails in one of the environments that only current_env tells apart", async () => {
    const { prompts, write, errors, changes } = live(files);
    await prompts.ready();
    const staging = prompts.forEnv("staging");
    staging.b.render();
    const modelInStaging = (model) =>
      write({
        "prompts.toml": `default.b.model = "@jinja {{ ${model} if current_env == 'staging' else 1 }}"`,
      });
    modelInStaging("missing");
    expect([await prompts.reload(), staging.b.render().config, errors.length]).toEqual([false, {}, 1]);
    modelInStaging("2");
    expect([await prompts.reload(), staging.b.render().config, changes]).toEqual([
      true,
      { model: "2" },
      [["b"]],
    ]);
  });

  test("goes through past an error that was there before, wherever its line has moved", async () => {
    const { prompts, write, errors, changes } = live(files);
    await prompts.reload();
    write({ "prompts/a.md": "new", "prompts/broken.md": "Still\n{% if" });
    expect(await prompts.reload()).toBe(true);
    expect([prompts.a.render().text, errors, changes]).toEqual(["new", [], [["a"]]]);
  });

  test.each([["{{"], ["{% include 'lost' %}"]])(
    "is refused for %s in a prompt that has another error, but renders",
    async (text) => {
      const { prompts, write, errors } = live({
        "prompts/a.md": "{% if x %}{% include 'gone' %}{% endif %}old",
      });
      await prompts.reload();
      write({ "prompts/a.md": text });
      expect([await prompts.reload(), prompts.a.render().text, errors.length]).toEqual([false, "old", 1]);
    },
  );

  test("goes through when it mends one of two broken rules, but not when it breaks another", async () => {
    const config = (more) => ({ "prompts.json": JSON.stringify({ default: { b: more } }) });
    const { prompts, write } = live(
      { ...files, ...config({ x: 2, y: 2 }) },
      { validators: [new PromptValidator({ config: { x: { lte: 1 }, y: { lte: 1 } } })] },
    );
    await prompts.reload();
    write(config({ x: 2, y: 1 }));
    expect(await prompts.reload()).toBe(true);
    write(config({ x: 2, y: 2 }));
    expect([await prompts.reload(), prompts.b.config.y]).toEqual([false, 1]);
  });

  test("a listener that fails is a warning, and one can be removed", async () => {
    const { prompts, write, warnings } = live(files);
    await prompts.reload();
    prompts.on("change", () => JSON.parse("{"));
    prompts.on("change", () => Promise.reject(new Error("later")));
    prompts.on("change", () => expect.unreachable())();
    write({ "prompts/a.md": "new" });
    expect(await prompts.reload()).toBe(true);
    expect(warnings.map(({ code }) => code)).toEqual(["PROMPT_RELOAD", "PROMPT_RELOAD"]);
    expect(() => prompts.on("changed", () => {})).toThrow('"change"');
  });
});

describe("sources", () => {
  const local = { "prompts/a.md": "local" };

  test("nothing is asked before ready(), and a use before it is an error", async () => {
    const source = memory(holding("remote"));
    const { prompts } = live(local, { sources: [source] });
    const node = prompts.a;
    for (const use of [() => node.render(), () => prompts.keys()]) {
      expect(errorOf(use)).toMatchObject({
        name: "SourceError",
        message: expect.stringContaining("ready()"),
      });
    }
    expect([prompts.currentEnv, source.load.mock.calls]).toEqual(["development", []]);
    await Promise.all([prompts.ready(), prompts.ready()]);
    expect([node.render().text, source.load.mock.calls.length]).toEqual(["remote", 1]);
  });

  test.each([
    [{ template: "texts/x.md" }],
    [{ template: "texts/x.mjs:text" }],
    [{ template: "x", variables: ["texts/x.mjs"] }],
    [{ template: "x", variables: ["texts/x.json"] }],
  ])("remote content cannot name a local file: %j", async (a) => {
    const files = {
      ...local,
      "texts/x.md": "x",
      "texts/x.json": "{}",
      "texts/x.mjs": "export const text = 'x';",
    };
    const { prompts } = live(files, {
      sources: [memory({ documents: [{ source: "row", data: { default: { a } } }] })],
    });
    await prompts.ready();
    expect(() => prompts.a.render()).toThrow("cannot name a local file");
  });

  test("content that replaces the files needs none, and keeps local and secret ones", async () => {
    const sources = () => [memory(holding("{{ config }}", { replacesFiles: true }))];
    const beside = { "prompts.local.toml": "default.a.n = 1", ".secrets.toml": "default.a.k = 2" };
    for (const files of [{}, { "prompts/old.md": "x", "prompts.toml": "[" }]) {
      for (const settingsFiles of [undefined, ["prompts/"], ["prompts.toml"]]) {
        const { prompts } = live({ ...beside, ...files }, { sources: sources(), settingsFiles });
        await prompts.ready();
        expect([prompts.keys(), prompts.a.render().text]).toEqual([["a"], '{"n":1,"k":2}']);
      }
    }
  });

  test("an environment that a source has not read is an error", async () => {
    const sources = () => [memory(holding("x", { environments: ["Production"] }))];
    const { prompts } = live(local, { sources: sources(), env: "production" });
    await prompts.ready();
    expect(prompts.a.render().text).toBe("x");
    expect(() => prompts.forEnv("production,eu").a.render()).toThrow(SourceError);
    await expect(live(local, { sources: sources() }).prompts.ready()).rejects.toThrow('"development"');
  });

  test.each([
    [undefined],
    [{ documents: [{ data: {} }] }],
    [{ documents: [{ source: "row", data: { template: "x" } }] }],
  ])("%j is no content", async (content) => {
    await expect(live(local, { sources: [memory(content)] }).prompts.ready()).rejects.toThrow(
      "cannot be used",
    );
  });

  test("a call times out and is aborted, ready() tries again, and a failure leaves nothing open", async () => {
    const signals = [];
    const source = memory(({ signal }) => new Promise(() => signals.push(signal)), {
      timeout: 5,
      retries: 2,
    });
    await expect(live(local, { sources: [source] }).prompts.ready()).rejects.toThrow("within 5 ms");
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true]);
    expect(source.close).toHaveBeenCalledOnce();
  });

  test("after a failure it backs off with jitter, and tells of the outage once", async () => {
    const source = memory(holding("old"));
    const { prompts, errors } = live(local, { sources: [source] });
    await prompts.ready();
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const times = [];
    source.push(() => Promise.reject(new Error(times.push(Date.now()) && "down")));
    await vi.advanceTimersByTimeAsync(120_000);
    const gaps = times.slice(1).map((time, index) => time - times[index]);
    expect(gaps[0]).toBeLessThanOrEqual(200);
    for (const gap of gaps.slice(7)) expect(gap >= 4999 && gap <= 10_000).toBe(true);
    expect(new Set(gaps.slice(7)).size).toBeGreaterThan(3);
    expect(errors).toMatchObject([{ name: "SourceError", source: "memory", cause: { message: "down" } }]);

    source.content = holding("new");
    await vi.advanceTimersByTimeAsync(10_000);
    expect(prompts.a.render().text).toBe("new");
  });

  test("a slow read is never followed by older content, and a burst of signals is one more read", async () => {
    const source = memory(holding("0"));
    const { prompts } = live(local, { sources: [source] });
    await prompts.ready();
    const waiting = [];
    source.push(() => new Promise((resolve) => waiting.push(resolve)));
    await eventually(() => expect(waiting).toHaveLength(1));
    for (const text of ["2", "3", "4"]) source.push(holding(text));
    waiting[0](holding("1"));
    await eventually(() => expect(prompts.a.render().text).toBe("4"));
    expect(source.load).toHaveBeenCalledTimes(3);
  });

  test("bad content is told of once, and holds back neither another source nor the files", async () => {
    const variables = (n) => ({ documents: [{ source: "other", data: { default: { variables: { n } } } }] });
    const [bad, other] = [memory(holding("{{ n }} {{ m }}")), memory(variables(1))];
    const { prompts, errors, write } = live({ "prompts/variables.yaml": "m: 1" }, { sources: [bad, other] });
    await prompts.ready();
    bad.push(holding("{% include 'later' %}"));
    bad.push(holding("{% include 'later' %}"));
    other.push(variables(2));
    await eventually(() => expect(prompts.a.render().text).toBe("2 1"));
    expect(errors).toMatchObject([{ name: "TemplateError", file: "row default.a.template", line: 1 }]);
    write({ "prompts/variables.yaml": "m: 2" });
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([false, "2 2"]);
    write({ "prompts/later.md": "there" });
    expect([await prompts.reload(), prompts.a.render().text]).toEqual([true, "there"]);
  });

  test("reload() takes an edit and a source's change that need each other, as one change", async () => {
    const source = memory(holding("{% include 'old' %}"));
    const { prompts, root, write, changes, errors } = live({ "prompts/old.md": "1" }, { sources: [source] });
    await prompts.ready();
    rmSync(join(root, "prompts/old.md"));
    write({ "prompts/new.md": "2" });
    source.content = holding("{% include 'new' %}");
    expect(await prompts.reload()).toBe(true);
    expect([prompts.a.render().text, changes, errors]).toEqual(["2", [["a", "new", "old"]], []]);
  });

  test("changes in two sources that need each other are taken once both are there", async () => {
    const part = (name) => ({
      documents: [{ source: "part", data: { default: { [name]: { template: name } } } }],
    });
    const [one, other] = [memory(holding("{% include 'old' %}")), memory(part("old"))];
    const { prompts, errors } = live(local, { sources: [one, other] });
    await prompts.ready();
    one.push(holding("{% include 'new' %}"));
    await eventually(() => expect(errors).toHaveLength(1));
    other.push(part("new"));
    await eventually(() => expect(prompts.a.render().text).toBe("new"));
    expect(errors).toHaveLength(1);
  });

  test("change names a prompt when a variant's text or the selected variant changes", async () => {
    const withVariant = (template, more) => ({
      documents: [
        {
          source: "row",
          data: { default: { a: { template: "x", variants: { v: { template } }, ...more } } },
        },
      ],
    });
    const source = memory(withVariant("1"));
    const { prompts, changes } = live(local, { sources: [source] });
    await prompts.ready();
    for (const more of [{}, { variant: "v" }, { variant: "v", template: "y" }]) {
      source.content = withVariant("2", more);
      await prompts.reload();
    }
    expect(changes).toEqual([["a"], ["a"], ["a"]]);
  });

  test("content that was refused for a missing secret is taken at a later read, and told of once", async () => {
    const source = memory(holding("old"), { poll: 5 });
    let key = null;
    const { prompts, errors } = live(local, { sources: [source], secrets: { get: () => key } });
    await prompts.ready();
    source.push({
      documents: [{ source: "row", data: { default: { a: { key: "@jinja {{ secrets.KEY }}" } } } }],
    });
    await eventually(() => expect(source.load.mock.calls.length).toBeGreaterThan(4));
    key = "there";
    await eventually(() => expect(prompts.a.config).toEqual({ key: "there" }));
    expect(errors).toMatchObject([{ name: "MissingSecretError" }]);
  });

  test("a release arrives though the unused folder has gone, but not past a half-written secret file", async () => {
    const release = (text) => holding(text, { replacesFiles: true });
    const source = memory(release("one"));
    const files = { ...local, ".secrets.toml": "default.a.key = 'k'" };
    const { prompts, root, write, errors } = live(files, { sources: [source], settingsFiles: undefined });
    await prompts.ready();
    rmSync(join(root, "prompts"), { recursive: true });
    source.push(release("two"));
    await eventually(() => expect(prompts.a.template).toBe("two"));
    write({ ".secrets.toml": "" });
    source.push(release("three"));
    await eventually(() => expect(errors).toMatchObject([{ file: ".secrets.toml" }]));
    expect(prompts.a.config).toEqual({ key: "k" });
  });

  test.each([[".env"], ["texts/b.md"], ["texts/v.yaml"]])(
    "a release does not arrive past a half-written %s",
    async (file) => {
      const source = memory(holding("one", { replacesFiles: true }));
      const files = {
        ".env": "PROMPTS_A__N=1",
        "prompts.local.toml": "[default.b]\ntemplate = 'texts/b.md'\nvariables = ['texts/v.yaml']",
        "texts/b.md": "{{ v }}",
        "texts/v.yaml": "v: 1",
      };
      const { prompts, write, errors } = live(files, { sources: [source], dotenv: true });
      await prompts.ready();
      write({ [file]: "" });
      source.push(holding("two", { replacesFiles: true }));
      await eventually(() => expect(errors).toMatchObject([{ file }]));
      expect([prompts.a.template, prompts.a.config.n, prompts.b.render().text]).toEqual(["one", 1, "1"]);
    },
  );

  test("close() ends a ready() that is waiting", async () => {
    const source = memory(() => new Promise(() => undefined), { timeout: 600_000, retries: 5 });
    const { prompts } = live(local, { sources: [source] });
    const refused = expect(prompts.ready()).rejects.toThrow("closed");
    await prompts.close();
    await refused;
  });

  test("close() between two tries leaves no timer", async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const { prompts } = live(local, { sources: [memory(new Error("down"), { retries: 100 })] });
    const refused = expect(prompts.ready()).rejects.toThrow("closed");
    await vi.advanceTimersByTimeAsync(30_000);
    await prompts.close();
    await refused;
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe("a cache file", () => {
  const secret = { source: "key", secret: true, data: { default: { a: { key: "hunter2" } } } };
  const withCache = (cache, content, name = "memory") => {
    const source = memory(content, { cache, name });
    return { source, ...live({ "prompts/a.md": "local" }, { sources: [source] }) };
  };
  async function filled() {
    const folder = folderWith();
    const cache = join(folder, "cache.json");
    const { prompts, source, errors } = withCache(cache, holding("first"));
    await prompts.ready();
    source.push({ documents: [...holding("good").documents, secret] });
    await eventually(() => expect(prompts.a.template).toBe("good"));
    source.push(holding("{{"));
    await eventually(() => expect(errors).toHaveLength(1));
    expect(readdirSync(folder)).toEqual(["cache.json"]);
    return cache;
  }

  test("starts a server on the last good content, without secrets, until the source is back", async () => {
    const cache = await filled();
    expect(readFileSync(cache, "utf8")).not.toContain("hunter2");
    const { prompts, source, errors } = withCache(cache, new Error("down"));
    await prompts.ready();
    expect({ ...prompts.a.render() }).toMatchObject({ text: "good", config: {} });
    expect(errors[0].message).toContain("none of its secrets");
    source.content = holding("back");
    await eventually(() => expect(prompts.a.template).toBe("back"));
  });

  test.each([
    ["does not load", { documents: [{ source: "row", data: { a: { seed: 1 } } }] }],
    ["has a broken prompt", holding("{{")],
  ])("is used when what the source holds now %s", async (_what, content) => {
    const { prompts, errors } = withCache(await filled(), content);
    await prompts.ready();
    expect([prompts.a.render().text, errors.length]).toEqual(["good", 1]);
  });

  test("stands in only for the source that is at fault", async () => {
    const keys = { documents: [secret] };
    const cache = join(folderWith(), "keys.json");
    await withCache(cache, keys, "keys").prompts.ready();
    for (const otherCache of [cache, join(folderWith(), "none yet.json")]) {
      const bad = memory(holding("{{"), { cache: await filled() });
      const { prompts, errors } = live(
        {},
        { sources: [bad, memory(keys, { name: "keys", cache: otherCache })], settingsFiles: [] },
      );
      await prompts.ready();
      expect([prompts.a.template, prompts.a.config.key]).toEqual(["good", "hunter2"]);
      expect(errors).toMatchObject([{ source: "memory" }]);
    }
  });

  test("is written at the start, though a local prompt is broken", async () => {
    const cache = join(folderWith(), "cache.json");
    const start = async (content) => {
      const { prompts } = live({ "prompts/b.md": "{{" }, { sources: [memory(content, { cache })] });
      await prompts.ready();
      return prompts.a.template;
    };
    for (const text of ["one", "two"]) {
      await start(holding(text));
      expect(await start(new Error("down"))).toBe(text);
    }
  });

  test("a listener that closes the manager on hearing of it does not get the local files", async () => {
    const { prompts } = withCache(await filled(), new Error("down"));
    prompts.on("error", () => prompts.close());
    await expect(prompts.ready()).rejects.toThrow("closed");
    expect(() => prompts.a.render()).toThrow(SourceError);
  });

  test.each([
    ["edited", (text) => text.replace("good", "evil"), "changed"],
    ["cut off", (text) => text.slice(0, 40), "cannot be used"],
    ["of a later format", (text) => text.replace(":1,", ":2,"), "format 2"],
    ["another source's", (text) => text.replace("memory", "other"), "belongs to other"],
  ])("is refused when it is %s", async (_what, change, words) => {
    const folder = folderWith({ "cache.json": change(readFileSync(await filled(), "utf8")) });
    const { prompts } = withCache(join(folder, "cache.json"), new Error("no route"));
    await expect(prompts.ready()).rejects.toThrow(new RegExp(`no route.*${words}`, "s"));
  });

  test.each([
    ["zeroed", (text) => "\0".repeat(text.length)],
    ["zeroed in its first block", (text) => "\0".repeat(64) + text.slice(64)],
    ["zeroed after its start", (text) => text.slice(0, 5).padEnd(text.length, "\0")],
    ["emptied", () => ""],
    ["cut inside its first key", (text) => text.slice(0, 7)],
    ["cut before its end", (text) => text.slice(0, -1)],
  ])("that is %s is written anew, at the start and while running", async (_what, damage) => {
    const whole = readFileSync(await filled(), "utf8");
    const cache = join(folderWith({ "cache.json": damage(whole) }), "cache.json");
    await expect(withCache(cache, new Error("down")).prompts.ready()).rejects.toThrow("zeroed or cut short");
    const { prompts, errors } = withCache(cache, { documents: [...holding("good").documents, secret] });
    await prompts.ready();
    expect(readFileSync(cache, "utf8")).toBe(whole);
    writeFileSync(cache, damage(whole));
    await prompts.reload();
    expect([readFileSync(cache, "utf8"), errors]).toEqual([whole, []]);
  });

  test("that another process has written is left alone by one whose source has not changed", async () => {
    const cache = join(folderWith(), "cache.json");
    const behind = withCache(cache, holding("older"));
    await behind.prompts.ready();
    await withCache(cache, holding("newer")).prompts.ready();
    await behind.prompts.reload();
    expect(readFileSync(cache, "utf8")).toContain("newer");
  });

  test("never takes another file's place, and failing to write it stops nothing", async () => {
    const { prompts, errors, root } = withCache("prompts/a.md", holding("remote"));
    await prompts.ready();
    expect([prompts.a.template, readFileSync(join(root, "prompts/a.md"), "utf8")]).toEqual([
      "remote",
      "local",
    ]);
    expect(errors).toMatchObject([{ message: expect.stringContaining("another file") }]);
  });
});
