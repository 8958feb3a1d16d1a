import { readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { installedProject } from "./installed.js";
import { writeFiles } from "./project.js";
import { launchBrowser, startStudio } from "./studio.js";

export const until = (read) => expect.poll(read, { timeout: 60_000 });

/** A studio on a new project, and ways to ask it. */
export async function openServer(files, args = [], env = {}, prepare = undefined) {
  const project = installedProject(files);
  prepare?.(project.root);
  const studio = await startStudio(project.bin, project.root, ["--port", "0", ...args], env);
  onTestFinished(studio.stop);
  const { port } = new URL(studio.url);
  // Unlike fetch, this lets a test write the Host header. The connection always goes to the studio.
  const send = (path, { body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      request({ host: "127.0.0.1", port, path, ...options }, async (response) =>
        resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
      )
        .on("error", reject)
        .end(body);
    });
  const post = (body, headers) =>
    send("/api/preview", {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body,
    });
  const preview = async (name, more) =>
    JSON.parse((await post(JSON.stringify({ name, env: "development", useSamples: true, ...more }))).body);
  const token = (await studio.link())?.split("=")[1];
  const call = async (route, body, given = token) => {
    const headers = {
      "content-type": "application/json",
      ...(given && { authorization: `Bearer ${given}` }),
    };
    const reply = await send(`/api/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
    const isJson = reply.headers["content-type"].startsWith("application/json");
    return { ...reply, data: isJson ? JSON.parse(reply.body) : undefined };
  };
  return {
    token,
    call,
    read: (file) => readFileSync(join(project.root, file), "utf8"),
    ...project,
    ...studio,
    port,
    send,
    post,
    preview,
    get: async (route) => JSON.parse((await send(`/api/${route}`)).body),
    shown: async (name, more) => {
      const { output, problem } = await preview(name, more);
      return output?.messages[0].content ?? `${problem.file}:${problem.line}`;
    },
    save: (changed) => writeFiles(project.root, changed),
  };
}

/** Starts a browser for a file's tests. The function that it gives opens a new project's studio in it. */
export function pageOpener({ hasToken = false } = {}) {
  let browser: Awaited<ReturnType<typeof launchBrowser>>;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  return async (files, query = "", { args = [], env = {}, ...options } = {}) => {
    const studio = await openServer(files, args, env);
    const context = await browser.newContext(options);
    const page = await context.newPage();
    const complaints = [];
    const requests = [];
    context.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (sent) => requests.push(sent.url()));
    onTestFinished(() => context.close());
    await page.goto(studio.url + query + (hasToken && studio.token ? `#token=${studio.token}` : ""));
    return {
      ...studio,
      page,
      complaints,
      requests,
      texts: () => page.locator(".message .text").allTextContents(),
      field: (name) => page.getByRole("textbox", { name, exact: true }),
      press: (name) => page.getByRole("button", { name, exact: true }).click(),
    };
  };
}
