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
