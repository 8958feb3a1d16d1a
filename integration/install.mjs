// Installs this folder's packages, unless they are current, and links them into the root's node_modules. There src/,
// dist/, the tests and the benchmarks all find them, as they would find a user's.
import { execSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = dirname(fileURLToPath(import.meta.url));
const read = (file) => (existsSync(join(here, file)) ? readFileSync(join(here, file), "utf8") : "");

const STAMP = "node_modules/.installed-for";
// SQLite is compiled for one version of Node.
const wanted = `${process.versions.modules}\n${read("package-lock.json")}`;
if (read(STAMP) !== wanted) {
  console.error("Installing the packages in integration/. The first time takes a few minutes.");
  execSync("npm ci --no-audit --no-fund --loglevel=error", {
    cwd: here,
    stdio: ["ignore", process.stderr, process.stderr],
    // Where SQLite has to be compiled, this makes that several times faster.
    env: { ...process.env, CFLAGS: "-O0", CXXFLAGS: "-O0" },
  });
  writeFileSync(join(here, STAMP), wanted);
}

for (const name of Object.keys(JSON.parse(read("package.json")).dependencies)) {
  const [target, link] = [here, dirname(here)].map((folder) => join(folder, "node_modules", name));
  if (existsSync(link) && realpathSync(link) === realpathSync(target)) continue;
  rmSync(link, { recursive: true, force: true });
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(target, link, "junction");
}
