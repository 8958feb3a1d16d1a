// The longest stall of the event loop while one of 10,000 prompts changes, against their first load and check.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  checkout,
  importSource,
  interleave,
  manyPrompts,
  node,
  printTable,
  projectWith,
  quantile,
} from "./support.mjs";

const ROUNDS = 3;
const cli = join(checkout, "dist/cli.js");
const { startRedis } = await importSource('export { startRedis } from "./tests/support/redis-server.ts";');

const PROBE = `import { execFile } from "node:child_process";
  import { writeFileSync } from "node:fs";
  import { PromptManager } from "promptconf";
  import { redisSource } from "promptconf/redis";
  const [url, ...command] = process.argv.slice(2);
  const prompts = new PromptManager(["prompts/"], url ? { sources: [redisSource({ url, project: "shop" })] } : { watch: true });
  let start = performance.now();
  // The first access loads. The wait for the watcher to start is no part of that.
  if (url) await prompts.ready();
  prompts.validate();
  const first = performance.now() - start;
  await prompts.ready();
  await new Promise((resolve) => setTimeout(resolve, 1000));

  let [stall, last] = [0, performance.now()];
  const timer = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  }, 1);
  const changed = new Promise((resolve) => prompts.on("change", resolve));
  start = performance.now();
  if (url) execFile(process.execPath, command);
  else writeFileSync("prompts/team1/task57.md", "Edit " + start);
  const names = await changed;
  const untilServed = performance.now() - start;
  await new Promise((resolve) => setTimeout(resolve, 1000));
  if (String(names) !== "team1.task57") throw new Error("Other prompts changed: " + names);
  clearInterval(timer);
  await prompts.close();
  console.log(JSON.stringify({ first, stall, untilServed }));`;

const files = { ...manyPrompts(10_000), "probe.js": PROBE };
const [watched, published] = [projectWith(files), projectWith(files)];
const redis = await startRedis();
try {
  const store = ["--redis", redis.url, "--project", "shop"];
  const publish = (text) => {
    writeFileSync(join(published, "prompts/team1/task57.md"), text);
    const start = performance.now();
    node(published, "--max-old-space-size=256", cli, "publish", ...store);
    return (performance.now() - start) / 1000;
  };
  const seconds = ["One", "Two"].map(publish);
  const ids = JSON.parse(node(published, cli, "releases", ...store, "--json")).map(({ id }) => id);
  let round = 0;
  const samples = await interleave(
    {
      "One edit, with watch": () => JSON.parse(node(watched, "probe.js")),
      // A rollback swaps one prompt as a publish does, and takes no core from the server meanwhile.
      "A Redis release": () =>
        JSON.parse(node(watched, "probe.js", redis.url, cli, "rollback", ids[++round % 2], ...store)),
    },
    ROUNDS,
  );
  const rows = Object.entries(samples).map(([name, all]) => {
    const median = (read) => quantile(all.map(read), 0.5);
    const times = ["first", "stall", "untilServed"].map((key) => median((one) => one[key]).toFixed(0));
    return [name, ...times, `${(100 * median(({ first, stall }) => stall / first)).toFixed(1)}%`];
  });
  printTable(
    "One change among 10,000 prompts",
    ["", "first load and check, ms", "longest stall, ms", "until served, ms", "stall against first"],
    rows,
  );
  console.log(`\npublish of 10,000 prompts with a 256 MiB heap: ${Math.min(...seconds).toFixed(1)} s`);
} finally {
  await redis.remove();
}
