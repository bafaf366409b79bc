// Finding things: the side bar, the search from the keyboard, and the suggestions in Check access.

import type { Page } from "@playwright/test";

import { button, card, field, filter, follow, link, sections, title } from "../support/console";
import { emailOf } from "../support/demo";
import { choices } from "../support/editor";
import { BOTH, expect, test } from "../support/test";

const dialog = (page: Page) => page.getByRole("dialog", { name: "Search" });
const marked = (page: Page) => page.getByRole("listbox").getByRole("option", { selected: true });

test("an owner's side bar fits a laptop, and scrolls in a lower window", async ({ open }) => {
  const page = await open("owner", "/roles");
  await expect(page.locator(".account small")).toHaveText(/^Owner/);
  await page.setViewportSize({ width: 1280, height: 720 });
  for (const each of [sections(page).first(), sections(page).last(), button(page, "Sign out")]) {
    await expect(each).toBeInViewport({ ratio: 0.9 });
  }
  await page.setViewportSize({ width: 1280, height: 480 });
  await expect(button(page, "Sign out")).toBeInViewport({ ratio: 0.9 });
  await follow(sections(page).last());
  await expect(title(page)).toHaveText("My access");
});

test("the keyboard opens the search, walks what it finds, and goes there", async ({ open, api }) => {
  await api.createRole("Harbourmaster", []);
  await api.createGroup("Harbour crew", []);
  await api.invite("hal", "Hal Harbourson", "Harbourmaster");
  const page = await open("admin", "/permissions");
  await page.keyboard.press("Control+k");
  await expect(field(page, "Go to")).toBeFocused();
  await expect(choices(page).first()).toHaveText("Overview");
  await page.keyboard.type("harbour");
  await expect(choices(page)).toHaveText([/^Hal Harbourson/, /^Harbourmaster/, /^Harbour crew/]);
  await expect(marked(page)).toHaveText(/^Hal Harbourson/);
  await page.keyboard.press("ArrowUp");
  await expect(marked(page)).toHaveText(/^Harbour crew/);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await expect(title(page)).toHaveText("Harbourmaster");
});

test("Enter right after typing goes to what was typed", async ({ open }) => {
  const page = await open("support", "/roles");
  await page.keyboard.press("/");
  await page.keyboard.type("audit log");
  await page.keyboard.press("Enter");
  await expect(title(page)).toHaveText("Audit log");
});

test("a slash in a field is text, and closing the search gives the focus back", async ({ open }) => {
  const page = await open("admin", "/roles");
  const typing = field(page, "Search roles");
  await typing.press("/");
  await expect(typing).toHaveValue("/");
  await expect(dialog(page)).toHaveCount(0);

  await page.keyboard.press("Meta+k");
  await page.keyboard.type("zzzz");
  await expect(dialog(page)).toContainText("Nothing found.");
  await page.keyboard.press("Escape");
  await expect(dialog(page)).toHaveCount(0);
  await expect(typing).toBeFocused();

  await link(page, "Search").click();
  await expect(field(page, "Go to")).toHaveValue("");
  await expect(dialog(page)).toBeVisible();
  await page.mouse.click(5, 5);
  await expect(dialog(page)).toHaveCount(0);
});

test("the search says so when the login has ended", async ({ open }) => {
  const page = await open("admin", "/roles");
  await page.context().clearCookies();
  await page.keyboard.press("/");
  await expect(dialog(page)).toContainText("The search did not answer.");
});

test("the search is a page too", BOTH, async ({ open }) => {
  const page = await open("support", "/search");
  await filter(page, { "Search everything": "uma patel" });
  await follow(page.getByRole("link", { name: new RegExp(`^Uma Patel\\s*${emailOf("user")}`) }));
  await expect(title(page)).toHaveText("Uma Patel");
});

test("Check access suggests people, and permissions by category", async ({ open, api }) => {
  await api.invite("bea", "Bea Quillfeather", "Traveller");
  const page = await open("admin", "/check");
  await field(page, "User").fill("quillf");
  await choices(page).filter({ hasText: "Bea Quillfeather" }).click();
  await expect(page.locator("#user")).toHaveValue("bea@test.example");
  await expect(choices(page)).toHaveCount(0);

  const permission = page.locator("#permission");
  await permission.click();
  await expect(page.getByRole("listbox").getByRole("group", { name: "Billing" })).toContainText("Billing:GetInvoice");
  await page.keyboard.press("Escape");
  await expect(choices(page)).toHaveCount(0);
  await page.keyboard.type("business trip");
  await expect(marked(page)).toHaveText(/^Travel:BookTrip/);
  await page.keyboard.press("Enter");
  await expect(permission).toHaveValue("Travel:BookTrip");
  await expect(field(page, "region")).toBeVisible();
  await expect(link(page.locator("#results"), "Bea Quillfeather")).toBeVisible();
});

test("part of a permission's name leads to those that fit", BOTH, async ({ open }) => {
  const page = await open("admin", "/check");
  await filter(page, { Permission: "booktrip" }, "Check");
  await follow(card(page, "Which permission?").getByRole("link", { name: /^Travel:BookTrip/ }));
  await expect(page.locator("#permission")).toHaveValue("Travel:BookTrip");
  await expect(page.locator("#results")).toContainText("Allowed.");
});
