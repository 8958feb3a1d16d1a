import { readFileSync } from "node:fs";
import { load } from "js-yaml";
import { describe, expect, test } from "vitest";
import { imported, turnsOf } from "./harness.js";

const cases = load(readFileSync(new URL("../../fixtures/import.yaml", import.meta.url), "utf8"));

describe("fixtures/import.yaml", () => {
  test.each(cases.map((one) => [one.name, one]))("%s", (_, one) => {
    const { report, prompts, read } = imported(one.files, { from: one.from });
    const findings = Object.entries(report).flatMap(([file, { findings }]) =>
      findings.map(({ severity, line, message }) => ({ severity, told: `${file}:${line}: ${message}` })),
    );
    const told = (wanted) => findings.filter(({ severity }) => severity === wanted).map(({ told }) => told);
    expect(told("error")).toEqual((one.errors ?? []).map((error) => expect.stringContaining(error)));
    for (const note of one.notes ?? []) expect(told("note").join("\n")).toContain(note);
    for (const note of one.notNoted ?? []) expect(told("note").join("\n")).not.toContain(note);
    for (const [path, text] of Object.entries(one.writes ?? {})) expect(read(path)).toBe(text);
    for (const { prompt = "p", variant = "default", variables, turns, config, fails } of one.renders ?? []) {
      const render = () => prompts[prompt].variant(variant).render(variables);
      if (fails) expect(render).toThrow(fails);
      if (turns) expect(turnsOf(render())).toEqual(turns);
      if (config) expect(render().config).toEqual(config);
    }
  });
});
