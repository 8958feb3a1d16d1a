import { resolve } from "node:path";
import type { Disk } from "./files/disk.js";

/** Reads secrets from a folder with a file for each, as Docker and Kubernetes mount them. Each is read once a load. */
export function secretsInFolder(disk: Disk, folder: string): (name: string) => string | undefined {
  const known = new Map<string, string>();
  return (name) => {
    // The name comes from a template, so it must not lead out of the folder.
    if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(name)) return undefined;
    const path = resolve(disk.root, folder, name);
    if (!known.has(name) && disk.isFile(path)) {
      const secret = disk.readText(path).replace(/\n+$/, "");
      // A file is empty while it is being rewritten, so that counts as missing, and is tried again.
      if (secret !== "") known.set(name, secret);
    }
    return known.get(name);
  };
}
