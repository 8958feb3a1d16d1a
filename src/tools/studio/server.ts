import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { extname } from "node:path";
import { messageOf, PromptError } from "../../shared/errors.js";
import { casesOf, keepCase } from "./cases.js";
import { catalogOf, problemsOf } from "./catalog.js";
import { begin, checkSender, HttpError, hasToken, readJson } from "./http.js";
import { previewOf } from "./preview.js";
import type { Catalog, Routes, RunEvent } from "./protocol.js";
import { Recorder } from "./recorder.js";
import { type BodyOf, checkedBody, type PostRoute } from "./request-rules.js";
import { runJobs } from "./runs.js";
import type { Workspace } from "./workspace.js";

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

/** The build puts this module in dist/, and the page in dist/studio/. */
const ASSETS = new URL("studio/", import.meta.url);
const TYPES = new Map(
  Object.entries({ ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" }),
);

function asset(file: string): [string, Handler][] {
  const [type, body] = [TYPES.get(extname(file)), readFileSync(new URL(file, ASSETS))];
  return type ? [[`GET /${file}`, (_request, response) => begin(response, type).end(body)]] : [];
}

/** CodeMirror adds a style element, which the policy lets in by a nonce. */
function page(): Handler {
  const html = readFileSync(new URL("index.html", ASSETS), "utf8");
  return (_request, response) => {
    const nonce = randomUUID();
    begin(response, "text/html", 200, nonce).end(html.replace('nonce=""', `nonce="${nonce}"`));
  };
}

function json(answer: (request: IncomingMessage) => unknown): Handler {
  return async (request, response) => {
    const body = JSON.stringify(await answer(request));
    begin(response, "application/json").end(body);
  };
}

/** Tells a page the version when it connects, and after each change. A restarted studio's versions are new. */
function versions(workspace: Workspace): Handler {
  const run = randomUUID();
  workspace.setMaxListeners(0);
  return (_request, response) => {
    const tell = (): void => void response.write(`retry: 1000\ndata: ${run} ${workspace.version}\n\n`);
    begin(response, "text/event-stream").on("close", () => workspace.off("change", tell));
    workspace.on("change", tell);
    tell();
  };
}

function handlersOf(workspace: Workspace, token: string | undefined): Map<string, Handler> {
  const recorder = new Recorder(workspace);
  const accessOf = (request: IncomingMessage): Catalog["access"] =>
    token === undefined ? "read-only" : hasToken(request, token) ? "open" : "locked";

  async function bodyOf<Route extends PostRoute>(
    route: Route,
    needs: "token" | "nothing",
    request: IncomingMessage,
  ): Promise<BodyOf<Route>> {
    const body = checkedBody(route, await readJson(request));
    // A draft is a template to run, which could read any secret.
    if (accessOf(request) === "open" || (needs === "nothing" && !Object.hasOwn(body, "drafts"))) return body;
    throw token === undefined
      ? new HttpError(403, "The studio was started with --read-only, so it neither edits nor runs.")
      : new HttpError(401, "To edit and run, open the link with the token that the studio printed.");
  }

  function post<Route extends PostRoute>(
    route: Route,
    needs: "token" | "nothing",
    answer: (body: BodyOf<Route>) => Routes[Route][1] | Promise<Routes[Route][1]>,
  ): [string, Handler] {
    return [`POST /api/${route}`, json(async (request) => answer(await bodyOf(route, needs, request)))];
  }

  /** The page drops its draft at the answer, and must not see the old text again. */
  async function reloaded<T>(outcome: T): Promise<T> {
    await workspace.reload();
    await recorder.afterSave();
    return outcome;
  }

  /** A check with the model. It streams a line of JSON for each event. Leaving the page, or Stop, ends the calls. */
  const run: Handler = async (request, response) => {
    const body = await bodyOf("check", "token", request);
    const model = workspace.options.model?.call;
    if (!model) throw new HttpError(409, "The studio has no model. Start it with --provider or --complete.");
    const controller = new AbortController();
    // Each call listens to it.
    setMaxListeners(0, controller.signal);
    begin(response, "application/x-ndjson").on("close", () => controller.abort());
    const emit = (event: RunEvent): void => void response.write(`${JSON.stringify(event)}\n`);
    await runJobs(recorder, body, { model, signal: controller.signal, emit });
    response.end();
  };

  return new Map([
    ["GET /", page()],
    ...readdirSync(ASSETS).flatMap(asset),
    ["GET /api/versions", versions(workspace)],
    ["GET /api/catalog", json((request) => catalogOf(workspace, accessOf(request)))],
    ["GET /api/commits", json(() => workspace.history?.list() ?? [])],
    ["GET /api/problems", json(() => problemsOf(workspace))],
    post("problems", "nothing", ({ drafts }) => problemsOf(workspace, drafts)),
    post("preview", "nothing", (body) => previewOf(workspace, body)),
    post("cases", "nothing", (body) => casesOf(workspace, body)),
    post("check", "nothing", (body) => runJobs(recorder, body)),
    post("open", "token", ({ file }) => workspace.files.open(file)),
    post("save", "token", (body) => reloaded(workspace.files.save(body))),
    post("keep", "token", (body) => reloaded(keepCase(workspace, body))),
    ["POST /api/run", run],
  ]);
}

/** Any program on this machine can reach the port, so editing and running need the token. Without one, nobody may. */
export function studioServer(workspace: Workspace, token: string | undefined): Server {
  const handlers = handlersOf(workspace, token);
  return createServer(async (request, response) => {
    try {
      const [path] = (request.url ?? "").split("?", 1);
      checkSender(request, path === "/");
      const handler = handlers.get(`${request.method} ${path}`);
      if (!handler) throw new HttpError(404, "There is nothing here.");
      await handler(request, response);
    } catch (error) {
      const status = error instanceof HttpError ? error.status : error instanceof PromptError ? 422 : 500;
      begin(response, "text/plain", status).end(workspace.masker()(messageOf(error)));
    }
  });
}
