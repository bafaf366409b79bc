// What people do on every screen.

import { readFile } from "node:fs/promises";

import type { Locator, Page } from "@playwright/test";

import { PASSWORD } from "./server";
import { expect, hasScripts, live } from "./test";

type Scope = Page | Locator;

export const button = (scope: Scope, name: string) => scope.getByRole("button", { name, exact: true });
export const link = (scope: Scope, name: string) => scope.getByRole("link", { name, exact: true });
export const field = (scope: Scope, label: string) => scope.getByLabel(label, { exact: true });
export const title = (page: Page) => page.getByRole("heading", { level: 1 });
export const flash = (page: Page) => page.locator("#flash");
export const rows = (page: Page) => page.locator("tbody tr");
export const row = (page: Page, text: string) => rows(page).filter({ hasText: text });
export const gained = (scope: Scope) => scope.locator(".shift.gained .permission");
export const lost = (scope: Scope) => scope.locator(".shift.lost .permission");
export const sections = (page: Page) => page.getByRole("navigation", { name: "Console" }).getByRole("link");
export const secret = (page: Page) => page.locator("#secret").innerText();

/** An alert with something in it. */
export const alert = (scope: Scope) => scope.getByRole("alert").filter({ hasText: /./ });

export function card(page: Page, name: string): Locator {
  return page.locator("section").filter({ has: page.getByRole("heading", { name, exact: true }) });
}

/** Clicks something that loads another page, and waits for that page. */
export async function follow(target: Locator): Promise<void> {
  await Promise.all([target.page().waitForEvent("load"), target.click()]);
  await live(target.page());
}

/** Clicks something that works in place with scripts, and loads a page without them. */
export const act = (target: Locator) => (hasScripts() ? target.click() : follow(target));

export const submit = (page: Page, name: string) => follow(button(page, name));

/** Fills inputs and selects, by their labels. */
export async function fill(scope: Scope, values: Record<string, string>): Promise<void> {
  for (const [label, value] of Object.entries(values)) {
    const control = field(scope, label);
    const isSelect = await control.evaluate((element) => element.tagName === "SELECT");
    await (isSelect ? control.selectOption(value) : control.fill(value));
  }
}

/** Sets a list's filters, and waits until the address has them, which is when the results do. */
export async function filter(page: Page, values: Record<string, string>, apply = "Apply"): Promise<void> {
  const form = page.locator("form[data-live]").first();
  await fill(form, values);
  if (!hasScripts()) return submit(page, apply);
  for (const label of Object.keys(values)) {
    const control = field(form, label);
    const [name, value] = [await control.getAttribute("name"), await control.inputValue()];
    await expect(page).toHaveURL((url) => url.searchParams.get(name ?? "") === value);
  }
}

export async function signIn(page: Page, email: string, password = PASSWORD): Promise<void> {
  await fill(page, { Email: email, Password: password });
  await submit(page, "Sign in");
}

/** On the page of an invitation or a password link. */
export async function setPassword(page: Page, password = PASSWORD): Promise<void> {
  await fill(page, { "New password": password });
  await submit(page, "Set password and sign in");
}

export async function download(target: Locator): Promise<string> {
  const [file] = await Promise.all([target.page().waitForEvent("download"), target.click()]);
  return readFile(await file.path(), "utf8");
}

export async function upload(page: Page, name: string, content: string | Buffer, send: string): Promise<void> {
  const buffer = typeof content === "string" ? Buffer.from(content) : content;
  await page.locator("[type=file]").setInputFiles({ name, mimeType: "application/octet-stream", buffer });
  await submit(page, send);
}
