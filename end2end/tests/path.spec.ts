// A public URL with a path.

import { button, card, field, fill, filter, flash, follow, link, signIn, submit, title } from "../support/console";
import { emailOf } from "../support/demo";
import { addGrant, review } from "../support/editor";
import { BOTH, expect, test } from "../support/test";
import { giveRole } from "../support/users";

test("under a path, the browser asks for nothing outside it", BOTH, async ({ open, server }) => {
  const root = `${server.url}/tools/remit`;
  await server.restart("--public-url", root);
  const page = await open("stranger", `${root}/users`);
  const outside: string[] = [];
  page.on("request", (request) => request.url().startsWith(`${root}/`) || outside.push(request.url()));

  await signIn(page, emailOf("admin"));
  await filter(page, { "Search by name or email": "uma patel" });
  await giveRole(page, "Uma Patel", "Read-Only User");
  await expect(button(flash(page), "Undo")).toBeVisible();

  await follow(link(page, "Roles"));
  await follow(link(page, "New role"));
  await follow(page.getByRole("link", { name: "Blank role" }));
  await fill(page, { Name: "Courier", Description: "Reads articles." });
  await addGrant(page, "Allow", "Article:GetArticle");
  await review(page);
  await submit(page, "Create role");
  await expect(title(page)).toHaveText("Courier");
  await expect(card(page, "Grants")).toContainText("Article:GetArticle");

  await submit(page, "Sign out");
  await expect(field(page, "Password")).toBeVisible();
  expect(outside).toEqual([]);
});
