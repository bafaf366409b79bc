// Asking for access, deciding, and eligible roles.

import { allow } from "../support/api";
import { alert, button, card, field, fill, filter, flash, follow, gained, link, submit } from "../support/console";
import { emailOf } from "../support/demo";
import { BOTH, expect, test, visit } from "../support/test";

const EXPORT = "Report:ExportReport";

test("a refused employee asks for the role that would do, and an admin approves", BOTH, async ({ open, api }) => {
  await api.createRole("Exporter", [allow(EXPORT)]);
  const admin = await open("admin", "/roles/Exporter/requests");
  await fill(admin, { "Lasts at most": "PT8H" });
  await submit(admin, "Take requests");
  await expect(admin.getByText("“Exporter” can be requested.")).toBeVisible();

  const user = await open("user", `/request?permission=${EXPORT}`);
  await expect(user.getByRole("radio", { name: /^Exporter/ })).toBeChecked();
  await fill(user, { Reason: "For the quarter's figures" });
  await submit(user, "Send request");
  await expect(button(user, "Withdraw")).toBeVisible();
  await expect(button(user, "Approve")).toHaveCount(0);

  await visit(admin, "/requests");
  await follow(link(admin, "Exporter"));
  await expect(gained(admin)).toHaveText([EXPORT]);
  await submit(admin, "Approve");
  await expect(flash(admin)).toContainText("now has the role “Exporter”.");

  await visit(user, `/request?permission=${EXPORT}`);
  await expect(user.getByText("You are allowed this already.")).toBeVisible();
  await visit(user, "/me");
  await expect(card(user, "Your other roles")).toContainText(/Exporter\s*Extra role · ends \d{4}-/);
});

test("a refused verdict keeps its comment as text", BOTH, async ({ open, api, expectStatus }) => {
  await api.createRole("Exporter", [allow(EXPORT)]);
  await api.call("/role/Exporter/request_policy", { approvals: 1 });
  const asked = { role_name: "Exporter", justification: "For the figures" };
  const { request_id } = await api.as("user").call<{ request_id: string }>("/access_request/", asked);
  const page = await open("admin", `/requests/${request_id}`);
  await api.modifyRole("Exporter", [allow(EXPORT), allow("Report:GetReport")]);

  const comment = "</textarea><b>Fine</b> &amp; done";
  await fill(page, { "Comment (optional)": comment });
  expectStatus(412);
  await submit(page, "Approve");
  await expect(alert(page)).toContainText("Look at it again.");
  await expect(field(page, "Comment (optional)")).toHaveValue(comment);
  await submit(page, "Reject");
  await expect(flash(page)).toContainText("You rejected the request");
});

test("a policy that nobody could approve is flagged, and can be ended", BOTH, async ({ open, api }) => {
  await api.createGroup("Night shift", []);
  const page = await open("admin", "/groups/Night%20shift");
  await follow(link(page.getByRole("main"), "Requests"));
  await fill(page, { "Who approves": "ticked" });
  await field(page.getByRole("group", { name: "Groups that approve" }), "Night shift").check();
  await submit(page, "Take requests");
  await expect(page.getByText("Nobody among the approvers could give")).toBeVisible();
  await submit(page, "Stop taking requests");
  await expect(page.getByText("“Night shift” cannot be requested.")).toBeVisible();
});

test("an eligible role stays so when its end changes, and is turned on and off", BOTH, async ({ open, api }) => {
  await api.createRole("Exporter", [allow(EXPORT)]);
  const { user_id } = await api.user(emailOf("user"));
  const admin = await open("admin", `/users/${user_id}/extra-role`);
  await filter(admin, { Role: "Exporter", "In effect": "PT8H" }, "Preview");
  await submit(admin, "Confirm");
  await follow(link(admin, "Change end: Exporter"));
  await filter(admin, { Lasts: "168" }, "Preview");
  await submit(admin, "Confirm");
  await expect(card(admin, "Roles")).toContainText(/eligible, for up to 8 hours at a time · off · ends \d{4}-/);

  const user = await open("user", `/request?permission=${EXPORT}`);
  await follow(link(user, "Turn on Exporter"));
  await fill(user, { For: "PT1H", Reason: "An export for the auditor" });
  await submit(user, "Turn on");
  await expect(card(user, "Your other roles")).toContainText("on until");
  await submit(user, "Turn off");
  await expect(link(user, "Turn on: Exporter")).toBeVisible();
});

test("editing a group keeps its eligible roles", BOTH, async ({ open, api }) => {
  await api.createRole("Exporter", [allow(EXPORT)]);
  const page = await open("admin", "/new-group");
  await fill(page, { Name: "Night shift", "Add an eligible role": "Exporter", "On for at most": "PT8H" });
  await submit(page, "Create group");
  await follow(link(page, "Edit"));
  await field(page, "Analyst").check();
  await submit(page, "Continue");
  await submit(page, "Save changes");
  await expect(card(page, "Roles")).toContainText("Analyst");
  await expect(card(page, "Roles")).toContainText(/Exporter\s*Eligible: members turn it on for up to 8 hours/);
});
