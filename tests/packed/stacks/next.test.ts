import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort } from "../../support/free-port.js";
import { appWith, eventually, requestFor, versionsOf } from "../../support/stack.js";

const route = (from, more = "") => `import { prompts } from "${from}";
${more}
export async function POST() {
  try {
    return Response.json(await prompts.usingEnv("staging", async () => {
      await new Promise((resolve) => setTimeout(resolve, 1));
      const rendered = prompts.triage.render({ ticket: "x".repeat(10_000) });
      return [rendered.env, rendered.hash.length, rendered.parse('{"queue":"Billing"}')];
    }));
  } catch (error) {
    return Response.json(String(error));
  }
}`;

const FILES = {
  "tsconfig.json": JSON.stringify({ compilerOptions: { strict: true, paths: { "@/*": ["./src/*"] } } }),
  "next.config.mjs": 'export default { output: "standalone" };',
  "src/app/layout.tsx": "export default ({ children }: any) => <html><body>{children}</body></html>;",
  "src/app/page.tsx": `"use client";
    import { prompts } from "@/prompts.bundle";
    export default function Page() { return <p>{prompts.triage.render({ ticket: "page" }).text}</p>; }`,
  "src/app/api/parse/route.ts": route("@/prompts.bundle"),
  "src/app/api/edge/route.ts": route("@/prompts.bundle", 'export const runtime = "edge";'),
  "src/app/api/files/route.ts": route("promptconf"),
};
const PARSED = ["staging", 64, { queue: "billing", urgent: false }];

test("Next.js: an edit shows in dev, and the standalone output serves from a copy", {
  timeout: 900_000,
}, async () => {
  const app = appWith(
    { scripts: { dev: "next dev --hostname 127.0.0.1", build: "next build" } },
    versionsOf("next", "react", "react-dom", "typescript", "@types/node", "@types/react"),
    FILES,
  );
  expect(app.follow("Set up")).toContain('import { prompts } from "@/prompts.bundle";');
  app.follow("Next.js");
  const port = await freePort();
  const ask = async (name) =>
    (await fetch(`http://127.0.0.1:${port}/api/${name}`, { method: "POST", body: "Refund?" })).json();

  const dev = app.start(`npm run dev -- --port ${port}`);
  await eventually(() => ask("triage")).toEqual(requestFor("Refund?", "gpt-4o-mini"));
  const prompt = readFileSync(join(app.root, "prompts/triage.md"), "utf8");
  app.write({ "prompts/triage.md": prompt.replace("gpt-4o-mini", "edited") });
  await eventually(() => ask("triage")).toEqual(requestFor("Refund?", "edited"));
  expect(await ask("files")).toEqual(PARSED);
  await dev.stop();
  expect(dev.said).not.toMatch(/not found|warning/i);

  for (const flag of ["", "--webpack"]) {
    expect(app.sh(`rm -r .next src/prompts.bundle.ts; npm run build -- ${flag}`)).not.toMatch(
      /node_modules|warning/i,
    );
    const server = app
      .deploy(".next/standalone")
      .start("node server.js", { HOSTNAME: "127.0.0.1", PORT: port, ENV_FOR_PROMPTS: "production" });
    await eventually(() => ask("triage")).toEqual(requestFor("Refund?", "gpt-4o"));
    expect([await ask("parse"), await ask("edge")]).toEqual([PARSED, PARSED]);
    expect(await ask("files")).toMatch(/There are no prompts.*\nShip the prompts with the app/);
    expect(await (await fetch(`http://127.0.0.1:${port}/`)).text()).toContain("Sort this ticket: page");
    await server.stop();
  }
});
