import { alert, button, card, download, field, fill, flash, follow, link, row, rows, submit, title } from "../support/console";
import { emailOf } from "../support/demo";
import { BOTH, expect, test, visit } from "../support/test";

test("a review is opened, decided, closed and reported", BOTH, async ({ open, api, expectStatus }) => {
  expectStatus(422);
  await api.createRole("Vault", []);
  for (const id of ["ann", "bob", "cyd", "dan"]) await api.invite(id, `${id} Tester`, "Vault");
  const page = await open("admin", "/reviews");
  await follow(link(page, "New review"));
  await fill(page, { Name: "The vault", Reviewers: "nobody@test.example", Repeats: "90" });
  await field(page, "Vault").check();
  await submit(page, "Open review");
  await expect(alert(page)).toHaveText("There is no user “nobody@test.example”.");
  await expect(field(page, "Vault")).toBeChecked();
  await fill(page, { Reviewers: emailOf("admin") });
  await submit(page, "Open review");
  await expect(rows(page)).toHaveCount(4);

  await submit(page, "Keep selected");
  await expect(alert(page)).toHaveText("Select at least one holding.");
  await fill(page, { Comment: "Holds the key" });
  await submit(page, "Keep: Vault of ann@test.example");
  await expect(row(page, "ann@")).toContainText(/Kept.*admin@acme.example.*Holds the key/);
  for (const id of ["bob", "cyd"]) await field(page, `Select Vault of ${id}@test.example`).check();
  await submit(page, "Remove selected");
  await expect(page.getByText("bob@test.example loses the primary role “Vault”, and gets “DefaultUserRole”.")).toBeVisible();
  expect(await api.roleOf("bob@test.example")).toBe("Vault");
  await submit(page, "Remove 2 holdings");
  await expect(flash(page)).toHaveText("Removed 2 holdings.");
  expect(await api.roleOf("bob@test.example")).toBe("DefaultUserRole");

  for (const [fold, label] of [["End the series", "Stop repeating"], ["Close early", "Close review"]] as const) {
    await page.getByText(fold).click();
    await submit(page, label);
  }
  await expect(page.getByText("Next opens")).toHaveCount(0);
  await expect(button(page, "Keep selected")).toHaveCount(0);
  await follow(link(page, "Report"));
  await expect(page.locator(".outcome")).toHaveText(["kept", "removed", "removed", "undecided"]);
  const hash = await card(page, "The audit log's head").locator("code").innerText();
  const lines = (await download(link(page, "Download CSV"))).trim().split("\r\n");
  expect(lines.map((line) => line.split(",").at(-1))).toEqual(["audit_hash", hash, hash, hash, hash]);
});

test("the overview's numbers lead to their lists, and its plot says that it is made up", BOTH, async ({ open }) => {
  const page = await open("admin", "/overview");
  await expect(page.getByRole("img", { name: /last 30 days: [\d,]+ allowed and [\d,]+ refused/ })).toBeVisible();
  await expect(card(page, "Checks")).toContainText("This usage is made up for the demo.");
  for (const [figure, list] of [
    [/^Requests waiting 1 /, /Requests/],
    [/^Guardrails broken 1 Four eyes on refunds/, /Guardrails/],
    [/^Reviews open 1 /, /Reviews/],
    [/^Unused access [1-9]/, /Usage/],
    [/^About to end [1-9]/, /About to end/],
    [/^Admins without a second factor [1-9]/, /Admins without a second factor/],
  ] as const) {
    await visit(page, "/overview");
    await follow(page.getByRole("link", { name: figure }));
    await expect(title(page)).toHaveText(list);
  }
  await expect(row(page, emailOf("admin"))).toBeVisible();
});
