import { spawn } from "node:child_process";
import { once } from "node:events";
import { chromium } from "playwright-core";
import { systemProgram } from "./system-program.js";

export function launchBrowser() {
  return chromium.launch({
    executablePath: systemProgram(
      ["chromium", "chromium-browser", "google-chrome"],
      "chromium",
      "put Chrome on PATH",
    ),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--disable-quic",
      "--no-first-run",
    ],
  });
}

/** Runs `promptconf studio`, and resolves when it has printed its address. */
export async function startStudio(cli, cwd, args = ["--port", "0"], env = {}) {
  const child = spawn(process.execPath, [cli, "studio", ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const exited = once(child, "exit");
  let errors = "";
  child.stderr.on("data", (chunk) => {
    errors += chunk;
  });
  const url = await new Promise((resolve, reject) => {
    child.stdout.once("data", (chunk) => resolve(String(chunk).trim()));
    exited.then(() => reject(new Error(`The studio stopped: ${errors}`)));
  });
  const stop = async () => {
    child.kill("SIGINT");
    return (await exited)[0];
  };
  /** The address with the token. It comes on standard error, and so perhaps after the plain one. */
  const link = async () => {
    while (!errors.includes("Ctrl+C")) await once(child.stderr, "data");
    return /http\S+#token=\S+/.exec(errors)?.[0];
  };
  return { url, link, stop, errors: () => errors };
}
