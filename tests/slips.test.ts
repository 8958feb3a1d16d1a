import { readdirSync, readFileSync } from "node:fs";
import { load } from "js-yaml";
import { describe, expect, test, vi } from "vitest";
import * as promptconf from "../src/index.js";
import { project } from "./support/project.js";

const exported = { ...promptconf };
const fixtures = new URL("../fixtures/", import.meta.url);

describe.each(readdirSync(fixtures).filter((file) => /^slips.*\.yaml$/.test(file)))("%s", (file) => {
  for (const sample of load(readFileSync(new URL(file, fixtures), "utf8"))) {
    test(sample.name, () => {
      for (const [name, value] of Object.entries(sample.processEnv ?? {})) vi.stubEnv(name, value);
      const settingsFiles = sample.settingsFiles ?? ["prompts/"];
      const { prompts, warnings } = project(sample.files, { settingsFiles, ...sample.options });
      const errors = [];
      const attempt = (action) => {
        try {
          return { value: action() };
        } catch (error) {
          if (!(error instanceof promptconf.PromptError)) throw error;
          errors.push(error);
          return { error };
        }
      };
      attempt(() => prompts.validate());
      const rendered =
        sample.render === false
          ? {}
          : attempt(() => prompts.get(sample.prompt ?? "a").render(sample.variables));
      const parsed =
        rendered.value && "reply" in sample ? attempt(() => rendered.value.parse(sample.reply)) : {};

      expect.hasAssertions();
      const said = [...warnings, ...errors].map(({ message }) => message);
      for (const phrase of sample.told ?? [])
        expect(said.join("\n").toLowerCase()).toContain(phrase.toLowerCase());
      if (sample.codes) expect([...new Set(warnings.map(({ code }) => code))]).toEqual(sample.codes);
      if (sample.quiet) expect(said).toEqual([]);
      for (const [field, value] of Object.entries(sample.expect ?? {}))
        expect(rendered.value?.[field] ?? rendered.error, field).toEqual(value);
      if (sample.keys) expect(prompts.keys()).toEqual(sample.keys);
      if ("parsed" in sample) expect(parsed).toEqual({ value: sample.parsed });
      if (sample.error) expect(rendered.error ?? parsed.error).toBeInstanceOf(exported[sample.error]);
    });
  }
});
