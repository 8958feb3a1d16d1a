import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { startStudio } from "../support/studio.js";
import { openServer as open, until } from "../support/studio-session.js";

test("it answers only to its own name and its own page", async () => {
  const { url, port, send, post } = await open({ "prompts/a.md": "Text" });
  const status = async (path, headers) => (await send(path, { headers })).status;
  expect(url).toBe(`http://127.0.0.1:${port}/`);
  for (const path of ["/", "/main.js", "/api/catalog", "/api/problems"]) {
    expect(await status(path, { host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(200);
    for (const host of ["other.example", `localhost.other.example:${port}`, "127.0.0.1.other.example"])
      expect(await status(path, { host })).toBe(403);
    for (const origin of ["http://other.example", "null", "http://127.0.0.1:1", `http://localhost:${port}`])
      expect(await status(path, { origin })).toBe(403);
  }
  expect(await status("/api/versions", { origin: "http://other.example" })).toBe(403);
  expect(await status("/api/catalog", { "sec-fetch-site": "same-site" })).toBe(403);
  expect(await status("/?prompt=a", { "sec-fetch-site": "cross-site" })).toBe(200);
  for (const path of ["/prompts/a.md", "/../package.json", "//main.js"]) expect(await status(path)).toBe(404);

  const body = '{"name":"a","env":"test"}';
  expect((await post(body)).status).toBe(200);
  expect((await post(body, { origin: "http://other.example" })).status).toBe(403);
  expect((await post(body, { "content-type": "text/plain" })).status).toBe(415);
  for (const odd of ["{", "null", '{"name":1,"env":"test"}', '{"name":"a","env":"test","values":[]}'])
    expect((await post(odd)).status).toBe(400);
  expect((await post(" ".repeat(17 * 2 ** 20))).status).toBe(413);
  expect((await send("/")).headers["content-security-policy"]).toMatch(
    /^default-src 'none'; script-src 'self';/,
  );
});

test("no reply holds a secret, a piece of one, or a figure that depends on one", async () => {
  const replies = async (key, pin) => {
    const { get, preview } = await open({
      "prompts/plain.md": "No secret here.",
      "prompts/cut.md":
        "{{ secrets.KEY[:7] }} {{ secrets.KEY | reverse }} {{ pin }} {{ config.api_key | upper }}",
      "prompts/computed.md": '---\nauth: "@jinja Bearer {{ secrets.KEY }}"\n---\n{{ config.auth[7:12] }}',
      "prompts/fails.md": "{{ {}[secrets.KEY[:7]].x }}",
      "prompts/.secrets.toml": `[default.secrets]\nKEY = "${key}"\n[default.variables]\npin = "${pin}"\n[default.defaults]\napi_key = "${key}"`,
    });
    const previews = await Promise.all(["plain", "cut", "computed", "fails"].map((name) => preview(name)));
    return { previews, prompts: (await get("catalog")).prompts, problems: await get("problems") };
  };
  const [one, other] = await Promise.all([
    replies("sk-first-key", "42"),
    replies("pk-a-much-longer-second-key", "7"),
  ]);
  expect(one).toEqual(other);
  const [plain, cut, computed, fails] = one.previews;
  expect(plain.output.hash).toMatch(/^[0-9a-f]{64}$/);
  expect(cut.output.messages[0].content).toBe("*** *** *** ***");
  expect([cut.output.hash, computed.output.hash]).toEqual([undefined, undefined]);
  expect(computed.config.map(({ value }) => value)).toEqual(["***", "***"]);
  expect(fails.problem.line).toBe(1);
});

test("a secret is masked where a stand-in will not do, in a hook's error, and in its own broken file", async () => {
  const { preview, get, save } = await open(
    {
      "prompts/sum.md": "{{ secrets.LIMIT + 0 }} for {{ secrets.TOKEN }}",
      "prompts/hooked.md": "{{ secrets.TOKEN }}",
      "prompts/.secrets.toml": "[default.secrets]\nLIMIT = 9876",
      "app.mjs": `import { PromptManager } from "promptconf";
        export const prompts = new PromptManager({ secrets: { env: ["TOKEN"] } });
        prompts.addHook("afterRender", ({ name }, { text }) => {
          if (name === "hooked" && text !== "***") throw new Error("Refused " + text);
        });`,
    },
    ["--config", "app.mjs"],
    { TOKEN: "planted-token" },
  );
  const { output } = await preview("sum");
  expect([output.messages[0].content, output.hash]).toEqual(["*** for ***", undefined]);
  expect((await preview("hooked")).problem.summary).toBe("Refused ***");
  save({ "prompts/.secrets.toml": '[default.secrets]\nNEW = "planted-new' });
  await until(async () => (await get("catalog")).failure?.line).toBe(2);
  expect(JSON.stringify([await get("catalog"), await get("problems"), await preview("sum")])).not.toContain(
    "planted",
  );
});

test("a writer who lacks a secret can still read the prompt, and is told", async () => {
  const { preview, get } = await open({
    "prompts/a.md": '---\nkey: "@jinja {{ secrets.KEY }}"\n---\nC+++ {{ secrets.KEY }}',
  });
  const { output, missingSecret, config } = await preview("a");
  expect([output.messages[0].content, output.hash]).toEqual(["C+++ ***", undefined]);
  expect(missingSecret).toBe('The secret "KEY" is missing.');
  expect(config).toMatchObject([{ key: "key", value: "***" }]);
  expect(await get("problems")).toEqual([]);
});

test("with --config it has the application's hooks and sources, follows saves, and writes nothing", async () => {
  const app = `import { PromptManager } from "promptconf";
    import { Prompt } from "promptconf/code";
    const data = { default: { remote: { template: "From afar" } } };
    const source = { name: "mock", cache: "cache.json", load: () => ({ documents: [{ source: "v1", data }] }) };
    export const prompts = new PromptManager("texts/", {
      autoExport: true, watch: true, sources: [source], filters: { loud: (text: string) => text + "!" },
    });
    prompts.addHook("beforeRender", (_node, given) => ({ ...given, sign: prompts.get("sign").template }));
    prompts.register("coded", class Coded extends Prompt { body({ who }: any) { return "For " + who; } });
    await prompts.ready();`;
  const { root, shown, save, get } = await open(
    { "app.mts": app, "texts/a.md": "{{ current_env | loud }} {{ sign }}", "texts/sign.md": "Ada" },
    ["--config", "app.mts:prompts", "--env", "staging"],
  );
  expect((await get("catalog")).env).toBe("staging");
  expect(await Promise.all(["a", "remote"].map((name) => shown(name)))).toEqual([
    "development! Ada",
    "From afar",
  ]);
  expect(await shown("coded", { extra: { who: "you" } })).toBe("For you");
  save({ "texts/sign.md": "Grace" });
  await until(() => shown("a")).toBe("development! Grace");
  save({ "texts/a.md": "\n\n{% endif %}" });
  await until(() => shown("a")).toBe("texts/a.md:3");
  save({ "app.mts": `${app}\n` });
  await until(async () => (await get("problems")).at(-1).summary).toContain("Restart the studio");
  expect(readdirSync(root, { recursive: true }).sort()).toEqual([
    "app.mts",
    "texts",
    "texts/a.md",
    "texts/sign.md",
  ]);
});

test("it starts when the application's module fails on a broken prompt, and runs it again after a save", async () => {
  const { shown, save, errors } = await open(
    {
      "app.mjs": 'export { prompts } from "./inner.mjs";',
      "inner.mjs": `import { PromptManager } from "promptconf";
        export const prompts = new PromptManager("deep/texts/");
        prompts.validate();`,
      "deep/texts/a.md": "One\n{{ two",
    },
    ["--config", "app.mjs"],
  );
  expect(await shown("a")).toBe("deep/texts/a.md:2");
  await until(errors).toContain("error: deep/texts/a.md:2");
  save({ "deep/texts/a.md": "Mended" });
  await until(() => shown("a")).toBe("Mended");
  save({ "deep/texts/a.md": "And again" });
  await until(() => shown("a")).toBe("And again");
});

test("it starts while a source is down, and follows the source once it is up", async () => {
  const { get, shown, save } = await open(
    {
      "prompts/a.md": "Text",
      "app.mjs": `import { readFileSync } from "node:fs";
        import { PromptManager } from "promptconf";
        const data = () => ({ default: { a: { template: readFileSync("remote", "utf8") } } });
        const load = () => ({ documents: [{ source: "v1", data: data() }] });
        export const prompts = new PromptManager({ sources: [{ name: "mock", retries: 0, poll: 50, load }] });`,
    },
    ["--config", "app.mjs"],
  );
  expect((await get("catalog")).failure.summary).toContain("mock: It could not be read");
  for (const remote of ["First", "Second"]) {
    save({ remote });
    await until(() => shown("a")).toBe(remote);
  }
});

test("under a release it shows the files that it edits, and the release when it has none to edit", async () => {
  const app = {
    "app.mjs": `import { PromptManager } from "promptconf";
      const documents = [{ source: "v1", data: { default: { a: { template: "Released" } } } }];
      const source = { name: "mock", load: () => ({ replacesFiles: true, documents }) };
      export const prompts = new PromptManager({ sources: [source] });`,
  };
  const files = { ...app, "prompts/a.md": "Saved" };
  const { shown, save, call } = await open(files, ["--config", "app.mjs"]);
  expect(await shown("a")).toBe("Saved");
  const typed = await call("preview", { name: "a", env: "development", drafts: { "prompts/a.md": "Typed" } });
  expect(typed.data.output.messages[0].content).toBe("Typed");
  save({ "prompts/a.md": "Saved again" });
  await until(() => shown("a")).toBe("Saved again");
  for (const [given, ...flags] of [[files, "--read-only"], [app]])
    expect(await (await open(given, ["--config", "app.mjs", ...flags])).shown("a")).toBe("Released");
});

test("without --port, a second studio finds a port of its own", async () => {
  const { bin, root } = installedProject({ "prompts/a.md": "Text" });
  const urls = [];
  for (const _ of [1, 2]) {
    const { url, stop } = await startStudio(bin, root, []);
    onTestFinished(stop);
    urls.push(url);
  }
  expect(urls[1]).not.toBe(urls[0]);
  expect((await fetch(urls[1])).status).toBe(200);
});

test("it waits for a folder that is not there yet", async () => {
  const { get, shown, save } = await open({}, ["--files", "later/texts/"]);
  expect((await get("catalog")).failure.severity).toBe("error");
  save({ "later/texts/a.md": "Here" });
  await until(() => shown("a")).toBe("Here");
});

test("a wrong flag or a port in use ends it with a remedy", async () => {
  const { cli, port } = await open({ "prompts/a.md": "Text" });
  for (const [args, message] of [
    [["--port", port], `Port ${port} is in use. Choose another`],
    [["--port", "70000"], "from 0 to 65535"],
    [["--config", "none.js"], "none.js, which is not a file"],
  ])
    expect(cli(["studio", ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("the page's libraries are inside it, with their licences", () => {
  const modules = join(inject("packed").app, "node_modules");
  expect(readdirSync(modules)).not.toContain("preact");
  const licences = readFileSync(join(modules, "promptconf/dist/THIRD-PARTY-LICENSES.txt"), "utf8");
  for (const name of ["preact", "diff"]) expect(licences).toMatch(new RegExp(`^${name} \\d`, "m"));
});
