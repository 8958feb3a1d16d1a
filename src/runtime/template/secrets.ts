import { type Location, MissingSecretError, type PromptError } from "../../shared/errors.js";
import { masker, secretTexts } from "../secrets.js";
import { type EngineValue, SimpleValue } from "./kinds.js";
import { Missing } from "./missing.js";
import { current } from "./state.js";

const REMEDY =
  "Supply it with the secrets.get option, in the [default.secrets] table of .secrets.toml, as a file in secrets.dir, or from the environment by listing it in secrets.env.";

function missingSecret(name: string, at: Location): PromptError {
  return new MissingSecretError(`The secret "${name}" is missing.`, { at, remedy: REMEDY });
}

function readSecret(name: string): unknown {
  const render = current();
  const secret = render.options.readSecret(name);
  render.secretsRead ??= new Set();
  render.secretsRead.add(secret);
  return secret ?? new Missing("value", name, undefined, missingSecret);
}

export const SECRETS: EngineValue = /* @__PURE__ */ new SimpleValue(
  "the secrets",
  "They cannot be listed or printed together. Read one by name: secrets.API_KEY.",
  readSecret,
);

export function maskSecrets(text: string, read: readonly unknown[]): string {
  // All at once, since one may hold another. That spares a short one inside a word, which a template may have put there.
  let masked = masker(read.flatMap(secretTexts))(text);
  for (const secret of read)
    if (secret && typeof secret === "string") masked = masked.replaceAll(secret, "***");
  return masked;
}
