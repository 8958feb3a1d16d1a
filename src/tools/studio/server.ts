import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { messageOf } from "../../shared/errors.js";
import { catalogOf, problemsOf } from "./catalog.js";
import { previewOf } from "./preview.js";
import { checkSender, HttpError, readPreviewRequest } from "./requests.js";
import type { Workspace } from "./workspace.js";

type Route = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  "Content-Security-Policy": POLICY.join("; "),
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

function begin(response: ServerResponse, status: number, type: string): ServerResponse {
  return response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` });
}

function asset(file: string, type: string): Route {
  // The build puts this module in dist/, and the page in dist/studio/.
  const body = readFileSync(new URL(`studio/${file}`, import.meta.url));
  return (_request, response) => void begin(response, 200, type).end(body);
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

function routesOf(workspace: Workspace): Map<string, Route> {
  return new Map([
    ["GET /", asset("index.html", "text/html")],
    ["GET /main.js", asset("main.js", "text/javascript")],
    ["GET /style.css", asset("style.css", "text/css")],
    ["GET /icon.svg", asset("icon.svg", "image/svg+xml")],
    ["GET /api/versions", versions(workspace)],
    ["GET /api/catalog", json(() => catalogOf(workspace))],
    ["GET /api/problems", json(() => problemsOf(workspace))],
    ["POST /api/preview", json(async (request) => previewOf(workspace, await readPreviewRequest(request)))],
  ]);
}

/** Serves the studio on the loopback address, at the first of these ports that is free. */
export async function serve(workspace: Workspace, ports: readonly number[]): Promise<Server> {
  const routes = routesOf(workspace);
  const server = createServer(async (request, response) => {
    try {
      const [path] = (request.url ?? "").split("?", 1);
      checkSender(request, path === "/");
      const route = routes.get(`${request.method} ${path}`);
      if (!route) throw new HttpError(404, "There is nothing here.");
      await route(request, response);
    } catch (error) {
      const status = error instanceof HttpError ? error.status : 500;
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
