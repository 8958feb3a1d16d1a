import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished } from "vitest";
import { run } from "./installed.js";
import { readPage, stepsOf } from "./markdown.js";
import { folderWith, writeFiles } from "./project.js";

export const RECIPES = "docs/frameworks.md";

/** Each app installs these for itself, as a user's would. */
const VERSIONS = {
  "@types/jest": "30.0.0",
  "@types/node": "20.19.43",
  "@types/react": "19.3.4",
  bun: "1.5.0",
  deno: "2.9.6",
  esbuild: "0.28.2",
  jest: "30.5.2",
  next: "16.5.3",
  pnpm: "10.34.10",
  react: "19.3.1",
  "react-dom": "19.3.1",
  "ts-jest": "29.4.15",
  typescript: "5.9.3",
  vite: "8.4.5",
  webpack: "5.114.1",
  "webpack-cli": "7.3.3",
  zod: "4.6.7",
};

const QUIET = {
  DO_NOT_TRACK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  DENO_NO_UPDATE_CHECK: "1",
  NO_COLOR: "1",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  npm_config_update_notifier: "false",
  // Vitest sets these, and frameworks would take them for their own mode.
  NODE_ENV: undefined,
  MODE: undefined,
  PROD: undefined,
  DEV: undefined,
};

export const versionsOf = (...names) => Object.fromEntries(names.map((name) => [name, VERSIONS[name]]));

/** The packed package, and what its schemas need. */
export const ours = () => ({ promptconf: `file:${inject("packed").tarball}`, ...versionsOf("zod") });

/** The request that every recipe builds. */
export const requestFor = (ticket, model) =>
  expect.objectContaining({
    model,
    messages: [{ role: "user", content: `Sort this ticket: ${ticket}` }],
    response_format: expect.objectContaining({
      json_schema: expect.objectContaining({
        schema: expect.objectContaining({ required: ["queue", "urgent"] }),
      }),
    }),
  });

export class App {
  constructor(root, toolsRoot = root) {
    this.root = root;
    this.bin = join(toolsRoot, "node_modules/.bin");
  }

  /** Runs a script that must succeed, and gives all that it printed. */
  sh(script, env = {}) {
    const { status, stdout, stderr } = run(this.root, "bash", ["-ec", script], {
      env: { ...QUIET, PATH: `${this.bin}:${process.env.PATH}`, ...env },
      timeout: 500_000,
    });
    expect(status, `${script}\n${stdout}${stderr}`).toBe(0);
    return stdout + stderr;
  }

  write(files) {
    writeFiles(this.root, files);
  }

  /** Follows a section of the manual's recipes, and gives what its commands printed. */
  follow(heading, folder = ".") {
    const sections = readPage(RECIPES).split(/^## /m);
    const steps = stepsOf(sections.find((section) => section.startsWith(`${heading}\n`)));
    expect(steps).not.toEqual([]);
    const take = ({ file, body }) =>
      file ? this.write({ [join(folder, file)]: body }) : this.sh(`cd ${folder}\n${body}`);
    return steps.map(take).join("");
  }

  /** Starts a server, which ends with the test or with `stop()`. */
  start(script, env = {}) {
    const child = spawn("bash", ["-c", script], {
      cwd: this.root,
      env: { ...process.env, ...QUIET, ...env },
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    const closed = once(child, "close");
    const server = {
      said: "",
      async stop() {
        if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGKILL");
        await closed;
      },
    };
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        server.said += chunk;
      });
    }
    onTestFinished(server.stop);
    return server;
  }

  /** Only this part of the app, in a place with no node_modules above it. */
  deploy(path) {
    const elsewhere = folderWith();
    cpSync(join(this.root, path), elsewhere, { recursive: true, verbatimSymlinks: true });
    return new App(elsewhere);
  }
}

/** A project as its framework would make it, with the tarball installed. */
export function appWith(manifest, tools, files = {}) {
  const whole = { name: "app", private: true, ...manifest, dependencies: { ...ours(), ...tools } };
  const app = new App(folderWith({ "package.json": JSON.stringify(whole, null, 2), ...files }));
  app.sh("npm install");
  return app;
}

export const eventually = (read) => expect.poll(read, { timeout: 120_000, interval: 250 });
