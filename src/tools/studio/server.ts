import { randomUUID } from "node:crypto";
import { once, setMaxListeners } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { extname } from "node:path";
import { messageOf, PromptError } from "../../shared/errors.js";
import type { Access } from "./access.js";
import { casesOf, keepCase } from "./cases.js";
import { catalogOf, problemsOf } from "./catalog.js";
import { previewOf } from "./preview.js";
import type {
  CasesRequest,
  Drafts,
  KeepRequest,
  PreviewRequest,
  RunEvent,
  RunRequest,
  SaveRequest,
} from "./protocol.js";
import { Recorder } from "./recorder.js";
import {
  CASES,
  checkSender,
  HttpError,
  KEEP,
  OPEN,
  PREVIEW,
  PROBLEMS,
  RUN,
  type Rules,
  readBody,
  SAVE,
} from "./requests.js";
import { runJobs } from "./runs.js";
import type { Workspace } from "./workspace.js";

type Route = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;

/** The build puts this module in dist/, and the page in dist/studio/. */
const ASSETS = new URL("studio/", import.meta.url);
const TYPES: Readonly<Record<string, string>> = {
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

function begin(response: ServerResponse, status: number, type: string, nonce?: string): ServerResponse {
  const policy = [...POLICY, `style-src 'self'${nonce ? ` 'nonce-${nonce}'` : ""}`].join("; ");
  return response.writeHead(status, {
    ...HEADERS,
    "Content-Security-Policy": policy,
    "Content-Type": `${type}; charset=utf-8`,
  });
}

function asset(file: string): Route {
  const body = readFileSync(new URL(file, ASSETS));
  return (_request, response) => void begin(response, 200, TYPES[extname(file)] as string).end(body);
}

/** CodeMirror adds a style element, which the policy lets in by a nonce. */
function page(): Route {
  const html = readFileSync(new URL("index.html", ASSETS), "utf8");
  return (_request, response) => {
    const nonce = randomUUID();
    begin(response, 200, "text/html", nonce).end(html.replace('nonce=""', `nonce="${nonce}"`));
  };
}

function json(answer: (request: IncomingMessage) => unknown): Route {
  return async (request, response) => {
    const body = JSON.stringify(await answer(request));
    begin(response, 200, "application/json").end(body);
  };
}

/** Tells a page the version when it connects, and after each change. A restarted studio's versions are new. */
function versions(workspace: Workspace): Route {
  const run = randomUUID();
  workspace.setMaxListeners(0);
  return (_request, response) => {
    const tell = (): void => void response.write(`retry: 1000\ndata: ${run} ${workspace.version}\n\n`);
    begin(response, 200, "text/event-stream").on("close", () => workspace.off("change", tell));
    workspace.on("change", tell);
    tell();
  };
}

/** Streams a line of JSON for each event. Leaving the page, or pressing Stop, ends the calls. */
function running(recorder: Recorder, access: Access): Route {
  return async (request, response) => {
    const body = await readBody<RunRequest>(request, RUN);
    access.require(request);
    const model = recorder.workspace.options.model?.call;
    if (!model) throw new HttpError(409, "The studio has no model. Start it with --provider or --complete.");
    const controller = new AbortController();
    // Each call listens to it.
    setMaxListeners(0, controller.signal);
    begin(response, 200, "application/x-ndjson").on("close", () => controller.abort());
    const emit = (event: RunEvent): void => void response.write(`${JSON.stringify(event)}\n`);
    await runJobs(recorder, body, emit, { model, signal: controller.signal });
    response.end();
  };
}

function routesOf(workspace: Workspace, access: Access): Map<string, Route> {
  const { files } = workspace;
  const recorder = new Recorder(workspace);
  const post = <Body>(
    needs: "token" | "nothing",
    rules: Rules<Body>,
    answer: (body: Body) => unknown,
  ): Route =>
    json(async (request) => {
      const body = await readBody<Body>(request, rules);
      // A draft is a template to run, which could read any secret.
      if (needs === "token" || Object.hasOwn(body as object, "drafts")) access.require(request);
      return answer(body);
    });
  /** The page drops its draft at the reply, and must not see the old text again. */
  const reloaded = async <T>(outcome: T): Promise<T> => {
    await workspace.reload();
    await recorder.afterSave();
    return outcome;
  };
  const check = async (request: RunRequest): Promise<unknown[]> => {
    const results: unknown[] = [];
    await runJobs(recorder, request, ({ job, result }) => {
      results[job] = result;
    });
    return results;
  };
  return new Map([
    ["GET /", page()],
    ...readdirSync(ASSETS)
      .filter((file) => Object.hasOwn(TYPES, extname(file)))
      .map((file) => [`GET /${file}`, asset(file)] as const),
    ["GET /api/versions", versions(workspace)],
    ["GET /api/catalog", json((request) => catalogOf(workspace, access.of(request)))],
    ["GET /api/commits", json(() => workspace.history?.list() ?? [])],
    ["GET /api/problems", json(() => problemsOf(workspace))],
    [
      "POST /api/problems",
      post<{ drafts?: Drafts }>("nothing", PROBLEMS, ({ drafts }) => problemsOf(workspace, drafts)),
    ],
    ["POST /api/preview", post<PreviewRequest>("nothing", PREVIEW, (body) => previewOf(workspace, body))],
    ["POST /api/cases", post<CasesRequest>("nothing", CASES, (body) => casesOf(workspace, body))],
    ["POST /api/check", post("nothing", RUN, check)],
    ["POST /api/open", post<{ file: string }>("token", OPEN, ({ file }) => files.open(file))],
    ["POST /api/save", post<SaveRequest>("token", SAVE, (body) => reloaded(files.save(body)))],
    ["POST /api/keep", post<KeepRequest>("token", KEEP, (body) => reloaded(keepCase(workspace, body)))],
    ["POST /api/run", running(recorder, access)],
  ]);
}

/** Serves the studio on the loopback address, at the first of these ports that is free. */
export async function serve(workspace: Workspace, access: Access, ports: readonly number[]): Promise<Server> {
  const routes = routesOf(workspace, access);
  const server = createServer(async (request, response) => {
    try {
      const [path] = (request.url ?? "").split("?", 1);
      checkSender(request, path === "/");
      const route = routes.get(`${request.method} ${path}`);
      if (!route) throw new HttpError(404, "There is nothing here.");
      await route(request, response);
    } catch (error) {
      const status = error instanceof HttpError ? error.status : error instanceof PromptError ? 422 : 500;
      begin(response, status, "text/plain").end(workspace.masker()(messageOf(error)));
    }
  });
  let failure: unknown;
  for (const port of ports) {
    try {
      await once(server.listen(port, "127.0.0.1"), "listening");
      return server;
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}
