// A draft is never lost.

import { allow } from "../support/api";
import {
  act,
  alert,
  button,
  field,
  fill,
  flash,
  follow,
  gained,
  link,
  lost,
  signIn,
  submit,
  title,
} from "../support/console";
import { emailOf } from "../support/demo";
import { NEW_ROLE, addGrant, answer, editorOf, grants, review } from "../support/editor";
import { BOTH, expect, hasScripts, test, visit } from "../support/test";

test(
  "the second of two admins is stopped, sees the first's change, and keeps the draft",
  BOTH,
  async ({ open, api, expectStatus }) => {
    if (!hasScripts()) expectStatus(412);
    const before = await api.grants("Analyst");
    const [first, second] = [await open("owner", editorOf("Analyst")), await open("admin", editorOf("Analyst"))];
    await addGrant(second, "Allow", "Article:EditArticle");
    await review(second);
    await addGrant(first, "Allow", "Billing:GetInvoice");
    await review(first);
    await submit(first, "Save changes");

    await act(button(second, "Save changes"));
    await expect(alert(second)).toContainText("owner@acme.example saved version 2 while you were editing.");
    await expect(gained(second)).toHaveText(["Billing:GetInvoice"]);
    await expect(field(grants(second).last(), "Permission")).toHaveValue("Article:EditArticle");
    expect(await api.grants("Analyst")).toEqual([...before, allow("Billing:GetInvoice")]);

    await review(second);
    await expect(lost(second), "the review is against the first's version").toHaveText(["Billing:GetInvoice"]);
    await submit(second, "Save changes");
    expect(await api.grants("Analyst")).toEqual([...before, allow("Article:EditArticle")]);
  },
);

test("an ended login keeps the draft", BOTH, async ({ open, api, expectStatus }) => {
  expectStatus(401);
  const page = await open("admin", editorOf("Application"));
  await addGrant(page, "Allow", "Report:GetReport");
  const tab = await page.context().newPage();
  await visit(tab, "/me");
  await submit(tab, "Sign out");

  await page.bringToFront();
  await act(button(page, "Review and save"));
  await expect(page.getByRole("main")).toContainText("Your login has ended");
  const [popup] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: "sign in in a new tab" }).click(),
  ]);
  await signIn(popup, emailOf("admin"));

  await page.bringToFront();
  await act(button(page, hasScripts() ? "Review and save" : "Continue"));
  await submit(page, "Save changes");
  expect(await api.grants("Application")).toEqual([allow("Access:CheckAccess"), allow("Report:GetReport")]);
});

test("a refusal names the field and keeps the draft", BOTH, async ({ open, expectStatus }) => {
  expectStatus(422);
  const page = await open("admin", NEW_ROLE);
  await addGrant(page, "Allow", "Report:GetReport");
  await act(button(page, "Review and save"));
  await expect(field(page, "Name")).toHaveAttribute("aria-invalid", "true");

  await fill(page, { Name: "analyst", Description: "A second one." });
  await act(button(page, "Review and save"));
  await expect(answer(page)).toContainText("already");
  await expect(field(page, "Name")).toHaveAttribute("aria-invalid", "true");
  await expect(field(grants(page), "Permission")).toHaveValue("Report:GetReport");

  await fill(page, { Name: "Second analyst" });
  await review(page);
  await submit(page, "Create role");
  await expect(flash(page)).toHaveText("Created “Second analyst”.");
});

test("leaving asks first, and only when there are changes", async ({ open }) => {
  const page = await open("admin", editorOf("Analyst"));
  const asked: string[] = [];
  page.on("dialog", (dialog) => {
    asked.push(dialog.type());
    void dialog.dismiss();
  });
  const description = await field(page, "Description").inputValue();
  await fill(page, { Description: "Changed" });
  await Promise.all([page.waitForEvent("dialog"), link(page, "Cancel").click()]);
  await expect(field(page, "Description")).toHaveValue("Changed");

  await fill(page, { Description: description });
  await follow(link(page, "Cancel"));
  await expect(title(page)).toHaveText("Analyst");
  expect(asked).toEqual(["beforeunload"]);
});
