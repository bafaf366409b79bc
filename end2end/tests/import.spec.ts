// Assigning from a spreadsheet, and the export that it starts from.

import { alert, button, download, follow, link, rows, submit, upload } from "../support/console";
import { emailOf } from "../support/demo";
import { BOTH, expect, test } from "../support/test";

const UMA = emailOf("user");

test(
  "the preview gives each line's outcome, and only a file without errors is applied",
  BOTH,
  async ({ open, api }) => {
    await api.invite("ann", "Ann One", "Employee");
    const page = await open("support", "/users");
    await follow(link(page, "Import"));
    const good =
      "Team changes\r\nE-Mail;Role Name\r\nUma <USER@acme.example>; read-only user\r\nowner@acme.example;DefaultSuperAdministratorRole\r\n";
    const bad = "ann@test.example;Analyst\r\nghost@test.example;Employee\r\nadmin@acme.example;Employe\r\n";
    await upload(page, "team.csv", good + bad, "Preview");
    await expect(page.getByText("1 change, 1 unchanged, 3 errors.")).toBeVisible();
    await expect(rows(page)).toHaveText([
      /^5ann@test.exampleAnalystErrorYour role does not outrank “Analyst”/,
      /^6ghost@test.exampleEmployeeError.*no user/,
      /^7admin@acme.exampleEmployeError.*Did you mean “Employee”\?/,
      /^3user@acme.exampleRead-Only UserChangeFrom Employee$/,
      /^4owner@acme.example.*Unchanged$/,
    ]);
    await expect(page.getByRole("button", { name: "Apply" })).toHaveCount(0);

    await follow(link(page, "Choose another file"));
    await upload(page, "team.csv", Buffer.from(`\ufeff${good}`, "utf16le"), "Preview");
    expect(await api.roleOf(UMA)).toBe("Employee");
    await submit(page, "Apply 1 change");
    await expect(page.getByText("Done: 1 change applied.")).toBeVisible();
    await expect(page.getByRole("progressbar")).toHaveCount(0);
    expect(await api.roleOf(UMA)).toBe("Read-Only User");
  },
);

test("progress shows while the answer is still arriving", async ({ open }) => {
  const page = await open("support", "/import");
  await upload(page, "team.csv", `Email,Role\n${UMA},Read-Only User\n`, "Preview");
  const [answer] = await Promise.all([page.waitForResponse("/import/apply"), submit(page, "Apply 1 change")]);
  // Their nonce held for that one answer, and progress needs no script.
  const html = (await answer.text()).replaceAll(/<script.*?<\/script>/gs, "");
  await page.reload();
  await expect(button(page, "Preview")).toBeVisible();

  // The same page again, but with the parser left waiting for its end.
  await page.evaluate(
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- Nothing else feeds the parser half a page.
    (start) => document.open().write(start),
    html.slice(0, html.lastIndexOf('<div class="stack"', html.indexOf("Done: 1 change"))),
  );
  await expect(page.locator(".steps")).toHaveText("1 of 1 written…", { useInnerText: true });
  await expect(page.getByRole("progressbar")).toBeVisible();
});

test("a file without a header, and a preview that has gone stale, change nothing", async ({
  open,
  api,
  expectStatus,
}) => {
  expectStatus(412, 422);
  const page = await open("support", "/import");
  await upload(page, "team.csv", "a,b\n1,2\n", "Preview");
  await expect(alert(page)).toContainText("header");

  await upload(page, "team.csv", `Email,Role\n${UMA},Read-Only User\n`, "Preview");
  await api.assign(UMA, "Content Moderator");
  await submit(page, "Apply 1 change");
  await expect(alert(page)).toContainText("Nothing was changed; this is the new preview.");
  await expect(rows(page)).toHaveText([/From Content Moderator/]);
  expect(await api.roleOf(UMA)).toBe("Content Moderator");
});

test("the export imports back with no change, and a formula stays text", BOTH, async ({ open, api }) => {
  await api.invite("eve", "=1+1 Formula", "Employee");
  const page = await open("support", "/users");
  const file = await download(link(page, "Export this list as CSV"));
  expect(file).toMatch(/^\ufeffEmail,First name,Last name,Role,/);
  expect(file).toMatch(/eve@test.example,"?'=1\+1/);

  await follow(link(page, "Import"));
  await upload(page, "users.csv", file, "Preview");
  await expect(page.getByText("0 changes, 201 unchanged, 0 errors.")).toBeVisible();
  await submit(page, "Next");
  await expect(rows(page)).toHaveText([/^202/]);
  await expect(button(page, "Previous")).toBeVisible();
});
