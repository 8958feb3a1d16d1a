import fc from "fast-check";
import { load } from "js-yaml";
import { expect, test } from "vitest";
import { readFlatYaml } from "../../src/load/formats/flat-yaml.js";
import { YAML } from "../../src/load/formats/yaml.js";
import { DEFAULT_LIMITS } from "../../src/shared/limits.js";

/** Whether the shortcut took the text. If so, js-yaml must give the same values, and the same facts about them. */
function isTakenAlike(text) {
  const flat = readFlatYaml(text);
  if (!flat) return false;
  const scalars = [];
  // A comment sends any text to js-yaml.
  const data = YAML.parse(`${text}#\n`, DEFAULT_LIMITS, (scalar) => scalars.push(scalar) > 0);
  expect(flat, text).toEqual({ data, scalars });
  if (text !== "") expect(flat.data, text).toStrictEqual(load(text));
  return true;
}

test("usual front matter is taken", () => {
  const text = `\nmodel: openai/gpt-4.1\ntemperature: 0.2\n\nraw: false\ndescription: Sum up, briefly.\nstop: "# End: {x}"\n`;
  expect(isTakenAlike(text)).toBe(true);
});

test("every character is read as js-yaml reads it, in every place", () => {
  const characters = [...Array(256).keys(), 0x2028, 0xfeff].map((code) => String.fromCharCode(code));
  const lines = ["ab: cd\n", "a: c d\n", "a: 10.5\n", 'a: "b"\n', "a: 'b'\n", "a: b\nc: d\n"];
  const texts = lines.flatMap((line) =>
    [...line].flatMap((_, at) =>
      characters.flatMap((one) => [0, 1].map((cut) => line.slice(0, at) + one + line.slice(at + cut))),
    ),
  );
  expect(texts.filter(isTakenAlike).length).toBeGreaterThan(1500);
});

test("so are words that YAML knows, numbers and repeated keys", () => {
  const words = "true True TRUE false False null Null NULL no y NaN inf e5 constructor a b".split(" ");
  const marks = [..."019.-_ ,'\"#:", "00", "0x", "e", "123456789"];
  const value = fc.string({ unit: fc.constantFrom(...words, ...marks), minLength: 1, maxLength: 3 });
  const line = fc.tuple(fc.constantFrom(...words), value, fc.constantFrom("\n", "\n\n"));
  const texts = fc.sample(fc.array(line, { minLength: 1, maxLength: 2 }), { seed: 1, numRuns: 8000 });
  const taken = texts.filter((lines) =>
    isTakenAlike(lines.map(([key, ...rest]) => `${key}: ${rest.join("")}`).join("")),
  );
  expect(taken.length).toBeGreaterThan(500);
});
