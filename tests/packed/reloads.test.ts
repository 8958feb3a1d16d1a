import { expect, test } from "vitest";
import { installedProject } from "../support/installed.js";

test("1,000 reloads leave the heap and the open handles flat, and close() lets the process exit", {
  timeout: 300_000,
}, () => {
  const { node } = installedProject({
    "prompts/a.md": "0",
    "main.mjs": `
      import { mkdirSync, rmSync, writeFileSync } from "node:fs";
      import { setTimeout } from "node:timers/promises";
      import { PromptManager } from "promptconf";
      let n = 0;
      const source = { name: "memory", poll: 60_000, load: () => ({ documents: [{ source: "row " + n, data: { default: { a: { n } } } }] }) };
      const prompts = new PromptManager("prompts", { watch: true, sources: [source] });
      prompts.on("change", () => {});
      await prompts.ready();
      async function reloads(count) {
        for (const last = n + count; n < last; ) {
          rmSync("prompts/g" + n, { recursive: true, force: true });
          mkdirSync("prompts/g" + ++n);
          writeFileSync("prompts/g" + n + "/b.md", "{{ " + n + " }}" + "x".repeat(20_000));
          writeFileSync("prompts/a.md", "{{ config.n }} {% include 'g" + n + "/b' %}");
          if (!(await prompts.reload()) || !prompts.a.render().text.startsWith(n + " " + n + "x")) throw new Error("stale");
          await setTimeout(0);
        }
        // The watcher lags behind, and has no handles for a moment while it moves to the new folder.
        let handles = [];
        for (let steady = 0; steady < 10; ) {
          await setTimeout(50);
          const now = process.getActiveResourcesInfo().sort();
          steady = now.join() === handles.join() && !/Req/.test(now.join()) ? steady + 1 : 0;
          handles = now;
        }
        gc();
        return { heap: process.memoryUsage().heapUsed, handles };
      }
      // Compiled code is on the heap too, and grows over the first thousand or so.
      console.log(JSON.stringify([await reloads(1400), await reloads(1000)]));
      await prompts.close();`,
  });
  const { status, stdout, stderr } = node(["--expose-gc", "--no-compilation-cache", "main.mjs"], {
    timeout: 280_000,
  });
  expect([status, stderr]).toEqual([0, ""]);
  const [before, after] = JSON.parse(stdout);
  expect(before.handles).toContain("FSEventWrap");
  expect(after.handles).toEqual(before.handles);
  // Each version holds over 20 kB of text, so keeping one in ten would break this bound.
  expect(after.heap - before.heap).toBeLessThan(2_000_000);
});
