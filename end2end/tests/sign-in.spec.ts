import {
  alert,
  button,
  card,
  field,
  fill,
  flash,
  follow,
  link,
  secret,
  sections,
  setPassword,
  signIn,
  submit,
  title,
} from "../support/console";
import { emailOf } from "../support/demo";
import { PASSWORD } from "../support/server";
import { BOTH, expect, test, visit } from "../support/test";

test(
  "signing in returns to the page that was asked for, and signing out closes it",
  BOTH,
  async ({ open, expectStatus }) => {
    expectStatus(401);
    const page = await open("stranger", "/users?q=okafor");
    await expect(title(page)).toHaveText("Sign in");
    await expect(field(page, "Organization")).toHaveCount(0);

    await signIn(page, emailOf("admin"), "not the password");
    const refusal = await alert(page).innerText();
    await expect(field(page, "Email")).toHaveValue(emailOf("admin"));
    await signIn(page, "nobody@acme.example");
    await expect(alert(page), "an unknown email reads like a wrong password").toHaveText(refusal);

    await signIn(page, emailOf("admin"));
    await expect(page).toHaveURL("/users?q=okafor");
    await expect(link(page, "Sam Okafor")).toBeVisible();

    await submit(page, "Sign out");
    await visit(page, "/users");
    await expect(title(page)).toHaveText("Sign in");
  },
);

test("with several organizations, signing in asks which", async ({ open, server }) => {
  const printed = await server.run("init", "--org", "globex", "--email", "hank@globex.example");
  const page = await open("stranger", /http\S+/.exec(printed)?.[0] ?? "");
  await setPassword(page);
  await submit(page, "Sign out");
  await fill(page, { Organization: "globex" });
  await signIn(page, "hank@globex.example");
  await expect(page.getByRole("banner")).toContainText("globex");
});

test("each login starts at its own work, and is offered only what it may do", async ({ open, expectStatus }) => {
  expectStatus(403);
  const common = ["Users", "Roles", "Permissions", "Groups", "Check access", "Compare"];
  const owner = await open("owner", "/");
  await expect(title(owner)).toHaveText("Overview");
  // One review and one request wait for them.
  const governing = ["Guardrails", "Reviews1", "Usage", "Audit log", "API keys", "Roles file", "Settings", "Requests1"];
  await expect(sections(owner)).toHaveText(["Overview", ...common, ...governing, "My access"]);

  const support = await open("support", "/");
  await expect(title(support)).toHaveText("Users");
  await expect(sections(support)).toHaveText([...common, "Reviews", "Audit log", "Requests", "My access"]);
  await visit(support, "/roles/Employee");
  await expect(support.getByRole("link", { name: /^(Edit|Copy|Delete)$/ })).toHaveCount(0);
  for (const path of ["/roles/Employee/edit", "/new-role", "/settings", "/new-permission"]) {
    await visit(support, path);
    await expect(title(support)).toHaveText("Not allowed");
  }
});

test("the client view shows only one's own access", BOTH, async ({ open, expectStatus }) => {
  expectStatus(403);
  const page = await open("user", "/");
  await expect(title(page)).toHaveText("My access");
  await expect(sections(page)).toHaveText(["Requests", "My access"]);
  await expect(card(page, "Your role: Employee")).toContainText(
    "Allow Conversation:GetConversation when owner_id is the user's own id",
  );
  for (const path of ["/roles", "/users", "/permissions"]) {
    await visit(page, path);
    await expect(alert(page)).toContainText("Your role has the client view");
  }
});

test("an invitation's link sets a password, once", BOTH, async ({ open, expectStatus }) => {
  expectStatus(404, 409, 422);
  const support = await open("support", "/users");
  await follow(link(support, "Invite"));
  await expect(support.getByRole("option", { name: "Analyst (your role does not outrank it)" })).toBeDisabled();
  await fill(support, {
    Email: emailOf("user"),
    "First name": "Nia",
    "Last name": "<b>Bold</b>",
    Role: "Read-Only User",
  });
  await submit(support, "Invite");
  await expect(alert(support)).toContainText("already");
  await fill(support, { Email: "nia@test.example" });
  await submit(support, "Invite");
  await expect(title(support)).toHaveText("Invited Nia <b>Bold</b>");
  const invitation = await secret(support);

  const nia = await open("stranger", invitation);
  await setPassword(nia, "short");
  await expect(field(nia, "New password")).toHaveAccessibleDescription(/at least \d+ characters/);
  await setPassword(nia);
  await expect(card(nia, "Your role: Read-Only User")).toBeVisible();
  await visit(nia, invitation);
  await expect(title(nia)).toHaveText("Not found");
});

test("a password link replaces the password and ends the user's logins", async ({ open, api }) => {
  const before = await open("user", "/me");
  const admin = await open("admin", `/users/${(await api.user(emailOf("user"))).user_id}`);
  await submit(admin, "Issue password link");
  await visit(admin, await secret(admin));
  await setPassword(admin, "a brand new phrase");

  await before.reload();
  await signIn(before, emailOf("user"), "a brand new phrase");
  await expect(title(before)).toHaveText("My access");
});

test("changing one's password needs the present one, and ends other logins", async ({ open, expectStatus }) => {
  expectStatus(422);
  const [page, elsewhere] = [await open("user", "/me"), await open("stranger", "/me")];
  await signIn(elsewhere, emailOf("user"));
  await fill(page, { "Current password": "not the password", "New password": "a brand new phrase" });
  await submit(page, "Change password");
  await expect(field(page, "Current password")).toHaveAttribute("aria-invalid", "true");

  await fill(page, { "Current password": PASSWORD, "New password": "a brand new phrase" });
  await submit(page, "Change password");
  await expect(flash(page)).toContainText("Your password is changed");
  await elsewhere.reload();
  await signIn(elsewhere, emailOf("user"), "a brand new phrase");
  await expect(title(elsewhere)).toHaveText("My access");
});

test.describe("the first run", () => {
  test.use({ hasDemo: false });

  test(
    "the printed link creates the organization and its owner, once",
    BOTH,
    async ({ open, server, expectStatus }) => {
      expectStatus(404, 422);
      const page = await open("stranger", "/");
      await expect(page.getByText("Open the set-up link that the server printed")).toBeVisible();

      const setUp = /http\S+set-up\S+/.exec(server.output)?.[0] ?? "";
      await visit(page, setUp);
      await fill(page, {
        "Organization name": "Initech",
        "Organization id": "Not An Id",
        Email: "ada@initech.example",
      });
      await fill(page, { Password: PASSWORD });
      await submit(page, "Create organization");
      await expect(field(page, "Organization id")).toHaveAttribute("aria-invalid", "true");
      await expect(field(page, "Organization name")).toHaveValue("Initech");

      await fill(page, { "Organization id": "initech", Password: PASSWORD });
      await submit(page, "Create organization");
      await expect(title(page)).toHaveText("Overview");
      await visit(page, "/roles");
      await expect(page.getByRole("row", { name: "DefaultSuperAdministratorRole" })).toContainText("Your role");
      await visit(page, "/new-role");
      await expect(page.getByRole("link", { name: "Content Moderator" })).toContainText("no such permission yet");

      await visit(page, setUp);
      await expect(title(page)).toHaveText("Not found");
      await expect(button(page, "Create organization")).toHaveCount(0);
    },
  );
});
