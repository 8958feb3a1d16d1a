import { extname } from "node:path";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { DEFAULT_SECTION, normalizeSection, TEXT_EXTENSION } from "../../shared/names.js";
import type { Tier } from "../documents.js";
import type { Formats } from "../formats/parse.js";
import { SECRETS_FILE } from "./scan.js";

/** What a file's name says: `greeting@production.local.md`. */
export interface FileName {
  readonly kind: "text" | "settings" | "module";
  readonly stem: string;
  readonly section: string;
  readonly tier: Tier;
}

/** `.secrets.example.toml` is committed to show what to fill in. */
const SAMPLE = /^(?:example|sample|template|dist)$/;
/** Most files, which a scan need not test for all the rest. */
const PLAIN_MARKDOWN = /^[\w -]+\.md$/;
const SCHEMA_MODULE = /^(?:schemas|.+\.schema)\.(?:ts|js|mjs)$/i;

/** Undefined for a file that is not ours. */
export function parseFileName(name: string, formats: Formats): FileName | undefined {
  if (PLAIN_MARKDOWN.test(name) && !formats.has(".md"))
    return { kind: "text", stem: name.slice(0, -".md".length), section: DEFAULT_SECTION, tier: "shared" };
  const isSettings = formats.has(extname(name).toLowerCase());
  if (SECRETS_FILE.test(name)) {
    const words = name.toLowerCase().split(".").slice(2, -1);
    if (!isSettings || words.some((word) => SAMPLE.test(word))) return undefined;
    const section = words.find((word) => USUAL_SECTIONS.has(word));
    return { kind: "settings", stem: "secrets", section: section ?? DEFAULT_SECTION, tier: "secret" };
  }
  if (SCHEMA_MODULE.test(name))
    return { kind: "module", stem: name, section: DEFAULT_SECTION, tier: "shared" };
  if (!isSettings && !TEXT_EXTENSION.test(name)) return undefined;

  const base = isSettings ? name.slice(0, -extname(name).length) : name.replace(TEXT_EXTENSION, "");
  const shared = base.replace(/(?<=.)\.local(?=$|@)/i, "");
  const [, stem = shared, section = DEFAULT_SECTION] = /^(.+)@([^@]*[^@\s][^@]*)$/.exec(shared) ?? [];
  return {
    kind: isSettings ? "settings" : "text",
    stem,
    section: normalizeSection(section),
    tier: shared === base ? "shared" : "local",
  };
}
