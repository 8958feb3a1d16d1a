import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../support/free-port.js";
import { appWith, eventually, requestFor, versionsOf } from "../../support/stack.js";
import { launchBrowser } from "../../support/studio.js";

const FILES = {
  "tsconfig.json": "{}",
  "src/server.ts":
    'import { requestFor } from "./triage";\nconsole.log(JSON.stringify(requestFor("Refund?")));',
  "index.html": '<script type="module" src="/src/page.ts"></script>',
  "src/page.ts": `import { prompts } from "./prompts.bundle";
    import { requestFor } from "./triage";
    const render = () => prompts.triage.render({ ticket: "?" });
    const refusal = (work) => { try { prompts.usingEnv("eu", work); } catch (error) { return error.message; } };
    globalThis.result = {
      request: requestFor("Refund?"),
      parsed: render().parse('{"queue":"Billing"}'),
      envs: [prompts.usingEnv("eu", render).env, (await prompts.forEnv("eu").triage.renderAsync({ ticket: "?" })).env],
      refusals: [refusal(async () => {}), refusal(() => Promise.resolve())],
    };`,
};

test("Vite: the server build runs from a copy, and the page works in dev and built", {
  timeout: 600_000,
}, async () => {
  const app = appWith(
    { type: "module", scripts: { dev: "vite --host 127.0.0.1", build: "vite build" } },
    versionsOf("vite"),
    FILES,
  );
  expect(app.follow("Set up")).toContain('import { prompts } from "./prompts.bundle";');
  app.follow("Vite");
  const production = requestFor("Refund?", "gpt-4o");
  const build = (flags) =>
    expect(app.sh(`npm run build -- ${flags}`)).not.toMatch(/warn|externalized|\(!\)/i);

  build("--ssr src/server.ts");
  expect(JSON.parse(app.sh("node dist/server.js"))).toEqual(production);
  app.write({ "whole.config.js": "export default { ssr: { noExternal: true } };" });
  build("--ssr src/server.ts --config whole.config.js");
  expect(JSON.parse(app.deploy("dist").sh("mv server.js server.mjs; node server.mjs"))).toEqual(production);

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const port = await freePort();
  const expectPage = async (script, request) => {
    const server = app.start(`${script} --port ${port} --strictPort`);
    const page = await browser.newPage();
    const complaints = [];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => message.type() === "warning" && complaints.push(message.text()));
    await eventually(() => page.goto(`http://127.0.0.1:${port}/`)).toBeTruthy();
    await eventually(() => page.evaluate("globalThis.result")).toEqual({
      request,
      parsed: { queue: "billing", urgent: false },
      envs: ["eu", "eu"],
      refusals: [expect.stringContaining("forEnv"), expect.stringContaining("forEnv")],
    });
    expect(complaints.filter((text) => !text.includes("PROMPT_UNKNOWN_ENV"))).toEqual([]);
    await page.close();
    await server.stop();
  };
  build("");
  await expectPage("npx vite preview --host 127.0.0.1", production);
  await expectPage("npm run dev --", requestFor("Refund?", "gpt-4o-mini"));
});
