import type { RawTable } from "../../resolve/raw-table.js";
import { keyId } from "../../shared/names.js";
import type { Warnings } from "../rule.js";

/** `myapp.config:greeting`, `config.texts.greeting`, `./greet`, `file://greet.md`, and the path of a file that is no text prompt. */
const REFERENCE =
  /^(?:[\w./-]+[./][\w-]+:[a-z_]\w*|(?!www\.)[a-z_]\w+(?:\.[a-z_]\w+)+(?<!\.(?:com|org|net|io|ai))|(?:file:\/\/|\.\.?\/)\S+|[\w./-]+\.(?:prompty?|hbs|mustache|liquid|mdx|tm?pl|html|xml|py|[cm]?[jt]s|ya?ml|json|toml))$/i;

/** It is called for a `template` that is used as the text itself. */
export function* referenceAsText({ settings, path, table }: RawTable, key: string): Warnings {
  const text = table[key];
  if (keyId(key) !== "template" || typeof text !== "string" || text.length > 200 || !REFERENCE.test(text))
    return;
  yield {
    code: "PROMPT_REFERENCE_AS_TEXT",
    problem: `This template is the text "${text}", and not what that names.`,
    at: settings.locate([...path, key]),
    remedy:
      'Name a text file, as in "greet.md", or an export, as in "texts.ts:greeting". To keep the text, put "@str " before it.',
  };
}
