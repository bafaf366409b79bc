// Signs in to a running demo and adds a condition in the editor.
//   node try-demo.mjs URL with|without     whether the binary should have the browser bundle
import { createRequire } from "node:module";

const { chromium, expect } = createRequire(new URL("../../end2end/", import.meta.url))("@playwright/test");
const [baseURL, bundle] = process.argv.slice(2);

const browser = await chromium.launch({ executablePath: process.env.REMIT_CHROMIUM });
try {
  const page = await browser.newPage({ baseURL });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));

  await page.goto("/sign-in");
  await page.getByLabel("Email").fill("admin@acme.example");
  await page.getByLabel("Password").fill(process.env.REMIT_PASSWORD);
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.waitForURL((url) => url.pathname !== "/sign-in");
  await page.goto("/roles/Analyst/edit", { waitUntil: "networkidle" });
  expect(await page.evaluate(() => document.styleSheets[0].cssRules.length), "style rules").toBeGreaterThan(0);

  const controls = page.locator("form :is(input, select)");
  const before = await controls.count();
  await page.evaluate(() => (window.isSamePage = true));
  await page.getByRole("button", { name: "Add condition" }).first().click();
  await expect.poll(() => controls.count()).toBeGreaterThan(before);
  expect(await page.evaluate(() => window.isSamePage === true), "no page load").toBe(bundle === "with");
  expect(errors).toEqual([]);
  console.log(`The editor works ${bundle} the browser bundle.`);
} finally {
  await browser.close();
}
