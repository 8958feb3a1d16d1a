import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createClient } from "redis";
import { freePort } from "./free-port.js";
import { systemProgram } from "./system-program.js";

// Found on import, so that an install does not count against the time of a test.
const program = systemProgram(["redis-server", "valkey-server"], "redis-server", "brew install redis");

/**
 * A real redis-server on loopback, which keeps its data across `kill()` and `start()`. End it with `remove()`.
 * With `sentinel`, the lines of a sentinel.conf, it is a Sentinel.
 */
export async function startRedis({ args = [], cluster = false, sentinel = undefined } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "promptconf-redis-"));
  const config = join(folder, "sentinel.conf");
  if (sentinel) writeFileSync(config, sentinel.join("\n"));
  let child = null;
  const killAtExit = () => child?.kill("SIGKILL");
  process.on("exit", killAtExit);
  const redis = {
    port: 0,
    busPort: 0,
    url: "",
    async start() {
      const settings = [
        ...(sentinel ? [config, "--sentinel"] : ["--appendonly", "yes", "--appendfsync", "no"]),
        ...["--bind", "127.0.0.1", "--port", redis.port, "--dir", folder, "--save", ""],
        ...(cluster ? ["--cluster-enabled", "yes", "--cluster-port", redis.busPort] : []),
      ];
      child = spawn(program, [...settings, ...args].map(String), { stdio: ["ignore", "pipe", "inherit"] });
      let log = "";
      await new Promise((resolve, reject) => {
        child.stdout.on("data", (chunk) => {
          log += chunk;
          if (/Ready to accept connections|\+monitor/.test(log)) resolve();
        });
        child.on("error", reject).on("close", () => reject(new Error(`redis-server stopped:\n${log}`)));
      });
    },
    signal: (name) => child.kill(name),
    async kill() {
      if (child.kill("SIGKILL")) await once(child, "close");
    },
    async remove() {
      await redis.kill();
      process.off("exit", killAtExit);
      rmSync(folder, { recursive: true, force: true });
    },
    /** Runs one command on a connection of its own. */
    async send(...words) {
      const client = createClient({ url: redis.url, RESP: 2, socket: { reconnectStrategy: false } });
      await client.on("error", () => undefined).connect();
      return client.sendCommand(words.map(String)).finally(() => client.destroy());
    },
  };
  // Another process may take a port between our look and the start.
  for (let tries = 0; ; tries++) {
    [redis.port, redis.busPort] = [await freePort(), await freePort()];
    redis.url = `redis://127.0.0.1:${redis.port}`;
    try {
      await redis.start();
      return redis;
    } catch (error) {
      if (tries === 3) throw error;
    }
  }
}
