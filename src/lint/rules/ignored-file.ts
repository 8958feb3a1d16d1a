import type { Ignored } from "../../load/documents.js";
import type { Warnings } from "../rule.js";

/** A file or include that the load has left out. */
export function* ignoredFile({ reason, at, name }: Ignored): Warnings {
  const messages = {
    environment: {
      problem: "This file is not used: a settings file has its environments inside.",
      remedy: `Move its values under [${name}] in a file without the environment in its name, or add it to settingsFiles.`,
    },
    confined: {
      problem: 'This module is not run, since the option "confine" is on.',
      remedy: "Write its schemas as JSON Schema files, or give them in the schemas option.",
    },
    nameless: {
      problem: "This file is not used, since its name has no letter or digit.",
      remedy: "Rename it.",
    },
    "nested include": {
      problem: "As in Dynaconf, an included file cannot include another.",
      remedy: `Name ${name} in the file that includes this one.`,
    },
  };
  yield { code: "PROMPT_IGNORED", at, ...messages[reason] };
}
