import { basename } from "node:path";
import type { SourceContent } from "../../load/documents.js";
import { parseFileName } from "../../load/files/file-name.js";
import { UNPRINTED } from "../../resolve/schemas.js";
import { allTables, type LayerTable, TemplateText } from "../../resolve/tables.js";
import { ConfigValueError, LoadError } from "../../shared/errors.js";
import { kindOf } from "../../shared/values.js";
import type { LoadedSnapshot } from "../snapshot.js";
import { plan } from "./plan.js";

function privateFileIn({ tier, source, values: { template } }: LayerTable): string | undefined {
  if (tier !== "shared") return source;
  // A template that is named by its path counts as part of the file that names it.
  const file = template instanceof TemplateText ? template.source.locate(1).file : source;
  return file !== source && parseFileName(basename(file), new Map())?.tier === "local" ? file : undefined;
}

/** A server does not follow the paths in a release, so it would lack such a file's values without a word. */
function refuseNamedPrivateFiles({ catalog }: LoadedSnapshot): void {
  const shared = [...catalog.allEntries()].filter(({ tier }) => tier === "shared");
  const [file] = allTables(shared, () => undefined).flatMap((one) => privateFileIn(one) ?? []);
  if (file === undefined) return;
  throw new LoadError("A shared file names this local or secret one, which a release cannot hold.", {
    at: { file },
    remedy: "Name it from a local or secret settings file on each server, or rename it to publish it.",
  });
}

function refuseIncludedPrivateFiles({ catalog }: LoadedSnapshot): void {
  for (const { tier, privateInclude: at } of catalog.readings.keys()) {
    if (tier !== "shared" || !at) continue;
    throw new LoadError("This includes a local or secret file, which a server on a release would not load.", {
      at,
      remedy: "List that file in settingsFiles, where it may be absent.",
    });
  }
}

/**
 * The shared files of a load as content that can stand in for them. It is plain JSON, and the same for the same files.
 * The options are left out, since each server has its own. Anything that it could not hold is an error.
 */
export function planRelease(snapshot: LoadedSnapshot, source: string): SourceContent {
  const refuse = (problem: string, remedy: string): never => {
    throw new ConfigValueError(problem, { remedy });
  };
  refuseNamedPrivateFiles(snapshot);
  refuseIncludedPrivateFiles(snapshot);
  const { root, templates } = plan(snapshot, { folder: undefined, isSelfContained: false, onLoss: refuse });
  const data = root.toData((path, value) =>
    refuse(
      `A release is JSON, which cannot hold ${path.join(".")} (${kindOf(value)}).`,
      "Give it in each server's options.",
    ),
  );
  const schemas = snapshot.schemas.spellings().flatMap(([name, isPrintable]) => {
    const { jsonSchema } = snapshot.schemas.require(name);
    return jsonSchema ? [[isPrintable ? name : UNPRINTED + name, jsonSchema] as const] : [];
  });
  return {
    replacesFiles: true,
    documents: [{ source, data, files: Object.fromEntries(templates) }],
    schemas: Object.fromEntries(schemas),
  };
}
