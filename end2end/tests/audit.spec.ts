import { alert, download, filter, follow, link, rows, title } from "../support/console";
import { emailOf } from "../support/demo";
import { BOTH, expect, test } from "../support/test";
import { giveRole } from "../support/users";

test("the log has changes and refusals, with filters that its exports follow", BOTH, async ({ open, api }) => {
  const page = await open("support", "/users?q=uma+patel");
  await giveRole(page, "Uma Patel", "Read-Only User");
  const { user_id } = await api.user(emailOf("user"));
  expect((await api.as("support").send("/role/Analyst/assign", { user_id })).status()).toBe(403);

  await follow(link(page, "Audit log"));
  await filter(page, { "Actor (email or id)": emailOf("support"), Kind: "role.assign" });
  await expect(rows(page)).toHaveText([
    /UTCsupport@acme.exampleAPIRefused .*does not outrank “Analyst”/,
    /UTCsupport@acme.exampleConsole.*user@acme.example.*BeforeEmployeeAfterRead-Only User$/,
  ]);
  expect((await download(link(page, "CSV"))).trim().split("\r\n")).toHaveLength(3);

  await filter(page, { Outcome: "false", "Target (email or name)": emailOf("user") });
  await expect(rows(page)).toHaveText([/AfterRead-Only User$/]);
  expect(JSON.parse(await download(link(page, "JSON Lines")))).toMatchObject({
    kind: "role.assign",
    channel: "console",
    before: "Employee",
    after: "Read-Only User",
  });

  await filter(page, { To: "2020-01-01" });
  await expect(page.getByText("No entries")).toBeVisible();
  await filter(page, { From: "2020-01-01", To: "" });
  await expect(rows(page)).toHaveCount(1);
});

test("a date that cannot be read is named, until it is mended", async ({ open, expectStatus }) => {
  expectStatus(422);
  const page = await open("support", "/audit");
  await filter(page, { To: "20266-12-21" });
  await expect(alert(page)).toHaveText("“To” needs a date such as 2026-03-31.");
  await filter(page, { To: "9999-12-31" });
  await expect(rows(page)).toHaveCount(50);
  await expect(alert(page)).toHaveCount(0);
});

test("older entries are a page away", async ({ open }) => {
  const page = await open("support", "/audit?kind=user.invite");
  const newest = await rows(page).first().innerText();
  await follow(link(page, "Older"));
  await expect(rows(page)).toHaveText(Array<RegExp>(50).fill(/Invite a user/));
  expect(await rows(page).allInnerTexts()).not.toContain(newest);
});

test("an entry leads to who acted, and to what it is about", BOTH, async ({ open, api }) => {
  await api.createRole("Courier", []);
  const page = await open("support", "/audit?kind=role.create&target=Courier");
  await follow(link(rows(page), "Courier"));
  await expect(title(page)).toHaveText("Courier");
  await page.goBack();
  await follow(link(rows(page), emailOf("owner")));
  await expect(title(page)).toHaveText("Olivia Hart");
});
