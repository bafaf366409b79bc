// The pictures of the README and the docs.

import path from "node:path";

import type { Page } from "@playwright/test";

import { button, card, field, fill } from "../support/console";
import { addCondition, addGrant, choose, editorOf, grants, review } from "../support/editor";
import { takeFirstStep } from "../support/first-run";
import { expect, test } from "../support/test";
import { pickRole } from "../support/users";

async function shoot(page: Page, name: string, height: number): Promise<void> {
  await page.setViewportSize({ width: 1320, height });
  await page.mouse.move(0, 0);
  await page.evaluate(() => {
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    scrollTo(0, 0);
  });
  await page.screenshot({
    path: path.join(import.meta.dirname, `../../docs/images/${name}.png`),
    animations: "disabled",
  });
}

test("the editor and the review", async ({ open }) => {
  const page = await open("admin", editorOf("Support Lead"));
  await choose(field(grants(page).nth(1), "Value"), "us");
  await button(grants(page).nth(3), "Remove grant").click();
  await choose(field(grants(page).nth(2), "Value"), "3");
  await addGrant(page, "Allow", "Conversation:GetConversation");
  await choose(field(page, "Permission to try"), "Conversation:ExportConversation");
  await fill(card(page, "Try a request"), { region: "us" });
  await expect(card(page, "Try a request")).toContainText("Denied.");
  await shoot(page, "editor", 880);

  await addCondition(await addGrant(page, "Allow", "Billing:GetInvoice"), "region", "is", "eu");
  await review(page);
  await shoot(page, "review", 720);
});

test("the users", async ({ open }) => {
  const page = await open("support", "/users?role=Support+Agent+EU");
  await pickRole(page, await page.locator("tbody .person a").nth(1).innerText(), "Content Moderator");
  await shoot(page, "users", 800);
});

test("the comparison", async ({ open }) => {
  await shoot(await open("admin", "/compare?roles=agent,+lead,+moderator,+billing,+analyst,+editor"), "compare", 800);
});

test.describe("a new organization", () => {
  test.use({ hasDemo: false });

  test("the first steps", async ({ open, server }) => {
    const page = await open("stranger", /http\S+set-up\S+/.exec(server.output)?.[0] ?? "");
    await takeFirstStep(page);
    await shoot(page, "first-steps", 720);
  });
});
