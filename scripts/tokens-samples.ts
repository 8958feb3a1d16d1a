// Text to judge the token estimate on. None of it was used to fit the weights: keep it so.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { tokenizer } from "../src/llm/index.js";
import { estimateTokens } from "../src/runtime/budget/estimate-tokens.js";

const SAMPLE = /.{500}/gsu;
const MOST_SAMPLES_A_FILE = 50;

function installed(path: string): string {
  const places = ["..", "../integration"].map(
    (from) => new URL(`${from}/node_modules/${path}`, import.meta.url),
  );
  return readFileSync(places.find((place) => existsSync(place)) ?? path, "utf8");
}

/** Markdown without its code, links and markup. */
function proseOf(markdown: string): string {
  const bare = markdown.replace(
    /```.*?```|<[^>]*>|\]\([^)]*\)|^\[[^\n]*?\]:[^\n]*|https?:\S+|[[\]*#`|]/gms,
    "",
  );
  const lines = bare.split("\n").map((line) => line.trim());
  return lines.filter((line) => /\p{L}.{20}/u.test(line)).join("\n");
}

const readmes = (...packages: string[]): string[] =>
  packages.map((name) => proseOf(installed(`${name}/README.md`)));

/** Biome's README and zod's messages in a language, without the lines that are not in its script. */
function translations(script: RegExp, readmeCodes: string[], localeCodes: string[]): string[] {
  const prose = readmeCodes.map((code) => proseOf(installed(`@biomejs/biome/README.${code}.md`)).split("\n"));
  const messages = localeCodes.map((code) =>
    installed(`zod/v4/locales/${code}.js`)
      .replace(/\$\{[^}]*\}/g, "")
      .split(/["`\n]/),
  );
  return [
    [...prose, ...messages]
      .flat()
      .filter((line) => script.test(line))
      .join("\n"),
  ];
}

function randomBytes(blocks: number): Buffer {
  const block = (_: unknown, index: number): Buffer =>
    createHash("sha256").update(`sample ${index}`).digest();
  return Buffer.concat(Array.from({ length: blocks }, block));
}

function everyEmoji(): string {
  const characters = Array.from({ length: 0x20000 - 0x2000 }, (_, index) =>
    String.fromCodePoint(0x2000 + index),
  );
  return characters.filter((character) => /\p{Emoji_Presentation}/u.test(character)).join("");
}

export function heldOutTexts(): Record<string, string[]> {
  const manifests = ["openai", "ai", "zod", "vitest", "@google/genai"].map((name) =>
    installed(`${name}/package.json`),
  );
  return {
    "English prose": readmes("openai", "js-yaml", "chokidar", "picomatch", "lru-cache", "@google/genai"),
    "French, Spanish, Polish, Portuguese": translations(/./, ["fr", "es", "pl", "pt-BR"], []),
    Code: [
      "commander/lib/command.js",
      "zod/src/v4/core/schemas.ts",
      "openai/src/client.ts",
      "nunjucks/src/parser.js",
    ].map(installed),
    "JSON, indented": [...manifests, installed("@biomejs/biome/configuration_schema.json")],
    "JSON, compact": [...manifests, installed("@biomejs/biome/configuration_schema.json")].map((text) =>
      JSON.stringify(JSON.parse(text)),
    ),
    Chinese: translations(/\p{sc=Han}/u, ["zh-CN", "zh-TW"], ["zh-CN", "zh-TW"]),
    Japanese: translations(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/u, ["ja"], ["ja"]),
    Korean: translations(/\p{sc=Hangul}/u, ["kr"], ["ko"]),
    Cyrillic: translations(/\p{sc=Cyrillic}/u, ["ru", "uk"], ["ru", "uk", "bg"]),
    Emoji: [everyEmoji()],
    Base64: [randomBytes(500).toString("base64")],
  };
}

export interface Comparison {
  readonly samples: number;
  /** Each is estimate / exact - 1. */
  readonly overall: number;
  readonly lowest: number;
  readonly highest: number;
}

/** Compares the two counts on pieces of 500 characters. */
export function compare(texts: readonly string[]): Comparison {
  const samples = texts.flatMap((text) => text.match(SAMPLE)?.slice(0, MOST_SAMPLES_A_FILE) ?? []);
  const [estimates, exact] = [samples.map(estimateTokens), samples.map((sample) => tokenizer(sample))];
  const errors = estimates.map((estimate, index) => estimate / Number(exact[index]) - 1);
  const sum = (counts: number[]): number => counts.reduce((a, b) => a + b, 0);
  return {
    samples: samples.length,
    overall: sum(estimates) / sum(exact) - 1,
    lowest: Math.min(...errors),
    highest: Math.max(...errors),
  };
}
