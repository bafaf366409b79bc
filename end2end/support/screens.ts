// A tour of every screen and open state, for checks that hold everywhere.

import type { Page } from "@playwright/test";

import { type Api, allow, deny, is, oneOf } from "./api";
import { button, field, fill, follow, link, signIn, submit, upload } from "./console";
import { addGrant, answer, choices, choose, editorOf, grants, json, review } from "./editor";
import { asOperator } from "./operator";
import { TWO_SHIFTS } from "./sheets";
import { Provider, appCode, atLocalhost, plugInDevice, scan } from "./sign-in";
import { type Fixtures, expect, visit } from "./test";
import { picker, roleButton, roleChoice } from "./users";

/** What the tour's own role, user, permission and so on are called. */
export interface Names {
  role: string;
  person: string;
  permission: string;
  attribute: string;
  text: string;
}

interface Guide extends Pick<Fixtures, "open" | "api" | "server" | "expectStatus"> {
  names: Names;
  /** The link that sets the password of the tour's user. */
  invitation: string;
  inspect: (page: Page, state: string) => Promise<void>;
}

const USER = "/users/guest";
const EMAIL = "guest@test.example";

/** Gives the user's invitation. */
export async function setScene(api: Api, { role, person, permission, attribute, text }: Names): Promise<string> {
  const attributes = { [attribute]: { type: "string", suggestions: [text] } };
  await api.call("/permission/", { name: permission, description: text, attributes });
  await api.createRole(role, [allow("Report:GetReport")], { description: text, is_base_role: true });
  await api.modifyRole(role, [allow(permission, { [attribute]: oneOf(text, "other") }), deny("Billing:*")]);
  await api.createRole("Twin", [], { inherited_from: (await api.role(role)).id });
  const invitation = await api.invite("guest", person, role);
  const permission_grant = allow(permission, { [attribute]: is(text) });
  await api.call("/role/temporary_permission_grant/", {
    user_id: "guest",
    duration: "P1D",
    justification: text,
    permission_grant,
  });
  return invitation;
}

async function walk(page: Page, inspect: Guide["inspect"], paths: Record<string, string>): Promise<void> {
  for (const [state, path] of Object.entries(paths)) {
    await visit(page, path);
    await inspect(page, state);
  }
}

export const TOUR: Record<string, (guide: Guide) => Promise<void>> = {
  async "signing in"({ open, inspect, invitation, expectStatus }) {
    expectStatus(401, 404);
    const page = await open("stranger", "/");
    await inspect(page, "sign in");
    await signIn(page, EMAIL);
    await inspect(page, "sign in, refused");
    await walk(page, inspect, { "set password": invitation, "not found": "/nowhere", "API reference": "/docs" });
  },

  async "second factors"({ open, api, server, inspect, names }) {
    const url = await atLocalhost(server);
    const page = await open("stranger", `${url}/me/second-factor`);
    await plugInDevice(page);
    await signIn(page, "owner@acme.example");
    await inspect(page, "add a second factor");
    await fill(page, { Code: await appCode(await scan(page)) });
    await submit(page, "Add the app");
    await inspect(page, "recovery codes");
    await visit(page, `${url}/me/second-factor`);
    await fill(page, { Name: names.text });
    await submit(page, "Add a passkey");
    await inspect(page, "my factors and logins");
    await follow(link(page, `Remove: ${names.text}`));
    await inspect(page, "remove a factor");
    const owner = (await api.user("owner@acme.example")).user_id;
    await walk(page, inspect, { "someone's factors": `${url}/users/${owner}/sign-in` });
    await submit(page, "Sign out");
    await signIn(page, "owner@acme.example");
    await inspect(page, "second step");
  },

  async "single sign-on"({ open, api, server, inspect, names }) {
    const url = await atLocalhost(server);
    await Provider.beside(url, async (provider) => {
      await api.createGroup(names.role, []);
      await api.call("/organization/sso", { ...provider.settings, groups_claim: names.text, default_role: names.role });
      await api.call(`/organization/sso/group/${names.role}`, { value: names.text });
      const page = await open("stranger", `${url}/me`);
      await inspect(page, "sign in, with single sign-on");
      await signIn(page, "owner@acme.example");
      await provider.signIn(page, "Link my account", "owner");
      await walk(page, inspect, {
        "choose an organization": `${url}/sign-in/sso`,
        "remove single sign-on": `${url}/settings/sign-in/delete`,
        "sign-in settings": `${url}/settings/sign-in`,
      });
      await provider.signIn(page, "Trial sign-in", "nina");
      await inspect(page, "trial sign-in");
    });
  },

  async roles({ open, inspect, names }) {
    const role = `/roles/${encodeURIComponent(names.role)}`;
    await walk(await open("admin", "/roles"), inspect, {
      roles: "/roles",
      role,
      history: `${role}/history`,
      "new role": "/new-role",
      "delete a role in use": `${role}/delete`,
      "delete a role, choosing": "/roles/Analyst/delete",
      "delete a role, preview": `/roles/Analyst/delete?move_to=${encodeURIComponent(names.role)}`,
    });
  },

  async "the editor"({ open, api, inspect, names }) {
    const page = await open("admin", editorOf(names.role));
    await choose(field(page, "Permission to try"), names.permission);
    await inspect(page, "editor, with advice and a tried request");
    await button(page, "Add Allow").click();
    await expect(choices(page).first()).toBeVisible();
    await inspect(page, "editor, picker open");
    await button(page, "JSON").click();
    await expect(json(page)).toBeVisible();
    await inspect(page, "editor, JSON with a fault");
    await button(page, "Builder").click();
    await button(grants(page).last(), "Remove grant").click();
    await button(page, "Remove other").click();
    await addGrant(page, "Allow", "Conversation:*");
    await review(page);
    await inspect(page, "review");
    await api.modifyRole(names.role, [allow(names.permission)]);
    await button(page, "Save changes").click();
    await expect(answer(page)).toContainText("What they changed");
    await inspect(page, "editor, overtaken");
  },

  async assigning({ open, inspect, names }) {
    const support = await open("support", "/users?q=uma+patel");
    await roleButton(support, "Uma Patel").click();
    await expect(picker(support)).toBeVisible();
    await inspect(support, "role picker");

    const page = await open("admin", "/users");
    await inspect(page, "users");
    await visit(page, `/users?q=${EMAIL}`);
    await roleButton(page, names.person).click();
    await roleChoice(page, "Support Lead").click();
    await expect(button(page, "Confirm")).toBeVisible();
    await inspect(page, "confirmation");
    await button(page, "Confirm").click();
    await expect(button(page, "Undo")).toBeVisible();
    await inspect(page, "undo");
    await fill(page, { "Give many users the role": names.role });
    await submit(page, "To everyone matching");
    await inspect(page, "assign many");

    const file = `Email,Role\n${EMAIL},${names.role}\n`;
    await walk(page, inspect, { "nobody found": "/users?q=zzz", import: "/import" });
    await upload(page, "team.csv", `${names.text}\n${file}${names.text},Employee\n`, "Preview");
    await inspect(page, "import, preview");
    await submit(page, "Change what is read");
    await inspect(page, "import, columns");
    await follow(link(page, "Choose another file"));
    await upload(page, "shifts.xlsx", TWO_SHIFTS, "Preview");
    await inspect(page, "import, sheets");
    await follow(link(page, "Choose another file"));
    await upload(page, "team.csv", file, "Preview");
    await submit(page, "Apply 1 change");
    await inspect(page, "import, done");
  },

  async "the directory, mail and webhooks"({ open, api, inspect, names }) {
    await api.call("/group/", { name: names.text });
    await api.call(`/organization/scim_group/${encodeURIComponent(names.text)}`, {});
    const page = await open("owner", "/settings/directory");
    await inspect(page, "directory");
    await fill(page, { "Role for new people": names.role });
    await submit(page, "Create token");
    await inspect(page, "directory, new token");
    await follow(link(page, "Done"));
    await inspect(page, "directory, two tokens");
    await follow(page.getByRole("link", { name: /^Revoke/ }).last());
    await inspect(page, "directory, revoke");
    await walk(page, inspect, { "mail, off": "/settings/mail", forgotten: "/forgot-password" });
    await visit(page, "/settings/webhooks");
    // The guard refuses it, which gives a failure to show.
    await fill(page, { Address: `https://localhost/${names.text}` });
    await page.getByText("Only some kinds of entry").click();
    await inspect(page, "new webhook");
    await submit(page, "Add webhook");
    await inspect(page, "webhook's secret");
    await follow(link(page, "Done"));
    await expect.poll(async () => (await page.reload())?.text()).toContain("not a public address");
    await inspect(page, "webhook");
    await follow(link(page, "Delete"));
    await inspect(page, "delete a webhook");
    await walk(page, inspect, { webhooks: "/settings/webhooks" });
  },

  async accounts({ open, inspect, names, expectStatus }) {
    expectStatus(403, 422);
    const page = await open("owner", "/settings");
    await fill(page, { "Organization name": names.text });
    await submit(page, "Save");
    await inspect(page, "settings");
    await walk(page, inspect, {
      "temporary grant": `${USER}/temporary-grant`,
      deactivate: `${USER}/deactivate`,
      audit: "/audit",
      user: USER,
    });
    await submit(page, "Issue password link");
    await inspect(page, "password link");
    await visit(page, "/invite");
    await fill(page, { Email: "no email", Role: names.role });
    await submit(page, "Invite");
    await inspect(page, "invite, with a fault");

    await visit(page, "/keys");
    await fill(page, { Name: names.text, Role: names.role });
    await submit(page, "Create key");
    await inspect(page, "new key");
    await follow(link(page, "Done"));
    await inspect(page, "keys");
    await follow(link(page.getByRole("row", { name: names.text }), "Revoke"));
    await inspect(page, "revoke a key");

    const user = await open("user", "/me");
    await inspect(user, "my access");
    await submit(user, "Create a one-hour token");
    await inspect(user, "token");
    await walk(user, inspect, { "not allowed": "/roles" });
  },

  async "several roles"({ open, api, inspect, names, expectStatus }) {
    expectStatus(422);
    const [role, group] = [encodeURIComponent(names.role), encodeURIComponent(names.text)];
    const uma = (await api.user("user@acme.example")).user_id;
    await api.createGroup(names.text, [names.role, "Analyst"], ["guest", uma], "P30D");
    for (const id of ["guest", uma]) await api.giveExtraRole(id, "Billing Manager", "P7D");
    await api.giveExtraRole(uma, "Knowledge Editor");
    await walk(await open("admin", USER), inspect, {
      "user with several roles": USER,
      "users in a group": `/users?group=${group}`,
      "give a role": `${USER}/extra-role?role=Support+Lead&duration=24`,
      "give a role, with a fault": `${USER}/extra-role?role=${role}&last_day=2001-01-01`,
      "add to a group": `${USER}/group?group=${group}`,
      "remove from a group": `${USER}/take?group=${group}`,
      "change email": `${USER}/email`,
      "role in a group": `/roles/${role}`,
      "delete a role in a group": `/roles/Analyst/delete?move_to=${role}`,
      "check across roles": "/check?user=guest&permission=Billing:GetInvoice",
    });
    await walk(await open("user", "/me"), inspect, {
      "my roles": "/me",
      "give up a role": "/me/give-up?role=Knowledge+Editor",
    });
  },

  async groups({ open, api, inspect, names }) {
    const group = `/groups/${encodeURIComponent(names.text)}`;
    await api.createGroup(names.text, [names.role, "Analyst"], ["guest"], "P30D");
    const page = await open("admin", "/groups");
    await walk(page, inspect, {
      groups: "/groups",
      group,
      "new group": "/new-group",
      "delete a group": `${group}/delete`,
      "edit a group": `${group}/edit`,
    });
    await field(page, "Support Lead").check();
    await submit(page, "Continue");
    await inspect(page, "edit a group, preview");
    await visit(page, `${group}/rename`);
    await fill(page, { "New name": names.role });
    await submit(page, "Preview");
    await inspect(page, "rename");
    await visit(page, `${group}/add`);
    await field(page, "Select all on this page").check();
    await inspect(page, "add members");
    await submit(page, "Preview");
    await expect(page.locator("summary").first()).toBeVisible();
    await inspect(page, "add members, preview");
    await visit(page, `/users?q=${EMAIL}`);
    await field(page, "Select all on this page").check();
    await submit(page, "Add the selected to a group");
    await inspect(page, "add the selected");
  },

  async "service accounts"({ open, api, inspect, names }) {
    const account = `/users/${await api.createServiceAccount(names.text, names.role, "P10D")}`;
    const page = await open("admin", account);
    await walk(page, inspect, {
      "service accounts": "/service-accounts",
      "new service account": "/new-service-account",
      "a service account gains": `${account}/extra-role?role=Analyst`,
      "service account": account,
    });
    await fill(page, { "New key's name": "Next" });
    await submit(page, "Create key");
    await inspect(page, "a service account's new key");
    await follow(link(page, "Done"));
    await follow(link(page, `Revoke: ${names.text}`));
    await inspect(page, "revoke a service account's key");
    await walk(page, inspect, { "connect an application": "/service-accounts/connect" });
    await fill(page, { "The application's name": names.text });
    await submit(page, "Create account and key");
    await inspect(page, "an application's key and check");
    await follow(link(page, "Look again"));
    await page.locator("summary", { hasText: "Rust" }).click();
    await inspect(page, "sample check");
  },

  async "checking and comparing"({ open, inspect, names }) {
    const question = new URLSearchParams({
      permission: names.permission,
      [`given.${names.attribute}`]: "other",
    }).toString();
    await walk(await open("admin", "/check"), inspect, {
      "check access": `/check?user=guest&${question}`,
      "check access, which user": `/check?user=jose&${question}`,
      "who can": `/check/who?${question}`,
      matrix: "/compare",
      diagram: "/compare/rank",
    });
  },

  async searching({ open, inspect, names }) {
    const page = await open("admin", "/search");
    const [person, permission] = [names.person.slice(0, 3), names.permission.slice(0, 4)];
    await walk(page, inspect, {
      search: `/search?q=${person}`,
      "search, nothing found": "/search?q=zzzz",
      "check access, which permission": `/check?permission=${permission}`,
    });
    await field(page, "Permission").click();
    await expect(choices(page).first()).toBeVisible();
    await inspect(page, "check access, permissions offered");
    await page.keyboard.press("Control+k");
    await field(page, "Go to").fill(person);
    await expect(choices(page).filter({ hasText: EMAIL })).toBeVisible();
    await inspect(page, "search from the keyboard");
  },

  async "attributes and resources"({ open, api, inspect, names }) {
    await api.call("/user_attribute/", { name: "desk", type: "string", description: names.text, suggestions: [names.text] });
    await api.call("/user/guest/attributes", { desk: names.text });
    await api.giveExtraRole("guest", "Support Agent");
    await api.call("/resource/", { resources: [{ type: "Conversation", id: names.text, attributes: { region: "eu" } }] });
    const page = await open("admin", USER);
    const question = "user=admin@acme.example&permission=Conversation:GetConversation";
    await walk(page, inspect, {
      "user attributes": "/user-attributes",
      "new user attribute": "/new-user-attribute",
      "user attribute": "/user-attributes/desk",
      "delete a user attribute in use": "/user-attributes/regions/delete",
      "users by attribute": `/users?attribute=desk&value=${encodeURIComponent(names.text)}`,
      "resources reached": `/check/resources?${question}`,
      "check a resource": `/check?${question}&resource=${encodeURIComponent(names.text)}`,
      "editor, with a range": editorOf("Support Agent"),
      "change attributes": `${USER}/attributes`,
    });
    await fill(page, { regions: "eu; uk" });
    await submit(page, "Save");
    await inspect(page, "change attributes, preview");
  },

  async governance({ open, api, inspect, names }) {
    await api.call("/guardrail/", { name: names.text, never: [[{ permission_name: names.permission }]] });
    const page = await open("admin", "/overview");
    await inspect(page, "overview");
    await walk(page, inspect, {
      "about to end": "/overview/ending",
      "admins without a factor": "/overview/second-factor",
      guardrails: "/guardrails",
      guardrail: `/guardrails/${encodeURIComponent(names.text)}`,
      "edit a guardrail": "/guardrails/Four%20eyes%20on%20refunds/edit",
      usage: "/usage",
      "a role's usage": "/roles/Support%20Lead/usage",
      "someone's usage": `${USER}/usage`,
      "on a past date": `${USER}/past`,
      "request policy": "/roles/Analyst/requests",
      "new review": "/new-review",
      reviews: "/reviews",
    });
    await follow(link(page, "Who handles refunds"));
    await inspect(page, "review");
    await walk(page, inspect, { "a review's report": `${new URL(page.url()).pathname}/report`, requests: "/requests" });
    await follow(page.locator('main a[href^="/requests/"]').first());
    await inspect(page, "a request");
    await walk(await open("support", "/me"), inspect, { "ask for access": "/request?permission=Report:GetReport" });
  },

  async "the operator"({ open, server, inspect, names }) {
    const page = await asOperator({ open, server });
    await walk(page, inspect, { "new organization": "/new-organization" });
    await fill(page, { "Organization name": names.text, "Organization id": "globex", "Owner's email": EMAIL });
    await submit(page, "Create organization");
    await inspect(page, "organization created");
    await walk(page, inspect, { organizations: "/organizations", "in another organization": "/in/globex/roles" });
  },

  async "the catalog"({ open, inspect, names }) {
    const page = await open("admin", "/permissions");
    await inspect(page, "permissions");
    await walk(page, inspect, {
      "new permission": "/new-permission",
      "several permissions": "/new-permission/several",
      "built-in permission": "/permissions/Role:AssignRole",
      permission: `/permissions/${names.permission}`,
    });
    await follow(link(page, "Delete"));
    await inspect(page, "delete a permission in use");

    await walk(page, inspect, {
      "delete a permission": "/permissions/Billing:ApproveRefund/delete",
      "roles file": "/roles-file",
    });
    const exported = await (await page.request.get("/roles-file.yaml")).text();
    await upload(page, "roles.yaml", exported.replace(/\bother\]/, "another]"), "Show the plan");
    await inspect(page, "plan");
  },
};
