import type { Catalog } from "../../resolve/catalog.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { once } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Warnings } from "../rule.js";

const DOTTED = /\.[a-z]+\.\w+$/;

/** `reply.production.md` beside `reply.md` is a prompt of its own, and changes nothing in production. */
export function* dottedEnv(catalog: Catalog): Warnings {
  const { sections, documents } = catalog;
  const files = once(() => new Map(catalog.files.map(({ source, as }) => [source, as])));
  for (const { source } of documents.filter(({ source }) => DOTTED.test(source))) {
    const env = source.split(".").at(-2) as string;
    if (env === DEFAULT_SECTION) continue;
    const isEnv = USUAL_SECTIONS.has(env) || sections.has(env) || env === "prod" || env === "dev";
    const dot = source.lastIndexOf(`.${env}.`);
    const [start, extension] = [source.slice(0, dot), source.slice(dot + 1 + env.length)];
    if (!isEnv || files().get(source) !== "prompt" || !files().has(start + extension)) continue;
    yield {
      code: "PROMPT_DOTTED_ENV",
      problem: `This file is a prompt of its own, and not the text for "${env}".`,
      at: { file: source },
      remedy: `For that environment, name it ${start}@${env}${extension}.`,
    };
  }
}
