import { readFileSync } from "node:fs";
import { resolve } from "node:path";

/**
 * esbuild makes a chunk for each set of entries that share code, and each file slows a start. When all entries reach
 * the whole root entry, that is one chunk.
 */
export const oneCore = {
  name: "one-core",
  setup({ onLoad }) {
    onLoad(
      {
        filter:
          /[\\/]src[\\/](code|tools[\\/](cli|studio)|stores[\\/](redis|ssm|vault|secret-stores))[\\/][\w-]+\.ts$/,
      },
      ({ path }) => ({
        contents: `${readFileSync(path, "utf8")}\nimport ${JSON.stringify(resolve("src/index.ts"))};`,
        loader: "ts",
      }),
    );
  },
};
