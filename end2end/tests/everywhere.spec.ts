// What holds on every screen: no axe violation, light or dark, no broken word, and no sideways scroll on a phone.

import { AxeBuilder } from "@axe-core/playwright";
import type { Page } from "@playwright/test";

import { button, link, sections, title } from "../support/console";
import { takeFirstStep } from "../support/first-run";
import { type Names, TOUR, setScene } from "../support/screens";
import { BOTH, expect, test, visit } from "../support/test";

const RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"];
const PHONE = { width: 375, height: 800 };
const DESK = { width: 1280, height: 900 };

const USUAL: Names = {
  role: "Courier",
  person: "Gus Guest",
  permission: "Parcel:Ship",
  attribute: "depot",
  text: "North depot",
};

// As long as they may be, and with nowhere to break.
const LONGEST: Names = {
  role: "C".padEnd(256, "w"),
  person: `${"G".padEnd(256, "w")} ${"G".padEnd(256, "m")}`,
  permission: `${"P".padEnd(63, "w")}:${"S".padEnd(64, "w")}`,
  attribute: "d".padEnd(64, "w"),
  text: "N".padEnd(256, "w"),
};

async function expectNoViolation(state: string, axe: AxeBuilder): Promise<void> {
  // There are no frames, and this mode does not open a second page for each run.
  const { violations } = await axe.setLegacyMode().analyze();
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map((node) => `${id} at ${node.target.join(" ")}: ${node.failureSummary ?? ""}`),
  );
  expect.soft(found, state).toEqual([]);
}

async function expectNoSidewaysScroll(page: Page, state: string): Promise<void> {
  for (const size of [PHONE, DESK]) {
    await page.setViewportSize(size);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    expect.soft(width, `${state}: the page's width`).toBeLessThanOrEqual(size.width);
  }
}

/** Plain words that run over two lines, and times as the API writes them. */
function findIllegible(): string[] {
  const found = [];
  const texts = document.createTreeWalker(document.querySelector("#main") ?? document.head, NodeFilter.SHOW_TEXT);
  for (let node = texts.nextNode(); node; node = texts.nextNode()) {
    if (node.parentElement?.closest("code, pre, script, textarea, .exact")) continue;
    const text = node.textContent ?? "";
    found.push(...(text.match(/\d-\d\dT\d\d:\d\d/g) ?? []));
    for (const { index, 0: word } of text.matchAll(/(?<!\S)[A-Z]?[a-z]{3,14}(?!\S)/g)) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      // Text that ends in an ellipsis has two boxes on one line.
      const lines = new Set([...range.getClientRects()].map((box) => box.top));
      if (lines.size > 1) found.push(word);
    }
  }
  return found;
}

async function expectLegible(page: Page, state: string): Promise<void> {
  for (const size of [PHONE, DESK]) {
    await page.setViewportSize(size);
    expect.soft(await page.evaluate(findIllegible), `${state}, at ${String(size.width)} px`).toEqual([]);
  }
}

async function inspect(page: Page, state: string): Promise<void> {
  const axe = () => new AxeBuilder({ page }).options({ resultTypes: ["violations"] });
  await expectNoViolation(`${state}, light`, axe().withTags(RULES));
  // Only the colours differ in the dark.
  await page.emulateMedia({ colorScheme: "dark" });
  await expectNoViolation(`${state}, dark`, axe().withRules(["color-contrast", "link-in-text-block"]));
  await page.emulateMedia({ colorScheme: "light" });
  await expectNoSidewaysScroll(page, state);
  await expectLegible(page, state);
}

for (const [part, tour] of Object.entries(TOUR)) {
  test(`${part}: accessible, light and dark, and fits a phone`, async ({ open, api, server, expectStatus }) => {
    test.slow();
    await tour({ open, api, server, expectStatus, names: USUAL, invitation: await setScene(api, USUAL), inspect });
  });

  test(`${part}: fits a phone with the longest names`, async ({ open, api, server, expectStatus }) => {
    const invitation = await setScene(api, LONGEST);
    await tour({ open, api, server, expectStatus, names: LONGEST, invitation, inspect: expectNoSidewaysScroll });
  });
}

test("on a phone, the sections are behind a menu", BOTH, async ({ open }) => {
  const page = await open("support", "/users");
  await page.setViewportSize(PHONE);
  await expect(sections(page)).toHaveCount(0);
  await button(page, "Menu").click();
  await link(page, "Compare").click();
  await expect(title(page)).toHaveText("Compare");
});

test("a phone's own layout is accessible", async ({ open }) => {
  const page = await open("admin", "/users?q=garcia");
  await page.setViewportSize(PHONE);
  const check = (state: string) => expectNoViolation(state, new AxeBuilder({ page }).withTags(RULES));
  await check("users");
  await visit(page, "/roles/Support%20Lead/edit");
  await check("editor");
  await button(page, "Menu").click();
  await check("menu");
});

test.describe("the first run", () => {
  test.use({ hasDemo: false });

  test("is accessible, light and dark, and fits a phone", async ({ open, server }) => {
    const page = await open("stranger", "/");
    await inspect(page, "welcome");
    await visit(page, /http\S+set-up\S+/.exec(server.output)?.[0] ?? "");
    await inspect(page, "set-up");
    await takeFirstStep(page);
    await inspect(page, "first steps");
  });
});
