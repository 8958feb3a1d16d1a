import type { Tokenizer } from "../runtime/types.js";
import { ConfigValueError, LoadError } from "../shared/errors.js";
import { kindOf } from "../shared/values.js";
import loadEncoding from "./gpt-tokenizer.cjs";

const NEEDS = 'The exact tokenizer needs the package "gpt-tokenizer" 3.4 or later';

let count: Tokenizer | undefined;

function load(): Tokenizer {
  const loaded = loadEncoding();
  const remedy =
    "Run `npm install gpt-tokenizer@latest`. If the app is bundled, bundle it again with that package inside.";
  if ("error" in loaded) {
    throw new LoadError(`${NEEDS}, which could not be loaded.`, { remedy, cause: loaded.error });
  }
  // Older versions have no countTokens, or split words as cl100k_base does and so count too many.
  if (loaded.encoding.countTokens?.("don't") !== 1) {
    throw new LoadError(`${NEEDS}, but an older one is installed.`, { remedy });
  }
  // By default it throws on text such as <|endoftext|>, which any user may type.
  const asText = { disallowedSpecial: new Set<string>() };
  return (text: string): number => loaded.encoding.countTokens(text, asText);
}

/** The exact number of tokens in OpenAI's o200k_base encoding. The first call loads gpt-tokenizer. */
export function tokenizer(text: string): number {
  if (typeof text !== "string") {
    throw new ConfigValueError(`tokenizer() takes text, but was given ${kindOf(text)}.`, {
      remedy: "Pass a string, such as rendered.text.",
    });
  }
  count ??= load();
  return count(text);
}
