import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const test = {
  testTimeout: 120_000,
  hookTimeout: 600_000,
  unstubEnvs: true,
  // Node loads it, as it does in the package, so that it knows its own place.
  server: { deps: { external: [/lazy\.cjs$/] } },
};

/** These use the SDKs, servers and drivers that integration/ installs. */
const INTEGRATION = [
  "tests/budget/properties.test.ts",
  "tests/code/sqlite.test.ts",
  "tests/llm/{loops,schema,sdks,tokens,types}.test.ts",
  "tests/otel.test.ts",
  "tests/sources/redis/*.test.ts",
  "tests/sources/ssm.test.ts",
  "tests/test/providers.test.ts",
];
const installing = "tests/support/integration.ts";

const projects = [
  { name: "unit", include: ["tests/**/*.test.ts"], exclude: ["tests/packed/**", ...INTEGRATION] },
  { name: "integration", include: INTEGRATION, globalSetup: installing },
  {
    name: "packed",
    include: ["tests/packed/**/*.test.ts"],
    globalSetup: [installing, "tests/support/pack.ts"],
  },
].map((project) => ({ test: { ...test, ...project } }));
// Debian has no package of Vault, so these run only when asked for.
const vault = { test: { ...test, name: "vault", include: ["tests/sources/vault.real.ts"] } };

export default defineConfig(({ mode }) => ({
  test: {
    // Many tests wait on other processes, so even two cores have room for two workers.
    maxWorkers: Math.max(2, Math.floor(availableParallelism() / 2)),
    projects: mode === "vault" ? [vault] : projects,
  },
}));
