import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect, onTestFinished } from "vitest";
import { redisSource } from "../../src/stores/redis/index.js";
import { project } from "./project.js";
import { eventually } from "./source-contract.js";

/** A manager on the project "shop", and the errors that it has told of. */
export function server(options) {
  const source = redisSource({ project: "shop", retries: 0, timeout: 60_000, ...options });
  const { prompts, warnings } = project({}, { sources: [source] });
  const errors = [];
  prompts.on("error", (error) => errors.push(error));
  onTestFinished(() => prompts.close());
  return {
    prompts,
    errors,
    warnings,
    serves: (text) => eventually(() => expect(prompts.a.render().text).toBe(text)),
    tells: (words) => eventually(() => expect(errors.at(-1)?.message).toContain(words)),
  };
}

export async function started(options) {
  const made = server(options);
  await made.prompts.ready();
  return made;
}

export const clientCount = async (redis) =>
  (await redis.send("CLIENT", "LIST")).trim().split("\n").length - 1;

/** The sockets that this process opens from now on. */
export function watchSockets() {
  const sockets = [];
  const add = ({ socket }) => sockets.push(socket);
  subscribe("net.client.socket", add);
  onTestFinished(() => void unsubscribe("net.client.socket", add));
  return {
    allClose: () =>
      eventually(() => {
        expect(sockets.length).toBeGreaterThan(0);
        expect(sockets.filter((socket) => !socket.destroyed)).toHaveLength(0);
      }),
  };
}
