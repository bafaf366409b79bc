// The support desk: one user, and many.

import {
  act,
  alert,
  button,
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
import { BOTH, expect, test, visit } from "../support/test";
import { giveRole, picker, pickRole, roleButton, roleChoice } from "../support/users";

const SEARCH = "Search by name or email";
const UMA = emailOf("user");
const GIVE = "Give many users the role";

test("search ignores case and accents, and filters and pages live in the address", BOTH, async ({ open }) => {
  const page = await open("support", "/users");
  await expect(field(page, SEARCH)).toBeFocused();
  await expect(rows(page)).toHaveCount(25);
  await follow(link(page, "Next"));
  await expect(page.getByText("Users 26 to 50")).toBeVisible();

  for (const typed of ["ADRIAN mol", "adria\u0301n molina", "admin@ACME"]) {
    await filter(page, { [SEARCH]: typed });
    await expect(rows(page)).toHaveText([/Adrián Molina/]);
  }
  await filter(page, { Status: "deactivated" });
  await expect(page.getByText("Nobody found")).toBeVisible();
  await filter(page, { [SEARCH]: "" });
  await expect(rows(page)).toHaveText(Array<RegExp>(6).fill(/Deactivated$/));

  await filter(page, { Status: "", Role: "DefaultSuperAdministratorRole" });
  await follow(link(page, "Olivia Hart"));
  await page.goBack();
  await expect(rows(page)).toHaveText([/Olivia Hart/]);
});

test("the confirmation says what is gained and lost, and the change can be undone", BOTH, async ({ open, api }) => {
  await api.assign(UMA, "Support Agent EU");
  const page = await open("support", "/users?q=uma+patel");
  await pickRole(page, "Uma Patel", "Content Moderator");
  await expect(gained(page)).toHaveText(["Conversation:GetConversation", "Conversation:ModifyConversation"]);
  await expect(lost(page)).toHaveText([
    "Billing:RequestRefund",
    "Conversation:CreateConversation",
    "Conversation:InteractWithConversation",
  ]);
  await expect(picker(page)).toContainText("Gains access on 2 permissions, and loses it on 3.");
  expect(await api.roleOf(UMA)).toBe("Support Agent EU");

  await act(button(page, "Confirm"));
  await expect(roleButton(page, "Uma Patel")).toHaveText("Content Moderator");
  expect(await api.roleOf(UMA)).toBe("Content Moderator");
  await act(button(flash(page), "Undo"));
  await expect(roleButton(page, "Uma Patel")).toHaveText("Support Agent EU");
  expect(await api.roleOf(UMA)).toBe("Support Agent EU");
});

test("the picker works by keyboard without a page load, and gives the focus back", async ({ open, api }) => {
  const page = await open("support", "/users?q=uma+patel");
  let loads = 0;
  page.on("load", () => loads++);
  await roleButton(page, "Uma Patel").press("Enter");
  await expect(field(page, "Find a role")).toBeFocused();
  await page.keyboard.press("Escape");
  await expect(picker(page)).toHaveCount(0);
  await expect(roleButton(page, "Uma Patel")).toBeFocused();

  await page.keyboard.press("Enter");
  await expect(field(page, "Find a role")).toBeFocused();
  await page.keyboard.type("read-only");
  await page.keyboard.press("Enter");
  await expect(button(page, "Confirm")).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(roleButton(page, "Uma Patel")).toHaveText("Read-Only User");
  await expect(roleButton(page, "Uma Patel")).toBeFocused();
  expect([loads, await api.roleOf(UMA)]).toEqual([0, "Read-Only User"]);
});

test("a click beside the picker closes it, and the rows stay ticked", async ({ open }) => {
  const page = await open("support", "/users?q=uma+patel");
  await field(page, "Select Uma Patel").check();
  await roleButton(page, "Uma Patel").click();
  await expect(picker(page)).toBeVisible();
  await title(page).click();
  await expect(picker(page)).toHaveCount(0);
  await expect(field(page, "Select Uma Patel")).toBeChecked();
});

test("Back after an assignment does not return to its confirmation", async ({ open }) => {
  const page = await open("support", "/roles");
  await visit(page, "/users?q=uma+patel");
  await giveRole(page, "Uma Patel", "Read-Only User");
  await page.goBack();
  await expect(page).toHaveURL("/roles");
});

test("roles and users out of reach say why", async ({ open }) => {
  const page = await open("support", "/users?q=uma+patel");
  await roleButton(page, "Uma Patel").click();
  await expect(roleChoice(page, "Support Agent EU")).toBeEnabled();
  await expect(roleChoice(page, "Support Agent")).toBeDisabled();
  await expect(roleChoice(page, "Support Agent")).toContainText(/when region is “us”.*, and yours does not/);
  await expect(roleChoice(page, "Help Desk")).toContainText("it gives exactly the access that yours does");

  await visit(page, "/users?q=admin@");
  await expect(roleButton(page, "Adrián Molina")).toHaveCount(0);
  await link(page, "Why the role of Adrián Molina is locked").click();
  await expect(picker(page)).toContainText("Your role does not outrank");
  await expect(picker(page).getByRole("listitem")).toHaveCount(0);
});

test("an assignment from a stale page is stopped", BOTH, async ({ open, api, expectStatus }) => {
  expectStatus(412);
  const page = await open("support", "/users?q=uma+patel");
  await pickRole(page, "Uma Patel", "Read-Only User");
  await api.assign(UMA, "Content Moderator");
  await act(button(page, "Confirm"));
  await expect(alert(page)).toContainText(/Someone else changed/);
  expect(await api.roleOf(UMA)).toBe("Content Moderator");
});

test.describe("many users", () => {
  const TEAM = ["ann", "bob", "cyd"].map((id) => `${id}@test.example`);

  test.beforeEach(async ({ api }) => {
    await api.invite("ann", "Ann Team", "Employee");
    await api.invite("bob", "Bob Team", "Content Moderator");
    await api.invite("cyd", "Cyd Team", "Employee");
  });

  test("the selected get the role after a preview", BOTH, async ({ open, api }) => {
    const page = await open("support", "/users?q=test.example");
    for (const name of ["Ann", "Bob"]) await field(page, `Select ${name} Team`).check();
    await fill(page, { [GIVE]: "Read-Only User" });
    await submit(page, "To the selected");
    await expect(page.locator("summary")).toHaveText(["1 user from Employee", "1 user from Content Moderator"]);
    await expect(lost(page)).toHaveText(["Conversation:ModifyConversation"]);
    await submit(page, "Assign to 2 users");
    await expect(flash(page)).toHaveText("Gave 2 users the role “Read-Only User”.");
    await expect(row(page, "Bob Team")).toContainText("Read-Only User");
    expect(await Promise.all(TEAM.map((email) => api.roleOf(email)))).toEqual([
      "Read-Only User",
      "Read-Only User",
      "Employee",
    ]);
  });

  test("ticks outlast a search, and Back after the change leads to the list", async ({ open, api }) => {
    const page = await open("support", "/users?q=ann+team");
    const elsewhere = page.getByRole("group", { name: "Also selected" });
    await field(page, "Select Ann Team").check();
    await filter(page, { "Search by name or email": "nobody at all" });
    await filter(page, { "Search by name or email": "bob team" });
    await expect(elsewhere).toHaveText("Ann Team");
    await field(page, "Select Bob Team").check();
    await filter(page, { "Search by name or email": "ann team" });
    await expect(elsewhere).toHaveText("Bob Team");
    await expect(field(page, "Select Ann Team")).toBeChecked();
    await fill(page, { [GIVE]: "Read-Only User" });
    await submit(page, "To the selected");
    await submit(page, "Assign to 2 users");
    expect(await api.roleOf("bob@test.example")).toBe("Read-Only User");
    await page.goBack();
    await expect(row(page, "Ann Team")).toContainText("Read-Only User");
  });

  test("everyone matching means every page", BOTH, async ({ open }) => {
    const page = await open("admin", "/roles?q=answers+customers");
    const holders = page.getByRole("link", { name: "with the role Support Agent" });
    const count = Number(await holders.innerText());
    expect(count).toBeGreaterThan(25);
    await follow(holders);
    await fill(page, { [GIVE]: "Employee" });
    await submit(page, "To everyone matching");
    await submit(page, `Assign to ${count} users`);
    await expect(page.getByText("Nobody found")).toBeVisible();
  });

  test("one user out of reach, or changed meanwhile, changes nobody", async ({ open, api, expectStatus }) => {
    expectStatus(403, 412);
    const page = await open("support", "/users?q=test.example");
    await field(page, "Select all on this page").check();
    await fill(page, { [GIVE]: "Read-Only User" });
    await submit(page, "To the selected");
    await api.assign("cyd@test.example", "Support Agent EU");
    await submit(page, "Assign to 3 users");
    await expect(alert(page)).toContainText(/Someone else changed.*(cyd@|Cyd)/);

    await api.assign("cyd@test.example", "Analyst");
    await follow(link(page, "Back"));
    await expect(link(page, "Why the role of Cyd Team is locked")).toBeVisible();
    await fill(page, { [GIVE]: "Read-Only User" });
    await submit(page, "To everyone matching");
    await expect(alert(page)).toContainText(/cyd@|Cyd/);
    await expect(alert(page)).toContainText("does not outrank");
    expect(await Promise.all(TEAM.map((email) => api.roleOf(email)))).toEqual([
      "Employee",
      "Content Moderator",
      "Analyst",
    ]);
  });
});
