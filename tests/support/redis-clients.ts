import { createRequire } from "node:module";
import { afterAll, beforeAll, vi } from "vitest";

/** Each major version of node-redis that works, by its name in integration/package.json. */
export const CLIENTS = ["redis4", "redis5", "redis"];

/** Makes this the package "redis" that the source and the commands import, for the tests of one `describe`. */
export function useClient(name) {
  const redisPackage = createRequire(import.meta.url)(name);
  beforeAll(async () => {
    vi.doMock("redis", () => ({ ...redisPackage }));
    // Vitest gives the real package to an import that starts while the mock is being made.
    await import("redis");
  });
  afterAll(() => vi.doUnmock("redis"));
  return redisPackage;
}
