import type { Source } from "../../load/documents.js";
import { checkOptions } from "../../shared/options.js";
import { trimSlashes } from "../options.js";
import { readTables, storeSource } from "../source.js";
import { tokenOf, VaultClient } from "./client.js";
import { nothingFound, readSecret } from "./kv.js";
import { VAULT_RULES, type VaultSourceOptions } from "./options.js";

export type { VaultSourceOptions };

/** Secrets from a KV version 2 engine of HashiCorp Vault, with one at `<mount>/<path>/<environment>` for each. */
export function vaultSource(options: VaultSourceOptions): Source {
  checkOptions("vaultSource()", options, VAULT_RULES);
  const { url, token, namespace, nodes = [], timeout = 5000 } = options;
  const mount = trimSlashes(options.mount ?? "secret");
  const path = `${mount}/${trimSlashes(options.path)}`;
  const server = {
    api: `${new URL(url).href.replace(/(?:\/v1)?\/*$/, "")}/v1/`,
    origins: [url, ...nodes].map((address) => new URL(address).origin),
    namespace,
  };
  const name = `vault ${path}${namespace === undefined ? "" : ` (${namespace})`}`;
  return storeSource(name, { ...options, timeout }, async (reading) => {
    const client = new VaultClient(server, reading, await tokenOf(token, reading));
    return readTables(reading, {
      delimiter: "/",
      idOf: (folder) => `${path}/${folder}`,
      read: (id) => readSecret(client, mount, id),
      nothingFound: (ids) => nothingFound(client, mount, ids),
    });
  });
}
