// What every form has: it acts once, and it refuses a stale save.

import type { Page } from "@playwright/test";

import { alert, button, card, field, fill, flash, follow, link, row, secret, submit, title } from "../support/console";
import { emailOf } from "../support/demo";
import { PASSWORD } from "../support/server";
import { BOTH, expect, hasScripts, live, test, visit } from "../support/test";

/** On a slow line, so that the second click sends the form again. */
async function doubleClick(page: Page, name: string): Promise<void> {
  await button(page, name).scrollIntoViewIfNeeded();
  const box = await button(page, name).boundingBox();
  if (!box) throw new Error(`The button ${name} is not visible.`);
  const network = await page.context().newCDPSession(page);
  const slow = (latency: number) =>
    network.send("Network.emulateNetworkConditions", {
      offline: false,
      latency,
      downloadThroughput: -1,
      uploadThroughput: -1,
    });
  await network.send("Network.enable");
  await slow(1500);
  let sendings = 0;
  page.on("request", (request) => request.method() === "POST" && sendings++);
  const loaded = page.waitForEvent("load");
  await page.mouse.click(box.x + 5, box.y + 5);
  await new Promise((resolve) => setTimeout(resolve, 120));
  await page.mouse.click(box.x + 5, box.y + 5);
  await loaded;
  await slow(0);
  await live(page);
  expect(sendings, "times that the form was sent").toBe(2);
}

test("a double click and a reload make one key, and show it", BOTH, async ({ open, api }) => {
  const page = await open("admin", "/keys");
  await fill(page, { Name: "Checkout", Role: "Application" });
  await doubleClick(page, "Create key");
  const key = await secret(page);
  const question = { user_id: (await api.user(emailOf("user"))).user_id, permission_name: "Article:GetArticle" };
  expect((await api.send("/access/check", question, key)).status()).toBe(200);
  await page.reload();
  if (!hasScripts()) expect(await secret(page)).toBe(key);
  await visit(page, "/keys");
  await expect(row(page, "Checkout")).toHaveCount(1);
});

test("a double click gives one temporary grant", BOTH, async ({ open, api }) => {
  const page = await open("admin", `/users/${(await api.user(emailOf("user"))).user_id}/temporary-grant`);
  await fill(page, { Allow: "Article:GetArticle", Justification: "Covers for a colleague" });
  await doubleClick(page, "Give grant");
  await expect(flash(page)).toContainText("Gave the temporary grant");
  await expect(card(page, "Temporary grants").getByText("Covers for a colleague")).toHaveCount(1);
});

test("double clicks invite someone, set their password and change it", BOTH, async ({ open }) => {
  const admin = await open("admin", "/invite");
  await fill(admin, { Email: "nia@test.example", Role: "Employee" });
  await doubleClick(admin, "Invite");
  const nia = await open("stranger", await secret(admin));
  await fill(nia, { "New password": PASSWORD });
  await doubleClick(nia, "Set password and sign in");
  await expect(title(nia)).toHaveText("My access");
  await fill(nia, { "Current password": PASSWORD, "New password": "quince ladder comet bridge" });
  await doubleClick(nia, "Change password");
  await expect(flash(nia)).toContainText("Your password is changed");
});

test("a stale save of a permission is refused, and keeps what was typed", BOTH, async ({ open, expectStatus }) => {
  expectStatus(412);
  const path = "/permissions/Article:GetArticle";
  const [first, second] = [await open("admin", path), await open("owner", path)];
  await fill(first.getByRole("group", { name: /^Attribute/ }).last(), { Attribute: "shelf" });
  await submit(first, "Save");
  await fill(second, { Description: "Reads an article" });
  await submit(second, "Save");
  await expect(alert(second)).toContainText("Someone else changed Article:GetArticle");
  await expect(second.getByText("shelf (string)")).toBeVisible();
  await expect(field(second, "Description")).toHaveValue("Reads an article");
});

test("inviting a deactivated person offers to reactivate them", BOTH, async ({ open, api, expectStatus }) => {
  expectStatus(409);
  await api.invite("ann", "Ann Team", "Employee");
  const page = await open("admin", "/users/ann/deactivate");
  await submit(page, "Deactivate user");
  await visit(page, "/invite");
  await fill(page, { Email: "ann@test.example", Role: "Employee" });
  await submit(page, "Invite");
  await submit(page, "Reactivate");
  await expect(flash(page)).toHaveText("The user is active again.");
});

test("ticks outlast a turn of the page", BOTH, async ({ open }) => {
  const page = await open("admin", "/users?role=Employee");
  const firstTick = page.locator("tbody [type=checkbox]").first();
  await follow(link(page, "Next"));
  await firstTick.check();
  await expect(link(page, "Previous")).toHaveCount(0);
  await submit(page, "Previous");
  await expect(page.getByRole("group", { name: "Also selected" }).getByRole("checkbox")).toBeChecked();
  await firstTick.check();
  await submit(page, "Next");
  await expect(firstTick).toBeChecked();
  await fill(page, { "Give many users the role": "Read-Only User" });
  await submit(page, "To the selected");
  await submit(page, "Assign to 2 users");
  await expect(flash(page)).toHaveText("Gave 2 users the role “Read-Only User”.");
});
