// The grant editor, driven the same way with scripts and without.

import type { Locator, Page } from "@playwright/test";

import { act, button, field, submit } from "./console";
import { expect, hasScripts } from "./test";

export const NEW_ROLE = "/new-role/edit";

export const editorOf = (role: string) => `/roles/${encodeURIComponent(role)}/edit`;
export const grants = (page: Page) => page.getByRole("group", { name: /^Grant \d+$/ });
export const conditions = (grant: Locator) => grant.getByRole("group", { name: /^Condition \d+$/ });
export const chips = (condition: Locator) => condition.locator(".chip");
export const choices = (page: Page) => page.getByRole("listbox").getByRole("option");
export const json = (page: Page) => field(page, "Grants as JSON");
export const verdict = (page: Page) => page.locator("#verdict");
export const answer = (page: Page) => page.locator("#answer");

export async function addGrant(page: Page, action: "Allow" | "Deny", permission: string): Promise<Locator> {
  const grant = grants(page).nth(await grants(page).count());
  await act(button(page, `Add ${action}`));
  await choose(field(grant, "Permission"), permission);
  return grant;
}

/** Types into a picker, and closes its list. */
export async function choose(picker: Locator, text: string): Promise<void> {
  await picker.fill(text);
  if (hasScripts()) await picker.press("Enter");
}

export async function addCondition(grant: Locator, attribute: string, operator: string, value?: string) {
  const condition = conditions(grant).nth(await conditions(grant).count());
  await act(button(grant, "Add condition"));
  await field(condition, "Attribute").selectOption(attribute);
  await field(condition, "Operator").selectOption({ label: operator });
  if (value !== undefined) await choose(field(condition, "Value"), value);
  return condition;
}

/** Without scripts, the server judges the draft when it is asked to. */
export async function check(page: Page): Promise<void> {
  if (!hasScripts()) await submit(page, "Check");
}

export async function writeJson(page: Page, value: unknown): Promise<void> {
  if ((await button(page, "JSON").getAttribute("aria-pressed")) !== "true") await act(button(page, "JSON"));
  await json(page).fill(JSON.stringify(value));
}

export async function review(page: Page): Promise<void> {
  await act(button(page, "Review and save"));
  await expect(answer(page).getByRole("heading", { name: /^Review/ })).toBeVisible();
}
