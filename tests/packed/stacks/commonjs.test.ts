import { expect, test } from "vitest";
import { appWith, requestFor, versionsOf } from "../../support/stack.js";

const FILES = {
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      module: "commonjs",
      target: "es2022",
      strict: true,
      rootDir: "src",
      outDir: "dist",
      esModuleInterop: true,
      skipLibCheck: true,
    },
    include: ["src"],
  }),
  "jest.config.js":
    'module.exports = { preset: "ts-jest", roots: ["src"], moduleFileExtensions: ["js", "json", "ts"] };',
  "src/main.ts": `import { toOpenAIChat } from "promptconf/llm";
    import { prompts } from "./prompts.bundle";
    console.log(JSON.stringify(toOpenAIChat(prompts.triage.render({ ticket: "Refund?" }))));`,
  "src/files.test.ts": `import { writeFileSync } from "node:fs";
    import { LoadError, PromptManager } from "promptconf";
    import { Prompt } from "promptconf/code";
    import { redisSource } from "promptconf/redis";
    import { ssmSource } from "promptconf/ssm";
    import { vaultSource } from "promptconf/vault";

    test("a manager on the files runs its schema module, and watches", async () => {
      const prompts = new PromptManager({ watch: true });
      await prompts.ready();
      expect(prompts.triage.render({ ticket: "?" }).parse('{"queue":"A"}')).toEqual({ queue: "a", urgent: false });
      const changed = new Promise((resolve) => prompts.on("change", resolve));
      writeFileSync("prompts/added.md", "Added " + process.pid);
      await changed;
      expect(prompts.added.render().text).toBe("Added " + process.pid);
      await prompts.close();
    }, 60_000);

    test("the entries share one core", () => {
      class Hello extends Prompt { template = "Hi {{ current_env }}"; }
      const prompts = new PromptManager({ onWarning() {} });
      expect(prompts.usingEnv("eu", () => new Hello().render().text)).toBe("Hi eu");
      expect(() => new PromptManager("absent").keys()).toThrow(LoadError);
      for (const source of [redisSource, ssmSource, vaultSource]) expect(() => source({} as never)).toThrow(/Source\\(\\)/);
    });`,
};

test.each([
  ["29", { jest: "29.7.0", "@types/jest": "29.5.14" }],
  ["30", {}],
])("Jest %s with ts-jest, and tsc, in a CommonJS project", { timeout: 600_000 }, (_major, versions) => {
  const app = appWith(
    { scripts: { build: "tsc", test: "jest" } },
    { ...versionsOf("jest", "ts-jest", "typescript", "@types/jest", "@types/node"), ...versions },
    FILES,
  );
  app.follow("Set up");
  expect(app.follow("Jest, NestJS and CommonJS")).toMatch(/Tests: +3 passed, 3 total/);
  app.sh("npm run build");
  // As on Lambda, where `require` takes no ES module.
  for (const flag of ["", "--no-experimental-require-module"])
    expect(JSON.parse(app.sh(`node ${flag} dist/main.js`))).toEqual(requestFor("Refund?", "gpt-4o-mini"));
});

const UNDER_JSDOM = `const { toAnthropic, toOpenAIChat } = require("promptconf/llm");
  const { createPrompts, prompts } = require("./prompts.bundle.cjs");

  test("a zod schema", () => {
    const rendered = prompts.triage.render({ ticket: "Café?" });
    expect(toOpenAIChat(rendered).model).toBe("gpt-4o-mini");
    expect(rendered.parse('{"queue": "Billing"}')).toEqual({ queue: "billing", urgent: false });
  });
  test("a JSON Schema", async () => {
    expect((await prompts.plain.renderAsync()).text).toBe("a");
  });
  test("a secret", () => {
    const { secret } = createPrompts({ secrets: { get: () => "sk-é-123456" } });
    expect(secret.render().text).toBe("sk-é-123456");
    expect(JSON.stringify(secret.render())).not.toContain("123456");
  });
  test("a file", () => {
    const rendered = prompts.file.render({ url: "data:text/plain,é%20" });
    expect(JSON.stringify(toAnthropic(rendered))).toContain('"é "');
    const link = "https://example.com/a.png";
    expect(JSON.stringify(toAnthropic(prompts.file.render({ url: link })))).toContain(link);
  });`;

test.each(["29.7.0", versionsOf("jest").jest])(
  "Jest %s with babel-jest and jsdom, in a CommonJS project of JavaScript",
  { timeout: 600_000 },
  (jest) => {
    const app = appWith(
      { jest: { testEnvironment: "jsdom" } },
      { jest, "jest-environment-jsdom": jest, ...versionsOf("esbuild") },
      {
        "prompts/plain.md":
          "---\ninput_schema: { type: object, properties: { tags: { default: [a] } } }\n---\n{{ tags[0] }}",
        "prompts/secret.md": "{{ secrets.KEY }}",
        "prompts/file.md": "---\nmodel: claude-sonnet-4-5\nmax_tokens: 9\n---\n<|user|>\n{% media url %}",
        "app.test.js": UNDER_JSDOM,
        "both.js":
          'import { openBundle } from "promptconf/bundle"; console.log(openBundle, require("promptconf/bundle"));',
      },
    );
    expect(app.follow("Set up")).toContain("created  prompts.bundle.d.cts");
    expect(app.sh("jest")).toMatch(/Tests: +4 passed, 4 total/);
    const packed = app.sh(
      "esbuild both.js --bundle --platform=browser | grep -o 'promptconf/dist/bundle[a-z.]*' | sort -u",
    );
    expect(packed).toBe("promptconf/dist/bundle.js\n");
  },
);
