// With 200 roles and 500 permissions, lists come in pages and are searched.

import { type Grant, allow } from "../support/api";
import { button, field, fill, filter, flash, follow, link, rows, submit } from "../support/console";
import { emailOf } from "../support/demo";
import { NEW_ROLE, choices, grants } from "../support/editor";
import { enlarge, permission } from "../support/large";
import { expect, test, visit } from "../support/test";
import { picker, roleButton, roleChoice } from "../support/users";

test.beforeEach(async ({ api }) => {
  const role = (index: number): [string, Grant[]] => [`Team ${100 + index}`, [allow(permission(index))]];
  await enlarge(api, Object.fromEntries(Array.from({ length: 200 }, (_, index) => role(index))));
});

test("the matrix, the diagram and the permission picker show a part, and search finds the rest", async ({ open }) => {
  const page = await open("admin", "/compare");
  await expect(page.getByRole("columnheader")).toHaveCount(11);
  await expect(rows(page)).toHaveCount(50);
  await filter(page, { "Roles, with commas between": "team 298, team 299", Permissions: "area9:action19" });
  await expect(page.getByRole("cell")).toHaveText(["Never", "Always"]);

  await visit(page, "/compare/rank");
  await expect(page.locator(".node")).toHaveCount(40);
  await filter(page, { "Roles, with commas between": "team 299, DefaultAdmin" });
  await expect(page.locator("details li")).toHaveText(["Administrator (DefaultAdministratorRole) outranks Team 299."]);

  await visit(page, NEW_ROLE);
  await button(page, "Add Allow").click();
  await expect(page.getByText("Type to see more")).toBeVisible();
  await field(grants(page), "Permission").fill("area24 action19");
  await expect(choices(page)).toHaveText(["Area24:Action19"]);
});

test("any role can be given, to one user or to many, and filtered by", async ({ open, api }) => {
  const page = await open("admin", "/users?q=uma+patel");
  await roleButton(page, "Uma Patel").click();
  await expect(picker(page)).toContainText("There are more. Type to narrow the list.");
  await fill(page, { "Find a role": "299" });
  await roleChoice(page, "Team 299").click();
  await button(page, "Confirm").click();
  await expect(flash(page)).toContainText("Uma Patel now has the role “Team 299”.");

  await follow(link(page, "Users"));
  await filter(page, { Role: "team 299" });
  await expect(rows(page)).toHaveText([/Uma Patel/]);
  await submit(page, "To everyone matching");
  await fill(page, { "Role to give": "Team 298" });
  await submit(page, "Preview");
  await submit(page, "Assign to 1 user");
  expect(await api.roleOf(emailOf("user"))).toBe("Team 298");
});
