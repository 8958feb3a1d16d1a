import type { Catalog } from "../../resolve/catalog.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Warnings } from "../rule.js";

/** `reply.production.md` beside `reply.md` is a prompt of its own, and changes nothing in production. */
export function* dottedEnv({ sections, files }: Catalog): Warnings {
  for (const { as, source } of files) {
    if (as !== "prompt" || source.indexOf(".", source.lastIndexOf("/") + 2) === source.lastIndexOf("."))
      continue;
    const [, start, env = "", extension] = /^(.+)\.([a-z]+)(\.\w+)$/.exec(source) ?? [];
    const isEnv = USUAL_SECTIONS.has(env) || sections.has(env) || env === "prod" || env === "dev";
    if (!isEnv || env === DEFAULT_SECTION || !files.some((other) => other.source === `${start}${extension}`))
      continue;
    yield {
      code: "PROMPT_DOTTED_ENV",
      problem: `This file is a prompt of its own, and not the text for "${env}".`,
      at: { file: source },
      remedy: `For that environment, name it ${start}@${env}${extension}.`,
    };
  }
}
