import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { FRONT_MATTER, small } from "./workloads.mjs";

export const checkout = fileURLToPath(new URL("..", import.meta.url));

/** A folder with these files, in which `promptconf` and `dotprompt` can be imported. It is removed at exit. */
export function projectWith(files) {
  const root = mkdtempSync(join(tmpdir(), "promptconf-bench-"));
  process.once("exit", () => rmSync(root, { recursive: true, force: true }));
  for (const [path, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  mkdirSync(join(root, "node_modules"));
  symlinkSync(checkout, join(root, "node_modules/promptconf"));
  symlinkSync(join(checkout, "node_modules/dotprompt"), join(root, "node_modules/dotprompt"));
  return root;
}

/** The exports of a module that imports from the checkout's TypeScript. */
export function importSource(contents) {
  // Inside dist/, it finds the checkout's packages. The next build removes it, should this process be killed.
  const outfile = join(checkout, "dist/bench-source.js");
  buildSync({
    stdin: { contents, resolveDir: checkout },
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
    banner: { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' },
    outfile,
  });
  return import(pathToFileURL(outfile)).finally(() => rmSync(outfile));
}

// With this variable, Node reads certificates at each start, which would flatter every ratio to bare Node.
const { NODE_EXTRA_CA_CERTS: _certificates, ...plainEnv } = process.env;

/** Runs Node in a folder, and gives its output. */
export function node(cwd, ...args) {
  return execFileSync(process.execPath, args, { cwd, env: plainEnv, encoding: "utf8", stdio: "pipe" });
}

/** Small prompts with front matter and no two templates alike, 50 to a folder, named `team0.task0` and so on. */
export function manyPrompts(count) {
  const entry = (_item, n) => [
    `prompts/team${Math.floor(n / 50)}/task${n}.md`,
    `${FRONT_MATTER}{# ${n} #}${small.jinja}`,
  ];
  return Object.fromEntries(Array.from({ length: count }, entry));
}

export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)];
}

/** Takes one sample of each contender in every round, starting with another each time, so that drift hits all alike. */
export async function interleave(samplers, rounds) {
  const entries = Object.entries(samplers);
  const samples = Object.fromEntries(entries.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const offset of entries.keys()) {
      const [name, sample] = entries[(round + offset) % entries.length];
      samples[name].push(await sample());
    }
  }
  return samples;
}

export function printTable(title, header, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log([`\n${title}\n`, line(header), line(header.map(() => "---")), ...rows.map(line)].join("\n"));
}

/** Each contender's median, and the median and quartiles of its ratio to `base` within a round. */
export function printRatios(title, unit, samples, base) {
  const rows = Object.entries(samples).map(([name, values]) => {
    const ratios = values.map((value, round) => value / samples[base][round]);
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
    return [name, quantile(values, 0.5).toFixed(2), `${middle}×`, `${low} to ${high}`];
  });
  printTable(title, ["", unit, `against ${base}`, "quartiles"], rows);
}
