import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { extname } from "node:path";
import { messageOf } from "../../shared/errors.js";
import { BOOLEAN, type Rule } from "../../shared/options.js";
import type { Access } from "./access.js";
import { catalogOf, problemsOf } from "./catalog.js";
import { previewOf } from "./preview.js";
import type { Drafts, PreviewRequest, SaveOutcome, SaveRequest } from "./protocol.js";
import { checkSender, DRAFTS, HttpError, NEEDED, PREVIEW, readBody } from "./requests.js";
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

function routesOf(workspace: Workspace, access: Access): Map<string, Route> {
  const { files } = workspace;
  /** A draft is a template to run, which could read any secret, so it needs the token too. */
  const reading = <Body extends { drafts?: Drafts }>(
    rules: Record<keyof Body & string, Rule>,
    answer: (body: Body) => unknown,
  ): Route =>
    json(async (request) => {
      const body = await readBody<Body>(request, rules);
      if (body.drafts) access.require(request);
      return answer(body);
    });
  const guarded = <Body>(rules: Record<keyof Body & string, Rule>, answer: (body: Body) => unknown): Route =>
    json(async (request) => {
      const body = await readBody<Body>(request, rules);
      access.require(request);
      return answer(body);
    });
  const save = async (request: SaveRequest): Promise<SaveOutcome> => {
    const outcome = files.save(request);
    // The page drops its draft at the reply, and must not see the old text again.
    await workspace.reload();
    return outcome;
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
    ["POST /api/problems", reading({ drafts: DRAFTS }, ({ drafts }) => problemsOf(workspace, drafts))],
    ["POST /api/preview", reading<PreviewRequest>(PREVIEW, (body) => previewOf(workspace, body))],
    ["POST /api/open", guarded<{ file: string }>({ file: NEEDED }, ({ file }) => files.open(file))],
    ["POST /api/save", guarded({ file: NEEDED, text: NEEDED, revision: NEEDED, asUtf8: BOOLEAN }, save)],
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
