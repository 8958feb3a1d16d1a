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
  "tests/import/generated.test.ts",
  "tests/llm/{loops,schema,sdks,tokens,types}.test.ts",
  "tests/otel.test.ts",
  "tests/sources/redis/*.test.ts",
  "tests/sources/{ssm,secret-stores}.test.ts",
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
];
// These need a program that CI lacks, Vault or moto, and so run only when asked for.
const onRequest = [
  { name: "vault", include: ["tests/sources/vault.real.ts"] },
  { name: "aws", include: ["tests/sources/aws.real.ts"], globalSetup: installing },
];

export default defineConfig(({ mode }) => {
  const requested = onRequest.filter(({ name }) => name === mode);
  return {
    test: {
      // Many tests wait on other processes, so even two cores have room for two workers.
      maxWorkers: Math.max(2, Math.floor(availableParallelism() / 2)),
      projects: (requested.length > 0 ? requested : projects).map((one) => ({ test: { ...test, ...one } })),
    },
  };
});
