import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pageOpener, until } from "../support/studio-session.js";

const FILES = {
  "prompts/greet.md": "<|system|>\nBe {{ mood | default('kind') }}.\n<|user|>\nHello {{ user }}",
  "prompts/support/reply.md": "---\ndescription: Answers a customer\n---\nIt is a fine day.\n{{ question }}",
  "prompts/support/reply@production.md": "It is a busy day.\n{{ question }}",
  "prompts/support/triage.md": "{% for ticket in tickets %}{{ ticket.title }};{% endfor %}",
  "prompts.toml": `[default.defaults]
model = "small"
[production.support.reply]
model = "large"
[default.greet.variants.formal]
template = "Good day, {{ user }}"`,
};

const open = pageOpener();

test("it says what a budget left out", async () => {
  const { page, texts } = await open({
    "prompts/a.md": "{% budget 3 %}Hi{% optional name='extra' %} and a good many more words{% endoptional %}",
  });
  await until(texts).toEqual(["Hi"]);
  expect(await page.locator(".facts").textContent()).toContain("fit the budget: extra (prompts/a.md:1)");
});

test("it previews with samples, then with what is typed, which survives a refresh", async () => {
  const { page, texts, field, complaints } = await open(FILES);
  await until(texts).toEqual(["Be kind.", "Hello ‹user›"]);
  expect(await page.locator(".message h2").allTextContents()).toEqual(["system", "user"]);
  await field("user").fill("Ada");
  await until(texts).toEqual(["Be kind.", "Hello Ada"]);
  const hash = createHash("sha256").update("Be kind.\n\nHello Ada").digest("hex");
  expect(await page.locator(".facts").textContent()).toMatch(
    new RegExp(`about \\d+ tokens.*hash ${hash.slice(0, 10)}`),
  );

  await page.getByRole("combobox", { name: "Variant" }).selectOption("formal");
  await until(texts).toEqual(["Good day, Ada"]);
  expect(new URL(page.url()).search).toBe("?prompt=greet&env=development&variant=formal");
  await page.reload();
  await until(texts).toEqual(["Good day, Ada"]);
  await page.getByRole("treeitem", { name: "triage" }).click();
  await until(texts).toEqual(["‹title›;"]);
  await page.goBack();
  await until(texts).toEqual(["Good day, Ada"]);
  expect(complaints).toEqual([]);
});

test("a value is JSON or text, and faulty JSON is pointed out and left out", async () => {
  const { page, texts, field, press } = await open(FILES, "?prompt=support.triage");
  await press("Edit the sample of tickets");
  expect(JSON.parse(await field("tickets").inputValue())).toEqual([{ title: "‹title›" }]);
  await field("tickets").fill('[{"title": "a"}, {"title": "b"}]');
  await until(texts).toEqual(["a;b;"]);
  await field("tickets").fill('[{"title": ');
  await page.getByText("Left out until it is valid JSON").waitFor();
  await page.getByLabel("Use samples for empty fields").uncheck();
  await until(() => page.locator("#panel .problem").textContent()).toContain("Missing variable: tickets");

  await page.getByRole("treeitem", { name: "greet" }).click();
  await field("user").fill('"Ada"');
  await until(texts).toContain('Hello "Ada"');
  await press("user as JSON");
  await until(texts).toContain("Hello Ada");
});

test("it compares two environments, and two variants, in text and config", async () => {
  const { page, press } = await open(FILES, "?prompt=support.reply");
  await press("Compare");
  await until(() => page.locator("del").allTextContents()).toEqual(["fine"]);
  expect(await page.locator("ins").allTextContents()).toEqual(["busy"]);
  await page.getByRole("tab", { name: "Config differs" }).click();
  await until(() => page.locator("td").allInnerTexts()).toEqual([
    expect.stringMatching(/^"small"\s+prompts.toml \[default\], defaults$/),
    expect.stringMatching(/^"large"\s+prompts.toml \[production\]\s+replaces "small" of prompts.toml/),
  ]);

  await page.goto(new URL("?prompt=greet", page.url()).href);
  await page.getByRole("combobox", { name: "Variant" }).waitFor();
  await press("Compare");
  await until(() => page.locator("ins").allTextContents()).toEqual(["Good day, "]);
  expect(await page.locator("del").allTextContents()).toEqual(["Be kind.\n", "Hello"]);
});

test("markup stays text everywhere, and no media is loaded", async () => {
  const markup = "<script>window.ran = 1</script><img src=/picture onerror=window.ran=2>";
  const { page, url, texts, field, requests, complaints, save } = await open({
    "prompts/a.md": `---\ndescription: ${markup}\nnote: ${markup}\n---\n${markup} {{ said }}{% media link %}`,
  });
  await field("said").fill(markup);
  await field("link").fill(`${url}picture.png`);
  await until(texts).toEqual([`${markup} ${markup}`]);
  await page.getByText(`${url}picture.png`).last().waitFor();
  for (const name of ["Config", "Template"]) {
    await page.getByRole("tab", { name }).click();
    await until(() => page.locator("#panel").textContent()).toContain(markup);
  }
  save({ "prompts/a.md": `${markup} {{ oops` });
  await until(() => page.locator("#panel .problem").textContent()).toContain(markup);

  expect(await page.evaluate("window.ran")).toBeUndefined();
  expect(await page.locator("main script, main img").count()).toBe(0);
  expect(requests.filter((one) => !one.startsWith(url) || one.includes("picture"))).toEqual([]);
  expect(complaints).toEqual([]);
  // The policy is the second line of defence.
  await expect(page.evaluate("document.body.innerHTML = '<b>x</b>'")).rejects.toThrow("TrustedHTML");
});

test("a planted secret reaches the browser in no view", async () => {
  const { page, texts, press } = await open({
    "prompts/a.md":
      '---\nauth: "@jinja Bearer {{ secrets.KEY }}"\n---\nKey {{ secrets.KEY }}, pasted sk-planted-1',
    "prompts/b.md": "sk-planted-1 {{ oops",
    "prompts/.secrets.toml":
      '[default.secrets]\nKEY = "sk-planted-1"\n[production.secrets]\nKEY = "sk-planted-2"',
  });
  await until(texts).toEqual(["Key ***, pasted ***"]);
  await page.getByText("hash withheld").waitFor();
  await press("Compare");
  await page.getByText("The two sides are the same.").waitFor();
  for (const [name, shown] of [
    ["Config", '"***"'],
    ["Template", "pasted ***"],
  ]) {
    await page.getByRole("tab", { name }).click();
    await until(() => page.locator("#panel").textContent()).toContain(shown);
    expect(await page.content()).not.toContain("planted");
  }
  await press("1 error");
  await until(() => page.locator(".at-fault code").textContent()).toBe("*** {{ oops");
  expect(await page.content()).not.toContain("planted");
});

test("a save shows at once, and a broken one at its line, whichever prompt is open", async () => {
  const { page, root, texts, field, save, press, stop } = await open(FILES);
  await field("user").fill("Ada");
  save({ "prompts/greet.md": "Hi {{ user }}" });
  await until(texts).toEqual(["Hi Ada"]);

  save({ "prompts/greet.md": "---\nmodel: x\n---\nFine\nHi {{ user | uper }}" });
  await until(() => page.locator("#panel .problem h2").textContent()).toBe("Error prompts/greet.md:5");
  expect(await page.locator("#panel mark").textContent()).toBe("uper");
  expect(await texts()).toEqual([]);
  expect(await field("user").inputValue()).toBe("Ada");
  await page.getByRole("treeitem", { name: "greet has an error" }).waitFor();

  save({ "prompts/greet.md": "Hey {{ user }}", "prompts/new/other.md": "One\n{% if %}" });
  await until(texts).toEqual(["Hey Ada"]);
  await until(() => page.locator(".fresh h2").textContent()).toBe("Error prompts/new/other.md:2");
  await press("Show what it breaks");
  await press("new.other");
  await until(() => page.locator("h1").textContent()).toBe("new.other");

  rmSync(join(root, "prompts/new"), { recursive: true });
  await page.getByText('There is no prompt "new.other"').waitFor();
  await page.getByRole("button", { name: "No problems" }).waitFor();
  expect(await stop()).toBe(0);
  await page.getByText("Stopped").waitFor();
});

test("it starts on a folder that cannot be loaded, and follows its repair", async () => {
  const { page, texts, save } = await open({ "prompts/a.md": "Text", "prompts.toml": "[default]\nx = = 1" });
  await until(() => page.locator(".problem h2").textContent()).toBe("Error prompts.toml:2");
  save({ "prompts.toml": "[default]\nx = 1" });
  await until(texts).toEqual(["Text"]);
  save({ "prompts.toml": "\n\n[default" });
  await until(() => page.locator("#panel .problem h2").textContent()).toBe("Error prompts.toml:3");
  expect(await texts()).toEqual([]);
});

test("a late reply never replaces a newer one", async () => {
  const { page, texts, field } = await open(FILES);
  await until(texts).toContain("Hello ‹user›");
  // This reply is held back until a newer one has been shown, and it ignores being aborted.
  await page.evaluate(() => {
    const { fetch } = window;
    window.fetch = async (url, options) => {
      if (!options.body?.includes("Slow")) return fetch(url, options);
      const data = await (await fetch(url, { ...options, signal: undefined })).json();
      await new Promise((resolve) => Object.assign(window, { release: resolve }));
      return { ok: true, json: () => data };
    };
  });
  await field("user").fill("Slow");
  await until(() => page.evaluate("typeof window.release")).toBe("function");
  await field("user").fill("Quick");
  await until(texts).toContain("Hello Quick");
  await page.evaluate("release(), new Promise((done) => requestAnimationFrame(() => setTimeout(done)))");
  expect(await texts()).toContain("Hello Quick");
});

test("it can be used by keyboard alone", async () => {
  const { page, texts } = await open(FILES);
  const focused = () => page.evaluate("document.activeElement.textContent");
  const keys = async (...all) => {
    for (const key of all) await page.keyboard.press(key);
  };
  await until(texts).toContain("Be kind.");
  await keys("/");
  await page.keyboard.type("customer");
  await until(() => page.getByRole("treeitem").allTextContents()).toEqual(["support", "reply"]);
  await keys("Enter");
  await until(texts).toEqual(["It is a fine day.\n‹question›"]);

  await keys("Escape", "ArrowDown", "ArrowLeft");
  expect(await focused()).toBe("support");
  await keys("ArrowLeft");
  await until(() => page.getByRole("treeitem").allTextContents()).toEqual(["support", "greet"]);
  await keys("End", "Enter");
  await until(texts).toContain("Hello ‹user›");

  // Past the environment, the variant, Compare, Edit, Run, the form's heading, Save as a case and the JSON switch.
  await keys(...Array(9).fill("Tab"));
  await page.keyboard.type("A/B");
  await until(texts).toContain("Hello A/B");
  await page.getByRole("tab", { name: "Preview" }).focus();
  await keys("ArrowLeft");
  expect(await focused()).toBe("Template");
  await until(() => page.locator(".source h2").allTextContents()).toEqual(["prompts/greet.md"]);
});

test("a narrow, dark window holds 1,000 prompts and a very long one", async () => {
  const many = Array.from({ length: 1000 }, (_, index) => [
    `prompts/g${index % 20}/p${index}.md`,
    `No. ${index}`,
  ]);
  const long = `${"x".repeat(5000)}\n${"A line of some words.\n".repeat(20_000)}`;
  const { page, texts, press } = await open(
    {
      ...Object.fromEntries(many),
      "prompts/long.md": `${long}Old`,
      "prompts/long@production.md": `${long}New`,
    },
    "?prompt=long",
    { viewport: { width: 340, height: 700 }, colorScheme: "dark" },
  );
  const overflow = () =>
    page.evaluate(() =>
      [...document.querySelectorAll("html, main")].map((one) => one.scrollWidth - one.clientWidth),
    );
  const brightness = async () =>
    Number(/\d+/.exec(await page.evaluate("getComputedStyle(document.body).backgroundColor")));
  await page.getByRole("button", { name: /Show more/ }).click();
  await until(async () => (await texts())[0]).toContain(long.slice(0, 80_000));
  expect(await overflow()).toEqual([0, 0]);
  await press("Compare");
  await until(() => page.locator("ins").allTextContents()).toEqual(["New"]);
  expect(await overflow()).toEqual([0, 0]);
  await press("Compare");

  await press("Prompts");
  await page.getByText("1,001 prompts").waitFor();
  await page.getByRole("searchbox").fill("g7 p987");
  await page.keyboard.press("Enter");
  await until(texts).toEqual(["No. 987"]);
  await until(() => page.evaluate("document.activeElement.tagName")).toBe("MAIN");

  expect(await brightness()).toBeLessThan(50);
  await page.getByRole("combobox", { name: "Theme" }).selectOption("light");
  await until(brightness).toBeGreaterThan(200);
});
