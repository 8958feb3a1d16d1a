/** Libraries that load when they are first called for. */
declare const lazy: {
  dotenv(): typeof import("dotenv");
  grayMatter(): typeof import("gray-matter");
  ini(): { decode(text: string): Record<string, unknown>; unsafe(value: string): string };
  json(): typeof import("jsonc-parser");
  jsonSchema(): typeof import("@cfworker/json-schema");
  picomatch(): typeof import("picomatch");
  toml(): typeof import("smol-toml");
  yaml(): typeof import("js-yaml");
  zod(): Pick<typeof import("zod/v4/core"), "toJSONSchema">;
  /** Where this file is installed. Undefined once a bundler has taken it into an app. */
  ownFile(): string | undefined;
};

export = lazy;
