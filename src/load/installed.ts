import lazy from "../shared/lazy.cjs";

/** Set by Lambda, Vercel, Netlify, Cloud Run, Azure Functions and Kubernetes. */
const PLATFORM_VARIABLES = [
  "AWS_LAMBDA_FUNCTION_NAME",
  "VERCEL",
  "NETLIFY",
  "K_SERVICE",
  "FUNCTIONS_WORKER_RUNTIME",
  "KUBERNETES_SERVICE_HOST",
];

export const USE_A_BUNDLE =
  "Run `npx promptconf init` in the project, and import the module that it makes: it holds the prompts and their schemas. See docs/frameworks.md in the package.";

/** Whether this is a built app, which has only the files that were shipped with it. */
export function isDeployed(): boolean {
  // Bundlers put a constant in place of a plain `process.env.NODE_ENV`.
  const { env } = process;
  return (
    lazy.ownFile() === undefined ||
    env.NODE_ENV === "production" ||
    PLATFORM_VARIABLES.some((name) => env[name])
  );
}

/** Node's own `require`. Bundlers follow an imported `createRequire`, and would take in all that it may load. */
export function requireFrom(file: string): NodeJS.Require {
  return process.getBuiltinModule("node:module").createRequire(file);
}

/** Loads a package that cannot be bundled: from beside us, else as the app at `file` or its promptconf would. */
export function requireInstalled(name: string, file: string): unknown {
  const places = [() => lazy.ownFile() ?? file, () => file, () => requireFrom(file).resolve("promptconf")];
  let failure: unknown;
  for (const place of places) {
    try {
      return requireFrom(place())(name);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}
