// Several roles a person, groups and service accounts.

import { allow, deny } from "../support/api";
import {
  button,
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
  secret,
  submit,
  title,
} from "../support/console";
import { emailOf } from "../support/demo";
import { addGrant, editorOf, verdict } from "../support/editor";
import { BOTH, expect, test, visit } from "../support/test";

const SEARCH = "Search by name or email";
const REPORTS = ["Report:ExportReport", "Report:GetReport"];

test("an extra role is given with an end, shows where it counts, and is taken", BOTH, async ({ open, api }) => {
  await api.invite("gus", "Gus Guest", "Employee");
  const page = await open("admin", "/users/gus");
  await follow(link(page, "Give an extra role"));
  await filter(page, { Role: "Analyst", Lasts: "168" }, "Preview");
  await expect(gained(page)).toHaveText(REPORTS);
  await submit(page, "Confirm");
  await expect(flash(page)).toContainText("Gus Guest now has the extra role “Analyst”.");
  await expect(card(page, "Roles")).toContainText(/Analyst\s*Extra role · ends \d{4}-/);
  expect(await api.rolesOf("gus")).toEqual(["Employee", "Analyst"]);

  await visit(page, "/users?q=gus+guest&role=Analyst");
  await expect(rows(page)).toHaveText([/Employee\s*\+ Analyst/]);
  await follow(link(page, "Gus Guest"));
  await follow(link(page, "Take: Analyst"));
  await expect(lost(page)).toHaveText(REPORTS);
  await submit(page, "Confirm");
  expect(await api.rolesOf("gus")).toEqual(["Employee"]);
});

test("a group is made, filled, restricted, renamed and deleted, each after a preview", BOTH, async ({ open, api }) => {
  await api.invite("gus", "Gus Guest", "Employee");
  await api.createRole("No exports", [deny("Report:ExportReport")]);
  const page = await open("admin", "/groups");
  await follow(link(page, "New group"));
  await fill(page, { Name: "Night shift" });
  await field(page, "Analyst").check();
  await submit(page, "Create group");

  await follow(link(page, "Add members"));
  await filter(page, { [SEARCH]: "gus guest" });
  await field(page, "Select Gus Guest").check();
  await fill(page, { Lasts: "720" });
  await submit(page, "Preview");
  await expect(gained(page)).toHaveText(REPORTS);
  await submit(page, "Add 1 user");
  await expect(row(page, "Gus Guest")).toContainText(" UTC");

  await follow(link(page, "Edit"));
  await field(page, "No exports").check();
  await submit(page, "Continue");
  await expect(lost(page)).toHaveText(["Report:ExportReport"]);
  await submit(page, "Save changes");
  await follow(link(page, "Gus Guest"));
  await expect(card(page, "Effective permissions").getByRole("listitem").first()).toContainText(
    /Report:ExportReport.*Allowed by “Analyst”, but denied by “No exports”\.\s*Cancelled/,
  );

  await follow(link(card(page, "Groups"), "Night shift"));
  await follow(link(page, "Rename"));
  await fill(page, { "New name": "Owls" });
  await submit(page, "Preview");
  await submit(page, "Rename");
  await expect(title(page)).toHaveText("Owls");
  await follow(link(page, "Delete"));
  await expect(lost(page)).toHaveText(["Report:GetReport"]);
  await submit(page, "Delete group");
  expect(await api.rolesOf("gus")).toEqual(["Employee"]);
});

test("ticked users join a group, and a member is removed from its page", BOTH, async ({ open, api }) => {
  for (const id of ["ann", "ben"]) await api.invite(id, `${id} Newcomer`, "Employee");
  await api.createGroup("Owls", ["Analyst"]);
  const page = await open("admin", "/users?q=newcomer");
  for (const id of ["ann", "ben"]) await field(page, `Select ${id} Newcomer`).check();
  await submit(page, "Add the selected to a group");
  await fill(page, { Group: "Owls" });
  await submit(page, "Preview");
  await expect(page.locator("summary")).toHaveText(["2 users with Employee"]);
  await submit(page, "Add 2 users");
  await filter(page, { [SEARCH]: "", Group: "Owls" });
  await expect(rows(page)).toHaveText([/ann Newcomer/, /ben Newcomer/]);

  await visit(page, "/groups/Owls");
  await filter(page, { "Search members": "ben" });
  await expect(rows(page)).toHaveCount(1);
  await follow(link(page, "Remove: ben Newcomer"));
  await submit(page, "Confirm");
  await expect(rows(page)).toHaveText([/ann Newcomer/]);
});

test("someone without the admin view leaves a group", BOTH, async ({ open, api }) => {
  const { user_id } = await api.user(emailOf("user"));
  await api.createGroup("Owls", ["Analyst"], [user_id]);
  const page = await open("user", "/me");
  await expect(card(page, "Your other roles")).toContainText(/Analyst\s*Through the group Owls/);
  await follow(link(page, "Leave: Owls"));
  await submit(page, "Confirm");
  await expect(flash(page)).toContainText("You left the group “Owls”.");
  expect(await api.rolesOf(user_id)).not.toContain("Analyst");
});

test("the live verdict leaves out an hour's role when the edit reaches oneself", async ({ open, api }) => {
  const { user_id } = await api.user(emailOf("user"));
  await api.createRole("Shaper", [allow("Role:GetRole"), allow("Role:ModifyRole")], { frontend_view: "admin" });
  for (const name of ["Own", "Other"]) await api.createRole(name, []);
  for (const name of ["Shaper", "Own"]) await api.giveExtraRole(user_id, name);
  await api.giveExtraRole(user_id, "Analyst", "PT1H");
  const page = await open("user", editorOf("Other"));
  await addGrant(page, "Allow", "Report:GetReport");
  await expect(verdict(page)).toContainText("You may save this");
  const own = await open("user", editorOf("Own"));
  await addGrant(own, "Allow", "Report:GetReport");
  await expect(verdict(own)).toContainText("You may not save this. This role reaches you");
});

test("a service account gets a key, shows it before it gains access, and loses it", BOTH, async ({ open, api }) => {
  const page = await open("admin", "/users");
  await follow(link(page, "Service accounts"));
  await follow(link(page, "New service account"));
  await fill(page, { Name: "Nightly job", Role: "Auditor" });
  await submit(page, "Create service account");
  await expect(button(page, "Issue password link")).toHaveCount(0);
  await fill(page, { "New key's name": "Runner", "Expires in": "7" });
  await submit(page, "Create key");
  const key = await secret(page);
  expect((await api.send("/role/", undefined, key)).status()).toBe(200);
  await follow(link(page, "Done"));
  await expect(card(page, "Keys")).toContainText("Ends in 7 days");

  await follow(link(page, "Give an extra role"));
  await filter(page, { Role: "Analyst" }, "Preview");
  await expect(page.getByText(`Its live keys: “Runner” (made by ${emailOf("admin")}).`)).toBeVisible();
  await submit(page, "Confirm");
  await follow(link(page, "Revoke: Runner"));
  await submit(page, "Revoke key");
  expect((await api.send("/role/", undefined, key)).status()).toBe(401);
});
