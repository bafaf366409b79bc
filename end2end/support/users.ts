// Changing a role in a user's row.

import type { Page } from "@playwright/test";

import { act, button, flash } from "./console";
import { expect } from "./test";

export const picker = (page: Page) => page.getByRole("dialog");
export const roleButton = (page: Page, name: string) => page.getByRole("link", { name: `change the role of ${name}` });

export function roleChoice(page: Page, role: string) {
  return picker(page)
    .getByRole("link")
    .filter({ has: page.getByText(role, { exact: true }) });
}

/** Up to the confirmation. */
export async function pickRole(page: Page, name: string, role: string): Promise<void> {
  await act(roleButton(page, name));
  await act(roleChoice(page, role));
  await expect(button(page, "Confirm")).toBeVisible();
}

export async function giveRole(page: Page, name: string, role: string): Promise<void> {
  await pickRole(page, name, role);
  await act(button(page, "Confirm"));
  await expect(flash(page)).toContainText(`${name} now has the role “${role}”.`);
}
