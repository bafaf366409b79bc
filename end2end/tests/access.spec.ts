// Check access, who can, the matrix and the diagram; and that none of them shows more than the caller may see.

import { allow, deny, is, oneOf } from "../support/api";
import { card, field, filter, follow, link, title } from "../support/console";
import { emailOf } from "../support/demo";
import { BOTH, expect, test, visit } from "../support/test";

const READ = "Conversation:GetConversation";

test("a check is explained grant by grant", BOTH, async ({ open, api }) => {
  await api.invite("lea", "Lea Lead", "Support Lead");
  const grant = {
    user_id: "lea",
    duration: "PT1H",
    justification: "Helps with the audit",
    permission_grant: allow(READ),
  };
  await api.call("/role/temporary_permission_grant/", grant);
  const page = await open("admin", "/check");
  const [result, findings] = [page.locator("#results"), page.locator(".finding")];

  await filter(page, { User: "lea lead", Permission: "Conversation:ExportConversation" }, "Check");
  await expect(result).toContainText("Denied. A Deny applies.");
  await expect(findings).toHaveText([/^Allow Conversation:\*Applies\.$/, /^Deny.*Applies because no region was given/]);
  await filter(page, { region: "us" }, "Check");
  await expect(result).toContainText("Allowed.");
  await expect(findings.last()).toContainText("it is not true that region is one of eu, uk");

  await filter(page, { Permission: READ }, "Check");
  await expect(findings).toHaveText([/Conversation:\*/, /inherited.*no owner_id was given/, /temporary.*Applies/]);
});

test("who can do this lists the roles and their users", async ({ open, api }) => {
  await api.invite("bea", "Bea Billing", "Billing Manager");
  const page = await open("admin", "/check");
  await follow(link(page, "Who can do this?"));
  await filter(page, { Permission: "Billing:ApproveRefund" });
  const roles = card(page, "Roles").getByRole("link");
  await expect(roles, "the Deny applies without its attribute").toHaveText([/DefaultAdmin/, /DefaultSuperAdmin/]);

  await filter(page, { requested_by: "someone", amount: "5000" });
  await expect(roles).toHaveText(["Billing Manager", /DefaultAdmin/, /DefaultSuperAdmin/]);
  await expect(link(card(page, "Users"), "Bea Billing")).toBeVisible();
  await filter(page, { requested_by: "bea" });
  await expect(link(card(page, "Users"), "Bea Billing")).toHaveCount(0);
  await expect(link(card(page, "Users"), "Olivia Hart")).toBeVisible();
});

test("the matrix says always, conditional or never, with filters and pages", BOTH, async ({ open }) => {
  const page = await open("support", "/compare");
  await expect(page.getByRole("columnheader")).toHaveCount(11);
  await follow(link(page.getByRole("navigation", { name: "Pages of roles" }), "Next"));
  await expect(page.getByRole("columnheader").last()).toHaveText("Traveller");

  await filter(page, { "Roles, with commas between": "analyst, lead", Permissions: "report" });
  await expect(page.getByRole("columnheader")).toHaveText(["Permission", "Analyst", "Support Lead"]);
  await expect(page.getByRole("rowheader")).toHaveText(["Report:ExportReport", "Report:GetReport"]);
  await expect(page.getByRole("cell")).toHaveText([/Report:.* when /, "Never", "Always", /Report:.* when /]);
  await expect(page.getByRole("cell").getByRole("button", { name: "Conditional" })).toHaveCount(2);
});

test("the diagram joins each role to those just below it, and equal roles share a box", async ({ open, api }) => {
  await api.createRole("Tier 1", [allow(READ)]);
  await api.createRole("Tier 2", [allow(READ, { region: oneOf("eu", "uk") })]);
  await api.createRole("Tier 2 twin", [allow(READ, { region: is("uk") }), allow(READ, { region: is("eu") })]);
  await api.createRole("Tier 3", [allow(READ, { region: is("eu") })]);
  const page = await open("admin", "/compare/rank");
  await filter(page, { "Roles, with commas between": "tier" });
  const diagram = page.getByRole("group", { name: "Which role outranks which" });
  await expect(diagram.locator("text")).toHaveText(["Tier 1", "Tier 2", "= Tier 2 twin", "Tier 3"]);
  await expect(diagram.locator(".edge")).toHaveCount(2);
  await expect(page.locator("details li")).toHaveText([
    "Tier 1 outranks Tier 2 = Tier 2 twin.",
    "Tier 2 = Tier 2 twin outranks Tier 3.",
  ]);
  await expect(card(page, "Equal roles").getByRole("link")).toHaveText(["Tier 2", "Tier 2 twin"]);
  await follow(link(diagram, "Tier 3"));
  await expect(title(page)).toHaveText("Tier 3");
});

test("no screen holds a role or a user that the caller may not see", async ({ open, api }) => {
  await api.createRole("Skunkworks Base", [allow("Report:GetReport")], { is_base_role: true });
  await api.createRole("Open Heir", [], { inherited_from: (await api.role("Skunkworks Base")).id });
  await api.createRole("Skunkworks Heir", [allow("Report:*")], { inherited_from: (await api.role("Employee")).id });
  await api.invite("spy", "Skunkworks Spy", "Skunkworks Heir");
  await api.call("/organization/api_key/", { name: "Skunkworks key", role_name: "Skunkworks Heir", duration: "P1D" });
  const hidden = { role_name: oneOf("Skunkworks Base", "Skunkworks Heir") };
  const blind = ["Role:GetRole", "User:GetUserInfo", "Organization:GetAPIKey"].map((name) => deny(name, hidden));
  await api.createRole("Blinkered", [allow("*"), ...blind], { frontend_view: "admin" });
  // A role that allows everything breaks any guardrail that does not exempt it.
  await api.call("/guardrail/Four%20eyes%20on%20refunds", { except_roles: ["DefaultAdministratorRole", "Blinkered"] });
  await api.assign(emailOf("support"), "Blinkered");

  const [owner, blinkered] = [await open("owner", "/me"), await open("support", "/me")];
  const uma = (await api.user(emailOf("user"))).user_id;
  const question = "permission=Report:GetReport";
  const paths = [
    "/roles",
    "/roles/Employee",
    "/roles/Employee/delete",
    "/roles/Open%20Heir",
    "/roles/Open%20Heir/edit",
    "/new-role",
    "/new-role/edit?copy=Open+Heir",
    "/users?q=spy",
    "/users.csv",
    `/users/${uma}?pick=${uma}`,
    "/invite",
    "/keys",
    `/check?user=spy&${question}`,
    `/check/who?${question}`,
    "/search?q=skunk",
    "/search?only=people&q=spy",
    "/compare?columns=2",
    "/compare/rank",
    "/permissions/Report:GetReport",
    "/roles-file.yaml",
  ];
  // The caller's own role names the hidden roles in its conditions, and the editor and the export carry it.
  const withoutOwnGrants = (text: string) => text.replace(/Skunkworks Base\W+(quot\W+)*Skunkworks Heir/g, "");
  for (const path of paths) {
    const read = async (page: typeof owner) => withoutOwnGrants(await (await page.request.get(path)).text());
    expect((await read(owner)).includes("Skunkworks"), `the owner finds them at ${path}`).toBe(true);
    expect.soft((await read(blinkered)).match(/.{0,60}Skunkworks.{0,30}/)?.[0], path).toBeUndefined();
  }
  await visit(blinkered, "/roles/Open%20Heir/edit");
  await expect(field(blinkered, "Inheritance").locator(":checked")).toHaveText(
    "Inherits from a role that you may not see",
  );
});
