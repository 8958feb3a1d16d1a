// Makes docs/studio.png from the helpdesk example, which must be committed. Run `npm run build` first.
import { fileURLToPath } from "node:url";
import { createJiti } from "jiti";

const { launchBrowser, startStudio } = await createJiti(import.meta.url).import("../tests/support/studio.ts");
const pathOf = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const studio = await startStudio(pathOf("dist/cli.js"), pathOf("examples/helpdesk"));
const browser = await launchBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 800 }, deviceScaleFactor: 1.25 });
  await page.goto((await studio.link()).replace("#", "?prompt=support.reply&edit=1&ref=HEAD#"));
  await page.getByRole("combobox", { name: "Case", exact: true }).selectOption({ index: 1 });
  await page.locator(".cm-line", { hasText: "You answer customers" }).click();
  await page.keyboard.press("End");
  await page.keyboard.insertText(" Use their language.");
  await page.locator("#panel[aria-busy=false] ins").first().waitFor();
  await page.getByText("No problems").waitFor();
  await page.screenshot({ path: pathOf("docs/studio.png"), animations: "disabled" });
} finally {
  await Promise.all([browser.close(), studio.stop()]);
}
