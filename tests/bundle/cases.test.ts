import { readdirSync, readFileSync } from "node:fs";
import { load } from "js-yaml";
import { describe, expect, test, vi } from "vitest";
import { PromptError, TemplateError } from "../../src/index.js";
import { neededParts } from "../../src/tools/build/needed-parts.js";
import { folderWith, project } from "../support/project.js";
import { templateOf } from "../template/harness.js";
import { build, bundled, dataOf, evaluate, KINDS } from "./harness.js";

const fixtures = new URL("../../fixtures/", import.meta.url);
const named = (pattern) => readdirSync(fixtures).filter((file) => pattern.test(file));
const read = (file) => readFileSync(new URL(file, fixtures), "utf8");

const isPrivate = (path) => /\.local[.@]|(?:^|\/)\.(?:secrets|env)\b/i.test(path);

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    return { error: error.name, file: error.file, line: error.line };
  }
}

const withKinds = (rows) => KINDS.flatMap((kind) => rows.map((row) => [...kind, ...row]));

describe.each(withKinds(named(/^files.*\.yaml$/).map((file) => [file])))(
  "%s (%j) of %s",
  (_kind, request, file) => {
    for (const sample of load(read(file))) {
      test(`${sample.area}: ${sample.name}`, () => {
        const { settingsFiles = ["prompts/"], processEnv = {}, prompt = "a", variables } = sample;
        const {
          env,
          secrets: { dir: _dir, ...secrets } = {},
          dotenv: _dotenv,
          ...rest
        } = sample.options ?? {};
        const options = { settingsFiles, ...rest, secrets };
        // The bundle is built beside the local and secret files, and must give what a checkout without them gives.
        const shared = Object.entries(sample.files).filter(([path]) => !isPrivate(path));
        const { prompts: onFiles } = project(Object.fromEntries(shared), { ...options, env });
        const built = outcomeOf(() =>
          build(folderWith(sample.files), options, {
            ...request,
            env:
              (request.lean && (env ?? processEnv.ENV_FOR_PROMPTS)?.toLowerCase().replaceAll(" ", "")) ||
              undefined,
          }),
        );
        if (built.error) {
          const faultIn = (name) => outcomeOf(() => onFiles.forEnv(name).validate())?.error;
          expect(
            ["development", "production", "test", "staging"].some(faultIn) || onFiles.keys().length === 0,
          ).toBe(true);
          return;
        }

        for (const [name, value] of Object.entries(processEnv)) vi.stubEnv(name, value);
        const inBundle = evaluate(built.text).createPrompts({ env, onWarning: () => {} });
        const all = (prompts) => () => ({
          rendered: dataOf(prompts.get(prompt).render(variables)),
          needs: prompts.get(prompt).variables,
          keys: prompts.keys(),
          inspection: request.lean || prompts.inspect(prompt),
        });
        const needsCompiler = Object.entries(processEnv).some(
          ([name, value]) => /__TEMPLATE$/i.test(name) || value.startsWith("@jinja "),
        );
        const expected = outcomeOf(all(onFiles));
        const hasOverrides = Object.keys(processEnv).some((name) =>
          new RegExp(`^${options.envPrefix ?? "PROMPTS"}_?_.*__`, "i").test(name),
        );
        if (request.lean && hasOverrides)
          expect(all(inBundle)).toThrow("A lean bundle cannot apply the variable");
        else if (needsCompiler && !expected.error) expect(all(inBundle)).toThrow("a bundle has no compiler");
        else if (built.leftOut.some((what) => what.startsWith("the function")))
          expect(all(inBundle)).toThrow("is code, which the bundle does not have");
        else expect(outcomeOf(all(inBundle))).toEqual(expected);
      });
    }
  },
);

/** Cases that need the same options and the same parts share a bundle, so that each runs on no more than its own. */
function jinjaGroups() {
  const groups = new Map();
  for (const one of named(/^jinja.*\.json$/).flatMap((file) => JSON.parse(read(file)))) {
    const texts = [one.template, ...Object.values(one.files ?? {})];
    const uses = outcomeOf(() => texts.map((text) => templateOf(text, one.options).compiled.uses));
    // A template that does not compile stops the build, and a file's leading blank lines are dropped.
    if (uses.error || texts.some((text) => /^[ \t]*\n|\r|\n\n$/.test(text))) continue;
    if (one.text === undefined && /{%-? *(?:include|extends|import|from)\b|super\(/.test(one.template))
      continue;
    const key = JSON.stringify([one.options, neededParts(uses, false, [])]);
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  return [...groups];
}

test.each(withKinds(jinjaGroups()))(
  "Jinja2's answers through %s (%j) with %s",
  (_kind, request, _key, cases) => {
    const files = cases.flatMap(({ template, files = {} }, index) =>
      Object.entries({ ...files, main: template }).map(([name, text]) => [
        `prompts/case${index}/${name.replace(/\.(?:md|txt|j2)$/, "")}.md`,
        text,
      ]),
    );
    const { prompts } = bundled(
      Object.fromEntries(files),
      { frontMatter: false, ...cases[0].options },
      request,
    );
    for (const [index, { template, variables, text }] of cases.entries()) {
      const render = () => prompts.get(`case${index}.main`).render(variables).text;
      if (text === undefined) expect(render, template).toThrow(TemplateError);
      else expect(render(), template).toBe(text);
    }
  },
);
