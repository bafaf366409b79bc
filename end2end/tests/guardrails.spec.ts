// Guardrails: writing one, seeing who breaks it, and what the role editor makes of guardrails and of usage.

import type { Page } from "@playwright/test";

import { allow } from "../support/api";
import { act, alert, button, card, field, fill, flash, follow, link, row, submit, title } from "../support/console";
import { NEW_ROLE, addCondition, addGrant, answer, check, choose, editorOf, grants, review } from "../support/editor";
import { BOTH, expect, hasScripts, test } from "../support/test";

const [READ, EXPORT] = ["Billing:GetInvoice", "Report:ExportReport"];

async function addTo(page: Page, set: string, permission: string) {
  await act(button(card(page, set), "Add permission"));
  const grant = card(page, set)
    .getByRole("group", { name: /^Grant \d+$/ })
    .last();
  await choose(field(grant, "Permission"), permission);
  return grant;
}

test("a guardrail is built, exempts a role that breaks it, lists who does, and goes", BOTH, async ({ open, api }) => {
  await api.createRole("Both sides", [allow(READ), allow("Billing:RequestRefund")]);
  await api.createRole("Trusted", [allow(READ), allow("Billing:RequestRefund")]);
  await api.invite("aaron", "Aaron Abel", "Both sides");
  const page = await open("owner", "/new-guardrail");
  await fill(page, { Name: "Look or touch" });
  await addCondition(await addTo(page, "Second set", "Billing:RequestRefund"), "amount", "is at least", "900");
  await addTo(page, "First set", READ);
  await review(page);
  await expect(answer(page)).toContainText("aaron@test.example");

  await act(button(page, "Exempt Trusted"));
  await expect(button(page, "Exempt Trusted")).toHaveCount(0);
  await expect(button(page, "Exempt Both sides")).toBeVisible();
  await submit(page, "Create guardrail");
  await expect(flash(page)).toContainText("Created the guardrail");
  await expect(card(page, "Exempt")).toContainText("Trusted");
  const breaker = card(page, "Who breaks it").locator(".breaker").filter({ hasText: "Aaron Abel" });
  await expect(breaker.getByRole("listitem")).toContainText([READ, "Billing:RequestRefund when amount is"]);

  await follow(link(page, "Edit"));
  await expect(field(card(page, "First set"), "Permission")).toHaveValue(READ);
  await act(button(page, "Remove Trusted"));
  await fill(page, { Name: "Look, or touch" });
  await review(page);
  await submit(page, "Save changes");
  await expect(title(page)).toHaveText("Look, or touch");
  await expect(card(page, "Exempt")).not.toContainText("Trusted");

  await follow(link(page.getByRole("main"), "Guardrails"));
  await expect(row(page, "Look, or touch")).toContainText("Aaron Abel");
  await follow(link(page, "Look, or touch"));
  await follow(link(page, "Delete"));
  await submit(page, "Delete guardrail");
  await expect(row(page, "Look, or touch")).toHaveCount(0);
});

test("a guardrail without a first set is refused, and its draft is kept", BOTH, async ({ open, expectStatus }) => {
  const page = await open("owner", "/new-guardrail");
  await fill(page, { Name: "Half" });
  await addTo(page, "Second set", READ);
  expectStatus(422);
  await act(button(page, "Review and save"));
  await expect(alert(page)).toContainText("Add a permission to the first set.");
  await expect(field(card(page, "Second set"), "Permission")).toHaveValue(READ);
});

test("the role editor warns of a guardrail before the review", BOTH, async ({ open, api }) => {
  await api.call("/guardrail/", { name: "Kept apart", never: [[allow(READ)], [allow(EXPORT)]] });
  const page = await open("owner", NEW_ROLE);
  await addGrant(page, "Allow", READ);
  await check(page);
  await expect(page.locator("#breaches")).toContainText("one side of the guardrail “Kept apart”");
  await addGrant(page, "Allow", EXPORT);
  await check(page);
  await expect(page.locator("#breaches")).toContainText("It breaks the guardrail “Kept apart”");
  await addGrant(page, "Deny", EXPORT);
  await check(page);
  await expect(page.locator("#breaches")).not.toContainText("It breaks");
});

test("a role that nobody used narrows to nothing, and its review is replayed", BOTH, async ({ open, api }) => {
  await api.createRole("Idle", [allow(READ)]);
  const page = await open("owner", `${editorOf("Idle")}?narrowed=1`);
  await expect(page.getByText("This draft keeps what the role was used for")).toBeVisible();
  await expect(grants(page)).toHaveCount(0);
  await review(page);
  if (!hasScripts()) await submit(page, "Replay recorded requests");
  await expect(page.locator("#replayed")).toContainText("changed no recorded answer");
});

test("saving does not wait for the replay", async ({ open, api }) => {
  await api.createRole("Idle", [allow(READ)]);
  const page = await open("owner", editorOf("Idle"));
  await page.route("**/fn/replay_draft", () => undefined);
  await addGrant(page, "Allow", EXPORT);
  await review(page);
  await expect(page.getByRole("progressbar", { name: "Replay" })).toBeVisible();
  await submit(page, "Save changes");
  await expect(flash(page)).toContainText("Saved.");
});
