import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";
import { buildBundleRuntime } from "../../scripts/build/bundle.mjs";
import { buildBundle } from "../../src/tools/build/build.js";
import { project } from "../support/project.js";

async function scriptOf(name) {
  const { outputFiles } = await buildBundleRuntime({ format: "cjs", write: false }, name);
  return new Script(`(function (module, require) {${outputFiles[0].text}\n})`);
}

const scripts = { bundle: await scriptOf("bundle"), lean: await scriptOf("lean") };

/** Both kinds of bundle, each with what asks the build for it. */
export const KINDS = [
  ["a bundle", {}],
  ["a lean bundle", { lean: true }],
];

/** The built runtime, anew each time, so that no bundle can lean on a part that another has installed. */
export function freshRuntime(name = "bundle") {
  const module = { exports: {} };
  scripts[name].runInThisContext()(module, createRequire(import.meta.url));
  return module.exports;
}

/** The exports of a bundle's JavaScript. */
export function evaluate(text, runtime = freshRuntime(/"promptconf\/(\w+)"/.exec(text)[1])) {
  const body = text
    .replace(/^import \* as runtime .*$/m, "")
    .replace(/^import \* as (\S+) from (.*);$/gm, "const $1 = require($2);")
    .replace(/^export /gm, "");
  const run = new Function(
    "runtime",
    "require",
    `"use strict";${body}\nreturn { prompts, createPrompts, runtime };`,
  );
  return run(runtime, createRequire(import.meta.url));
}

export function build(root, options = {}, request = {}) {
  const out = join(root, "bundle.js");
  const { files, leftOut } = buildBundle({
    options: { settingsFiles: ["prompts/"], root, onWarning: () => {}, ...options },
    out,
    ...request,
  });
  return { text: files.get(out), types: files.get(join(root, "bundle.d.ts")), leftOut };
}

/** A bundle of these files, and as `onFiles` a manager on the files themselves. */
export function bundled(files, options = {}, request = {}) {
  const { prompts: onFiles, root } = project(files, options);
  const built = build(root, options, request);
  return { ...built, ...evaluate(built.text), onFiles, root };
}

export function partsOf(text) {
  return /^parts: (.*)$/m.exec(text)[1].match(/(?<=runtime\.)\w+/g) ?? [];
}

/** All of a result that is data. */
export function dataOf(rendered) {
  const { text, messages, config, hash, fingerprint, revision, name, env, variant, meta, jsonSchema } =
    rendered;
  return { text, messages, config, hash, fingerprint, revision, name, env, variant, meta, jsonSchema };
}
