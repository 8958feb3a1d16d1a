import type { Source, SourceContent } from "../../load/documents.js";
import { checkOptions } from "../../shared/options.js";
import { foldersBySection, readEach, trimSlashes } from "../options.js";
import { documentsOfSecret } from "../secret-documents.js";
import { nothingFound, readSecret } from "./kv.js";
import { VAULT_RULES, type VaultSourceOptions } from "./options.js";
import { openSession, type Server } from "./session.js";

export type { VaultSourceOptions };

/** Secrets from a KV version 2 engine of HashiCorp Vault, with one at `<mount>/<path>/<environment>` for each. */
export function vaultSource(options: VaultSourceOptions): Source {
  checkOptions("vaultSource()", options, VAULT_RULES);
  const { url, token, namespace, nodes = [], poll, timeout = 5000, retries, cache } = options;
  const mount = trimSlashes(options.mount ?? "secret");
  const path = trimSlashes(options.path);
  const name = `vault ${mount}/${path}${namespace === undefined ? "" : ` (${namespace})`}`;
  const folders = foldersBySection(options);
  const server: Server = {
    name,
    token,
    namespace,
    api: `${new URL(url).href.replace(/(?:\/v1)?\/*$/, "")}/v1/`,
    origins: new Set([url, ...nodes].map((address) => new URL(address).origin)),
    longestWait: timeout / 2,
  };

  async function load({ signal }: { readonly signal: AbortSignal }): Promise<SourceContent> {
    const session = await openSession(server, signal);
    const secrets = await readEach(folders, async (folder, section) => {
      const data = await readSecret(session, mount, `${path}/${folder}`);
      return data && documentsOfSecret(`${mount}/${path}/${folder}`, section, data, "/");
    });
    if (secrets.every((documents) => documents === undefined)) {
      const paths = [...folders.values()].map((folder) => `${path}/${folder}`);
      throw await nothingFound(session, mount, paths);
    }
    return { documents: secrets.flatMap((documents) => documents ?? []), environments: [...folders.keys()] };
  }

  return { name, poll, timeout, retries, cache, load };
}
