import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));

/** Makes a folder an ES module project, and installs packages in it, one `npm install` for each list. */
export function install(folder, ...lists) {
  writeFileSync(join(folder, "package.json"), '{ "name": "app", "private": true, "type": "module" }');
  for (const packages of lists) {
    execFileSync("npm", ["install", "--prefer-offline", "--no-audit", ...packages], {
      cwd: folder,
      stdio: "pipe",
    });
  }
}
