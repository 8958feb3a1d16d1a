import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { writeFiles } from "../support/project.js";
import { redisProject } from "../support/redis-project.js";
import { KEY, redisForTest, releaseOf } from "../support/releases.js";

// Each test starts 8 processes, which is slow where they share two busy cores.
vi.setConfig({ testTimeout: 400_000 });

const SERVERS = 8;
const PUBLISHES = 50;
const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 10 });

/** The release's number is in a template, an include, a data file, config and a second prompt. */
const filesOf = (n) => ({
  "prompts/a.md": `${n} {{ late }} {% include '_part' %} {{ data.n }} {{ config.n }} {{ prompts.b }}`,
  "prompts/_part.md": `${n}`,
  "prompts/b.md": `${n}`,
  "prompts/data.json": `{ "n": ${n} }`,
  "prompts.toml": `default.a.n = ${n}`,
  "prompts/long.md": "Enough text to arrive in pieces.\n".repeat(300),
});

// It has no prompt files and does not poll. Nothing ends it but close().
const SERVER = `
  import { setTimeout } from "node:timers/promises";
  import { PromptManager } from "promptconf";
  import { redisSource } from "promptconf/redis";
  const url = process.env.REDIS_URL_FOR_PROMPTS;
  const source = redisSource({ url, project: "shop", poll: 0, timeout: 60_000, cache: "var/shared.json" });
  const prompts = new PromptManager({ sources: [source], contract: process.argv[2] });
  prompts.on("error", (error) => console.error(error.message));
  await prompts.ready();
  let isRunning = true;
  process.stdin.on("end", () => (isRunning = false)).resume();
  for (let last; isRunning; ) {
    const n = prompts.b.render().text;
    const { text, config } = await prompts.a.renderAsync({ late: setTimeout(5, n) });
    if (text !== Array(6).fill(n).join(" ") || config.n !== Number(n)) throw new Error("mixed: " + text);
    if (n !== last) console.log((last = n));
  }
  await prompts.close();`;

async function startFleet(contract) {
  const redis = await redisForTest();
  const put = (n) => redis.put(releaseOf(filesOf(n)));
  await put(0);
  const { root, start, cli } = redisProject(redis.url, { "server.mjs": SERVER });
  if (contract) {
    writeFiles(join(root, "v0"), filesOf(0));
    const args = ["contract", "--files", "v0/prompts", "--out", contract];
    expect((await start(["node_modules/promptconf/dist/cli.js", ...args])).status).toBe(0);
  }
  const startServer = () => start(["server.mjs", ...(contract ? [contract] : [])]);
  const servers = Array.from({ length: SERVERS }, startServer);
  const served = ({ output }) => output.stdout.split("\n").slice(0, -1).map(Number);
  const each = (check) =>
    eventually(() => {
      for (const server of servers) check(server);
    });
  const allServe = (n) => each((server) => expect(served(server).at(-1), server.output.stderr).toBe(n));
  await allServe(0);

  return {
    redis,
    cli,
    allServe,
    grow: () => servers.push(startServer()),
    allTell: (words) => each(({ output }) => expect(output.stderr).toContain(words)),
    command(n, ...args) {
      writeFiles(join(root, `v${n}`), filesOf(n));
      return cli("publish", "--files", `v${n}/prompts`, ...args);
    },
    /** Publishes in bursts of five. `beforeBurst` runs while all serve the release before. */
    async publishAll(beforeBurst = () => undefined) {
      for (let n = 1; n <= PUBLISHES; n++) {
        if (n % 5 === 1) await beforeBurst(n - 1);
        await put(n);
        if (n % 5 === 0) await allServe(n);
      }
    },
    /** Gives the releases that each server rendered, in order, and the errors that it heard. */
    async stop() {
      for (const { child } of servers) child.stdin.end();
      const ends = await Promise.all(servers);
      for (const { status, stderr } of ends) expect(status, stderr).toBe(0);
      return servers.map((server) => ({ served: served(server), errors: server.output.stderr }));
    },
  };
}

function expectForwardToTheLast(servers) {
  for (const { served } of servers) {
    expect(served).toEqual(served.toSorted((a, b) => a - b));
    expect(served.at(-1)).toBe(PUBLISHES);
  }
}

test("8 processes render throughout 50 publishes, follow a rollback, and exit after close()", async () => {
  const fleet = await startFleet();
  await fleet.publishAll();
  expect((await fleet.cli("rollback")).status).toBe(0);
  await fleet.allServe(PUBLISHES - 1);
  const servers = await fleet.stop();
  expectForwardToTheLast(servers.map(({ served }) => ({ served: served.slice(0, -1) })));
  expect(servers.map(({ errors }) => errors).join("")).toBe("");
});

test("they do when Redis is killed and restarted, and exit while it is down", async () => {
  const fleet = await startFleet();
  await fleet.publishAll(async (n) => {
    if (n !== 15 && n !== 35) return;
    await fleet.redis.kill();
    await fleet.allTell("ECONNREFUSED");
    await fleet.redis.start();
  });
  await fleet.redis.kill();
  expectForwardToTheLast(await fleet.stop());
});

test("they do when a release is corrupt", async () => {
  const fleet = await startFleet();
  await fleet.publishAll(async (n) => {
    if (n !== 15 && n !== 35) return;
    const { id, text } = releaseOf(filesOf(1000 + n));
    const damaged = n === 15 ? text.slice(0, -100) : text.replace("Enough", "Enouhg");
    await fleet.redis.send("HSET", KEY, `release:${id}`, damaged, "current", id);
    await fleet.redis.send("PUBLISH", KEY, id);
    await fleet.allTell(`${id} is corrupt`);
  });
  expectForwardToTheLast(await fleet.stop());
});

test("under a contract, a breaking release fails no render, and the next good one is taken by all", async () => {
  const fleet = await startFleet("contract.json");
  const { "prompts/long.md": _long, ...lacking } = filesOf(1000);
  const breaking = {
    10: [{ ...filesOf(1000), "prompts/_part.md": "{{ plan }}" }, '"a" now needs the variable "plan"'],
    20: [lacking, 'The prompt "long" is gone'],
    30: [{ ...filesOf(1000), "prompts/data.json": '{ "m": 1 }' }, '"a" now needs "data.n"'],
  };
  await fleet.publishAll(async (n) => {
    if (!breaking[n]) return;
    await fleet.redis.put(releaseOf(breaking[n][0]));
    // One that starts meanwhile serves the cache.
    if (n === 30) fleet.grow();
    await fleet.allTell(breaking[n][1]);
    await fleet.allServe(n);
  });
  expectForwardToTheLast(await fleet.stop());
});

/** Stands between a publisher and Redis. Of its write, it lets through the part that `cut` gives, and no answer. */
async function interceptWrite(redis, cut) {
  const server = createServer((near) => {
    const far = connect(redis.port, "127.0.0.1");
    let write = "";
    far.on("error", () => undefined).on("data", (chunk) => write === "" && near.write(chunk));
    near.on("error", () => undefined).on("close", () => far.end());
    near.on("data", (chunk) => {
      if (write === "" && !chunk.includes("EVAL")) return void far.write(chunk);
      write += chunk;
      if (write.endsWith('"schemas":{}}\r\n')) far.write(cut(write), () => server.emit("written"));
    });
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return { url: `redis://127.0.0.1:${server.address().port}`, written: once(server, "written") };
}

test("they do when a publisher is killed halfway, or before it hears the answer", async () => {
  const fleet = await startFleet();
  async function killPublisher(n, cut) {
    const { url, written } = await interceptWrite(fleet.redis, cut);
    const command = fleet.command(n, "--redis", url);
    await written;
    command.child.kill("SIGKILL");
    expect((await command).status).toBe(null);
  }
  await fleet.publishAll(async (n) => {
    if (n === 15) await killPublisher(1000, (write) => write.slice(0, write.length / 2));
    if (n !== 35) return;
    await killPublisher(35.5, (write) => write);
    await fleet.allServe(35.5);
  });
  expectForwardToTheLast(await fleet.stop());
  // The first release, the fifty and the one whole write, with nothing of the half.
  expect(await fleet.redis.history()).toHaveLength(PUBLISHES + 2);
  expect(await fleet.redis.use((store) => store.ids())).toHaveLength(PUBLISHES + 2);
});

test("two publishers at once are both recorded, and all end on the later", async () => {
  const fleet = await startFleet();
  // Redis holds both writes back, so that each publisher has read the same state.
  await fleet.redis.send("CLIENT", "PAUSE", 100_000, "WRITE");
  const commands = [1, 2].map((n) => fleet.command(n, "--json"));
  await eventually(async () =>
    expect(await fleet.redis.send("INFO", "clients")).toContain("blocked_clients:2"),
  );
  await fleet.redis.send("CLIENT", "UNPAUSE");
  const results = (await Promise.all(commands)).map(({ stdout }) => JSON.parse(stdout));
  const [, earlier, later, ...more] = await fleet.redis.history();
  const winner = results.findIndex(({ id }) => id === later.id);
  expect([results[winner].previous, results[1 - winner].id, more]).toEqual([earlier.id, earlier.id, []]);
  await fleet.allServe(winner + 1);
  for (const { served } of await fleet.stop()) expect(served.at(-1)).toBe(winner + 1);
});
