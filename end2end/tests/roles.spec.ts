// The list of roles, their history, where a new one starts from, and deleting one.

import { allow, is } from "../support/api";
import {
  alert,
  card,
  field,
  fill,
  filter,
  flash,
  follow,
  gained,
  link,
  lost,
  row,
  rows,
  submit,
  title,
} from "../support/console";
import { emailOf } from "../support/demo";
import { editorOf, review } from "../support/editor";
import { BOTH, expect, test, visit } from "../support/test";
import { giveRole, roleButton, roleChoice } from "../support/users";

const SEE_ONESELF = allow("User:GetUserInfo", { user_id: is("{self_user_id}") });

test("the list ranks each role against mine, and keeps its search and order in the address", BOTH, async ({ open }) => {
  const page = await open("support", "/roles");
  await expect(row(page, "Help Desk")).toContainText("One of your roles");
  await expect(row(page, "Read-Only User")).toContainText("Below yours");
  await expect(row(page, "DefaultAdministratorRole")).toContainText("Above yours");

  await filter(page, { "Search roles": "answers CUSTOMERS" });
  await expect(rows(page)).toHaveText([/^Support Agent\s*Answers/]);
  await filter(page, { "Search roles": "support AGENT", Order: "name-descending" });
  await expect(rows(page)).toHaveText([/^Support Agent EU/, /^Support Agent\s*Answers/]);
  await page.reload();
  await expect(rows(page)).toHaveText([/^Support Agent EU/, /^Support Agent\s*Answers/]);
  await follow(link(page, "Support Agent"));
  await expect(page.locator(".inherited").getByRole("heading")).toHaveText("Inherited from Employee");
  await expect(page.locator(".inherited").getByRole("listitem")).toHaveCount(3);
});

test("history lists versions, compares any two, and restores one through the review", BOTH, async ({ open, api }) => {
  await api.createRole("Evolving", [allow("Report:GetReport")]);
  await api.as("admin").modifyRole("Evolving", [allow("Report:GetReport"), allow("Billing:GetInvoice")]);
  await api.modifyRole("Evolving", [allow("Billing:GetInvoice"), allow("Article:GetArticle")]);
  const page = await open("admin", "/roles/Evolving/history");
  await expect(rows(page)).toHaveText([/Version 3.*owner@.*UTC/, /Version 2.*admin@.*UTC/, /Version 1.*owner@.*UTC/]);
  await expect(gained(page)).toHaveText(["Article:GetArticle"]);

  await filter(page, { From: "1" });
  await expect(gained(page)).toHaveText(["Article:GetArticle", "Billing:GetInvoice"]);
  await expect(lost(page)).toHaveText(["Report:GetReport"]);

  await follow(link(row(page, "Version 1"), "Restore"));
  await expect(gained(page)).toHaveText(["Report:GetReport"]);
  await submit(page, "Save changes");
  await expect(flash(page)).toContainText("now on version 4");
  expect(await api.grants("Evolving")).toEqual([allow("Report:GetReport")]);
});

test("a version stronger than one's own role cannot be restored", async ({ open, api, expectStatus }) => {
  expectStatus(403);
  await api.createRole("Tamed", [allow("Organization:ModifyOrganization")]);
  await api.modifyRole("Tamed", []);
  const page = await open("admin", "/roles/Tamed/history");
  await follow(link(page, "Restore"));
  await expect(alert(page)).toContainText("it allows Organization:ModifyOrganization, and yours does not");
  expect(await api.grants("Tamed")).toEqual([]);
});

test("the owners' role has no editor", async ({ open, expectStatus }) => {
  expectStatus(403);
  const page = await open("owner", "/roles/DefaultSuperAdministratorRole");
  await expect(link(page, "Edit")).toHaveCount(0);
  await visit(page, editorOf("DefaultSuperAdministratorRole"));
  await expect(alert(page)).toBeVisible();
  await expect(page.locator("#editor")).toHaveCount(0);
});

test("templates are built from the organization's own catalog", async ({ open, api }) => {
  await api.call("/permission/", { name: "Comment:HideComment", description: "Hide a comment" });
  await api.call("/permission/", { name: "Parcel:ListParcels", description: "List parcels" });
  const page = await open("admin", "/roles");
  const create = async (template: string) => {
    await visit(page, "/new-role");
    await follow(page.getByRole("link", { name: template }));
    await review(page);
    await submit(page, "Create role");
    // The demo has a role of the template's own name.
    return api.grants(`${template} 2`);
  };
  const allowing = (...names: string[]) => [...names.map((name) => allow(name)), SEE_ONESELF];
  expect(await create("Read-Only User")).toEqual(
    allowing(
      "Article:GetArticle",
      "Billing:GetInvoice",
      "Conversation:GetConversation",
      "Parcel:ListParcels",
      "Report:GetReport",
    ),
  );
  expect(await create("Content Moderator")).toEqual(
    allowing(
      "Article:GetArticle",
      "Comment:HideComment",
      "Conversation:GetConversation",
      "Conversation:InteractWithConversation",
      "Conversation:ModifyConversation",
    ),
  );
});

test("a copy has the original's grants and base, and shows as its equal", async ({ open, api }) => {
  const page = await open("admin", "/roles/Support%20Lead");
  await follow(link(page, "Copy"));
  await expect(field(page, "Inheritance")).toHaveValue("Employee");
  await review(page);
  await submit(page, "Create role");
  const [original, copy] = [await api.role("Support Lead"), await api.role("Support Lead (copy)")];
  expect(copy.permission_grants).toEqual(original.permission_grants);

  await visit(page, "/compare/rank");
  await expect(card(page, "Equal roles").getByRole("listitem")).toHaveText(["Support Lead, Support Lead (copy)"]);
});

test("a support role's holder can assign the ticked roles, and no others", async ({ open, api }) => {
  const admin = await open("admin", "/new-role");
  for (const role of ["Analyst", "Billing Manager"]) await field(admin, role).check();
  await submit(admin, "Build support role");
  await review(admin);
  await submit(admin, "Create role");
  await api.assign(emailOf("support"), "Support");

  const holder = await open("support", "/users?q=uma+patel");
  await giveRole(holder, "Uma Patel", "Billing Manager");
  await giveRole(holder, "Uma Patel", "Analyst");
  await roleButton(holder, "Uma Patel").click();
  await expect(roleChoice(holder, "Knowledge Editor")).toBeDisabled();
});

test("deleting a role moves its holders, after saying what they gain and lose", BOTH, async ({ open, api }) => {
  await api.createRole("Retired", [allow("Billing:GetInvoice")]);
  await api.invite("ann", "Ann One", "Retired");
  await api.invite("bob", "Bob Two", "Retired");
  const page = await open("admin", "/roles/Retired");
  await follow(link(page, "Delete"));
  await expect(page.getByText("2 users must get another role first.")).toBeVisible();
  await fill(page, { "Move its holders to": "Employee" });
  await submit(page, "Preview");
  await expect(lost(page)).toHaveText(["Billing:GetInvoice"]);
  await submit(page, "Move holders and delete role");
  await expect(flash(page)).toHaveText("Deleted “Retired”.");
  await expect(link(page, "Retired")).toHaveCount(0);
  expect([await api.roleOf("ann@test.example"), await api.roleOf("bob@test.example")]).toEqual([
    "Employee",
    "Employee",
  ]);

  await visit(page, "/roles/Employee/delete");
  await expect(page.getByText("still used by 11 inheriting roles")).toBeVisible();
});

test("a role's name and values stay text, and its address works whatever it holds", async ({ open, api }) => {
  const name = `<img src=x> "R&D" 100%?#`;
  const note = "</script><script>alert(1)</script>";
  await api.createRole(name, [allow("Report:GetReport", { topic: is(note) })], { description: note });
  const page = await open("admin", "/roles");
  await follow(link(page, name));
  await expect(title(page)).toHaveText(name);
  await expect(card(page, "Grants")).toContainText(note);
  await follow(link(page, "Edit"));
  await expect(page).toHaveURL((url) => decodeURIComponent(url.pathname) === decodeURIComponent(editorOf(name)));
  await expect(field(page, "Description")).toHaveValue(note);
  await expect(field(page, "Value")).toHaveValue(note);
});
