// The operator's people create an organization and work in others.

import { fill, filter, flash, follow, link, rows, secret, submit, title } from "../support/console";
import { addGrant, review } from "../support/editor";
import { asOperator } from "../support/operator";
import { BOTH, expect, test, visit } from "../support/test";

test("an owner creates an organization, and each tab acts in its own", BOTH, async ({ open, server }) => {
  const page = await asOperator({ open, server });
  await follow(link(page, "Organizations"));
  await follow(link(page, "New organization"));
  await fill(page, { "Organization name": "Globex", "Organization id": "globex", "Owner's email": "hank@globex.example" });
  await submit(page, "Create organization");
  expect(await secret(page)).toContain("/set-password?token=");
  await follow(link(page, "Enter it"));
  await expect(page.locator("#visiting")).toContainText("You are in Globex (globex)");
  await follow(link(page, "Settings"));

  const other = await page.context().newPage();
  await visit(other, "/in/acme/settings");
  await fill(page, { "Organization name": "Globex Labs" });
  await submit(page, "Save");
  await expect(flash(page)).toContainText("The name is saved.");
  await expect(page.locator("#visiting")).toContainText("You are in Globex Labs (globex)");

  await follow(link(other, "Back to the operator"));
  await expect(other.locator("#visiting")).toHaveCount(0);
  await expect(rows(other)).toHaveCount(2);
  await filter(other, { "Search organizations": "labs" });
  await expect(rows(other)).toHaveText([/Globex Labs\s*globex/]);
});

test("the editor saves in the organization that is entered", BOTH, async ({ open, server, api }) => {
  const page = await asOperator({ open, server });
  await visit(page, "/in/acme/new-role/edit");
  await fill(page, { Name: "Visiting", Description: "Made by the operator." });
  await addGrant(page, "Allow", "Report:GetReport");
  await review(page);
  await submit(page, "Create role");
  await expect(title(page)).toHaveText("Visiting");
  await expect(page).toHaveURL(/\/in\/acme\/roles\/Visiting$/);
  expect((await api.role("Visiting")).description).toBe("Made by the operator.");
});
