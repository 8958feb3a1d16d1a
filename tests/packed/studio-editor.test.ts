import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startStudio } from "../support/studio.js";
import { pageOpener, until } from "../support/studio-session.js";

const file = "prompts/greet.md";
const FILES = { [file]: "One\r\nTwo\r\nThree", "prompts/other.md": "Other" };
const openPage = pageOpener({ hasToken: true });

async function open(files = FILES, query = "?prompt=greet&edit=1", options = {}) {
  const session = await openPage(files, query, options);
  const { page } = session;
  return {
    ...session,
    code: async (on = page) => (await on.locator(".cm-line").allTextContents()).join("\n"),
    append: async (text) => {
      await page.locator(".cm-content").press("Control+End");
      await page.keyboard.type(text);
    },
  };
}

test("the editor loads when editing begins, and marks a mistake as it is typed", async () => {
  const { page, press, append, texts, requests, complaints, read } = await open(FILES, "?prompt=greet");
  const hasEditor = () => requests.some((url) => url.includes("codemirror"));
  await until(texts).toEqual(["One\nTwo\nThree"]);
  expect([hasEditor(), page.url().includes("token")]).toEqual([false, false]);
  await press("Edit");
  await append(" it's {% if 1 %}a/b{% endif %} {{ who | uper }}");
  await until(() => page.locator(".cm-lintRange-error").allTextContents()).toEqual(["uper"]);
  await page.getByRole("button", { name: /^Line 3 There is no filter "uper"/ }).click();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.type("p");
  await until(texts).toEqual(["One\nTwo\nThree it's a/b ‹WHO›"]);
  await until(() => page.locator(".cm-lintRange").count()).toBe(0);
  expect([hasEditor(), read(file), complaints]).toEqual([true, FILES[file], []]);
});

test("a draft survives another prompt, a refresh, a second tab, Discard and a restart", async () => {
  const { page, press, append, code, texts, read, stop, bin, root, port, field } = await open();
  const draft = "One\nTwo\nThree!";
  await append("!");
  await page.getByRole("treeitem", { name: "other" }).click();
  await until(code).toBe("Other");
  await page.reload();
  await press("1 unsaved file");
  await until(code).toBe(draft);
  await press("Discard");
  await until(code).toBe("One\nTwo\nThree");
  await page.keyboard.press("Control+z");
  const second = await page.context().newPage();
  await second.goto(page.url());
  await until(() => code(second)).toBe(draft);
  await second.locator(".cm-content").press("?");
  await second.close();
  await until(code).toBe(`?${draft}`);

  await page.getByRole("treeitem", { name: "greet" }).click();
  await until(texts).toEqual([`?${draft}`]);
  await stop();
  await press("Save");
  await page.locator(".editor").getByText("The studio does not answer").waitFor();
  const again = await startStudio(bin, root, ["--port", port]);
  onTestFinished(again.stop);
  await field("The link with the token").fill(await again.link());
  await press("Unlock");
  await press("Save");
  await until(() => read(file)).toBe("?One\r\nTwo\r\nThree!");
});

test("a change on disk is explained, and settled by combining or choosing", async () => {
  const { page, press, append, code, save, read, root } = await open();
  const saved = async () => {
    await press("Save");
    await page.getByText("Saved", { exact: true }).waitFor();
    return read(file);
  };
  await until(code).toBe("One\nTwo\nThree");
  save({ [file]: "A\nB\nC" });
  await until(code).toBe("A\nB\nC");
  await append(" mine");
  save({ [file]: "Theirs\nB\nC" });
  await until(() => page.locator(".banner ins").allTextContents()).toEqual(["Theirs"]);
  await page.keyboard.press("Control+s");
  await press("Combine both");
  expect(read(file)).toBe("Theirs\nB\nC");
  expect(await saved()).toBe("Theirs\nB\nC mine");

  await append(" again");
  save({ [file]: "Theirs\nB\nD" });
  await page.getByText("You both changed the same lines").waitFor();
  await press("Use the disk's");
  await until(code).toBe("Theirs\nB\nD");
  await page.keyboard.press("Control+z");
  await until(code).toBe("Theirs\nB\nC mine again");
  rmSync(join(root, file));
  await page.getByText("This file was deleted on disk").waitFor();
  await press("Keep mine");
  expect(await saved()).toBe("Theirs\nB\nC mine again");
});

test("what is typed during a save stays a draft, and a legacy file can become UTF-8", async () => {
  const { page, press, append, code, read } = await open({ [file]: { text: "Caf\xe9", encoding: "latin1" } });
  await append(" →");
  await press("Save");
  await page.getByText('cannot hold "→"').waitFor();
  await page.route("**/api/save", async (route) => {
    const response = await route.fetch();
    await append(" more");
    await route.fulfill({ response });
  });
  await press("Save as UTF-8");
  await until(code).toBe("Café → more");
  await page.getByText("Unsaved, kept in this browser").waitFor();
  expect([read(file), await page.locator(".banner").count()]).toEqual(["Café →", 0]);
});

test("a save whose answer comes after the news of the changed file leaves no draft", async () => {
  const { page, press, append, code } = await open();
  await append("!");
  await page.route("**/api/save", async (route) => {
    const response = await route.fetch();
    await page.getByRole("button", { name: "1 unsaved file" }).waitFor({ state: "detached" });
    await route.fulfill({ response });
  });
  await press("Save");
  await page.getByText("Saved", { exact: true }).waitFor();
  expect(await code()).toBe("One\nTwo\nThree!");
});

test("a broken settings file can be mended from its error", async () => {
  const { page, press, append, texts } = await open({ ...FILES, "prompts.toml": "[default.greet]\nx =" }, "");
  await press("Edit this file");
  await append(" 1");
  await page.keyboard.press("Control+s");
  await until(texts).toEqual(["One\nTwo\nThree"]);
});

test("with --read-only the page offers no editing", async () => {
  const { page, texts } = await open(FILES, "?prompt=greet&edit=1", { args: ["--read-only"] });
  await until(texts).toEqual(["One\nTwo\nThree"]);
  expect(await page.getByRole("button", { name: /^(Edit|Run|Save)/ }).count()).toBe(0);
  expect(await page.locator(".editor").count()).toBe(0);
});
