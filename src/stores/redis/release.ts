import type { SourceContent, SourceDocument } from "../../load/documents.js";
import { SourceError } from "../../shared/errors.js";
import { sha256 } from "../../shared/hash.js";
import { parseJsonTable } from "../../shared/parse-json.js";

const FORMAT = 1;
const ID_LENGTH = 16;

export interface Release {
  /** The start of the SHA-256 of `text`. */
  readonly id: string;
  /** JSON: `{ promptconfRelease, settings, templates, schemas }`. */
  readonly text: string;
}

export function isReleaseId(text: unknown): text is string {
  return typeof text === "string" && text.length === ID_LENGTH && /^[0-9a-f]+$/.test(text);
}

function idOf(text: string): string {
  return sha256(text).slice(0, ID_LENGTH);
}

/** It holds no time, message or path, so the same files are the same release on every machine. */
export function encodeRelease({ documents, schemas }: SourceContent): Release {
  const { data, files } = documents[0] as SourceDocument;
  const text = JSON.stringify({ promptconfRelease: FORMAT, settings: data, templates: files, schemas });
  return { id: idOf(text), text };
}

export function decodeRelease({ id, text }: Release, source: string): SourceContent {
  const content = idOf(text) === id ? parseJsonTable(text) : undefined;
  const { promptconfRelease: format, settings, templates, schemas } = content ?? {};
  if (typeof format !== "number") {
    throw new SourceError(source, `The release ${id} is corrupt: its content does not match its id.`, {
      remedy: "Publish the same files again, which repairs it, or roll back to another release.",
    });
  }
  if (format !== FORMAT) {
    const remedy = "Upgrade promptconf here, or roll back to an earlier release.";
    const problem = `The release ${id} has format ${format}, but this version reads ${FORMAT}.`;
    throw new SourceError(source, problem, { remedy });
  }
  const document = { source: `release ${id}`, data: settings, files: templates };
  return { replacesFiles: true, documents: [document], schemas } as SourceContent;
}
