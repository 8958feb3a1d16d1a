import { existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { ConfigValueError, LoadError, TemplateError } from "../../src/index.js";
import { generateTypes } from "../../src/tools/typegen/generate.js";
import { HEADER, stateOf, writeTypes } from "../../src/tools/typegen/output-file.js";
import { errorOf, folderWith } from "../support/project.js";

function generate(files, { options, ...request } = {}) {
  const root = folderWith(files);
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  const text = generateTypes({
    options: { settingsFiles: "prompts/", root, onWarning, ...options },
    out: join(root, "src", "prompts.gen.ts"),
    ...request,
  });
  return { root, text, warnings, flat: text.replace(/\s+/g, " ") };
}

const SHARED = {
  "prompts/a.md": '---\napi_key: "@jinja {{ secrets.KEY }}"\n---\n{{ user }} {{ company }} {{ secrets.KEY }}',
  "prompts/a/config.md": "Its name is a member's, whose value needs a secret.",
};

test("local files, secrets, .env and PROMPTS_ variables change nothing", () => {
  const bare = generate(SHARED);
  expect(bare.flat).toContain("a: PromptNode<{ company: Value; user: Value; }");
  vi.stubEnv("PROMPTS_VARIABLES__COMPANY", "Acme");
  vi.stubEnv("PROMPTS_A__TEMPLATE", "{{ other }}");
  vi.stubEnv("ENV_FOR_PROMPTS", "production");
  const mine = generate(
    {
      ...SHARED,
      "prompts/a.local.md": "{{ mine }}",
      "prompts/draft.local.md": "Draft",
      "prompts.local.toml": '[default.variables]\nuser = "me"',
      "prompts/.secrets.toml": "\0encrypted",
      ".env": "PROMPTS_VARIABLES__USER=me",
    },
    { options: { dotenv: true, settingsFiles: ["prompts/", "absent.local.toml", ".secrets.yaml"] } },
  );
  expect(mine.text).toBe(bare.text);
});

test("autoExport writes nothing meanwhile", () => {
  const { root } = generate(SHARED, { options: { autoExport: true } });
  expect(readdirSync(root)).toEqual(["prompts"]);
});

test("a variable that one environment lacks a value for is required", () => {
  const { flat } = generate({
    "prompts/a.md": "{{ always }} {{ sometimes }}",
    "prompts/variables.toml": "[default]\nalways = 1\n[production]\nsometimes = 1",
  });
  expect(flat).toContain("{ always?: unknown; sometimes: Value; }");
});

test("options give values, globals and leniency", () => {
  const files = { "prompts/a.md": "{{ company }} {{ now() }} {{ user }}" };
  const options = { variables: { company: "Acme" }, globals: { now: () => 1 } };
  expect(generate(files, { options }).flat).toContain("{ company?: unknown; now?: unknown; user: Value; }");
  expect(generate(files, { options: { undefined: "empty" } }).flat).toContain("user?: unknown");
});

test("a schema from the options is translated, each side by itself", () => {
  const Reply = z.object({ score: z.number().default(0) });
  const files = { "prompts/a.md": "---\ninput_schema: Reply\nresponse_schema: Reply\n---\n{{ score }}" };
  const { flat } = generate(files, { options: { schemas: { Reply } } });
  expect(flat).toContain("type ReplyInput = { score?: number | undefined; }");
  expect(flat).toContain("type ReplyOutput = { score: number; }");
});

test("a provided variable is optional where it is declared, and a stray one gets a warning", () => {
  const files = { "prompts/a/b.md": "{{ user }}", "prompts/c.md": "{{ user }}" };
  const { flat, warnings } = generate(files, { provided: ["a.*:user", "usre"] });
  expect(flat).toContain('"a.b": PromptNode<{ user?: unknown; }');
  expect(flat).toContain("c: PromptNode<{ user: Value; }");
  expect(warnings).toEqual([expect.stringContaining("--provided usre matches no variable")]);
});

test("environments with similar names in front matter give no warning", () => {
  const { warnings } = generate({
    "prompts/a.md": "---\nenvironments: { region1: { model: a } }\n---\nA",
    "prompts/b.md": "---\nenvironments: { region2: { model: b } }\n---\nB",
  });
  expect(warnings).toEqual([]);
});

test("a schema takes the spelling that it has at run time, and a parent without a template is kept", () => {
  const { flat } = generate(
    { "prompts/user_card.md": "Card", "prompts/base.md": "---\nmodel: m\n---\n" },
    { options: { schemas: { UserCard: { type: "object" }, keys: { type: "object" } } } },
  );
  expect(flat.match(/readonly (?:UserCard|keys): \w+/g)).toEqual(["readonly UserCard: JsonSchema"]);
  expect(flat).toContain("base: PromptNode<NoVariables,");
});

test("a description stays one comment", () => {
  const description = JSON.stringify("ends */ early\n@deprecated\u2028\u202enow");
  const { text } = generate({ "prompts/a.md": `---\ndescription: ${description}\n---\nA` });
  expect(text).toContain("  /** ends *\\/ early &#64;deprecated now */\n  readonly a:");
});

test.each([
  [TemplateError, { "prompts/a@production.md": "A\n{{ user" }, "prompts/a@production.md", 2],
  [ConfigValueError, { "prompts/a.md": "---\nresponse_schema: Nope\n---\nA" }, "prompts/a.md", 2],
])("a broken prompt in any environment is an error with its place (%#)", (kind, files, file, line) => {
  const error = errorOf(() => generate(files));
  expect(error).toBeInstanceOf(kind);
  expect(error).toMatchObject({ file, line });
});

const TEXT = `${HEADER}\nexport {};\n`;

test("a current file is not touched, whatever its line ends", () => {
  const path = join(folderWith({ "a.ts": `\uFEFF${TEXT.replaceAll("\n", "\r\n")}` }), "a.ts");
  const { ino } = statSync(path);
  expect(stateOf(path, `${TEXT}//`)).toBe("stale");
  expect(writeTypes(path, TEXT)).toBe(false);
  expect(statSync(path).ino).toBe(ino);
});

test.each(["export const mine = 1;\n", ""])("a file of the user's is left alone (%j)", (mine) => {
  const path = join(folderWith({ "a.ts": mine }), "a.ts");
  expect(errorOf(() => writeTypes(path, TEXT))).toBeInstanceOf(LoadError);
  expect(readFileSync(path, "utf8")).toBe(mine);
});

test("a folder in the way is a LoadError", () => {
  const root = folderWith({ "a.ts/kept": "" });
  expect(errorOf(() => writeTypes(join(root, "a.ts"), TEXT))).toBeInstanceOf(LoadError);
  expect(existsSync(join(root, "a.ts/kept"))).toBe(true);
});

test("a link is written through", () => {
  const root = folderWith({ "real.ts": HEADER });
  symlinkSync("real.ts", join(root, "link.ts"));
  writeTypes(join(root, "link.ts"), TEXT);
  expect(lstatSync(join(root, "link.ts")).isSymbolicLink()).toBe(true);
  expect(readFileSync(join(root, "real.ts"), "utf8")).toBe(TEXT);
});
