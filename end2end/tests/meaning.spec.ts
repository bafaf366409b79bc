// What the editor says a draft means: the verdict, advice, a tried request, and the review.

import { allow, deny, is, oneOf } from "../support/api";
import { act, alert, button, card, field, fill, flash, gained, lost, submit } from "../support/console";
import {
  NEW_ROLE,
  addCondition,
  addGrant,
  answer,
  check,
  choose,
  editorOf,
  grants,
  review,
  verdict,
  writeJson,
} from "../support/editor";
import { BOTH, expect, hasScripts, test } from "../support/test";

const READ = "Conversation:GetConversation";

test("the verdict follows the typing, with a witness, and needs no server", async ({ open, api, expectStatus }) => {
  expectStatus(403);
  const mine = [allow("Role:*"), allow(READ, { region: oneOf("eu", "uk") })];
  await api.createRole("Europe Admin", mine, { frontend_view: "admin" });
  await api.assign("support@acme.example", "Europe Admin");
  const page = await open("support", NEW_ROLE);
  await fill(page, { Name: "Reader", Description: "Reads." });

  await page.context().setOffline(true);
  const grant = await addGrant(page, "Allow", READ);
  await expect(verdict(page)).toContainText(
    `You may not save this. Your role does not outrank this role: it allows ${READ}`,
  );
  const region = await addCondition(grant, "region", "is", "eu");
  await expect(verdict(page)).toHaveText("You may save this: your role outranks it.");
  await choose(field(region, "Value"), "us");
  const witness = `it allows ${READ} when region is “us”, and yours does not`;
  await expect(verdict(page)).toContainText(witness);
  await page.context().setOffline(false);

  await button(page, "Review and save").click();
  await expect(alert(page), "the server agrees").toContainText(witness);
  await expect(field(region, "Value")).toHaveValue("us");

  await writeJson(page, mine);
  await expect(verdict(page)).toContainText("it gives exactly the access that yours does");
});

test(
  "advice names a grant that never applies, is redundant or is cancelled, and an idle Deny",
  BOTH,
  async ({ open }) => {
    const page = await open("admin", NEW_ROLE);
    await writeJson(page, [
      allow("Report:*"),
      allow("Article:GetArticle", { org_id: is("another-org") }),
      allow("Report:GetReport", { topic: is("volume") }),
      allow("Billing:GetInvoice", { region: is("eu") }),
      deny("Billing:*"),
      deny("Conversation:DeleteConversation"),
    ]);
    await act(button(page, "Builder"));
    const advice = grants(page).locator("> .remarks");
    await expect(advice).toHaveText([
      "",
      /can never apply/,
      /is redundant/,
      /cancelled by a Deny/,
      "",
      /removes nothing/,
    ]);

    await fill(grants(page).last(), { Action: "Allow" });
    await check(page);
    await expect(advice.last()).toHaveText("");
  },
);

test("a request is tried against the draft, grant by grant", BOTH, async ({ open }) => {
  const page = await open("admin", editorOf("Support Lead"));
  const trial = card(page, "Try a request");
  const outcome = async () => {
    if (!hasScripts()) await submit(page, "Try");
    return trial.getByRole("status");
  };
  await choose(field(trial, "Permission to try"), "Conversation:ExportConversation");
  await expect(await outcome()).toContainText(/^Denied\..*Applies because no region was given/);
  await fill(trial, { region: "us" });
  await expect(await outcome()).toContainText(/^Allowed\..*it is not true that region is one of eu, uk/);
  await choose(field(grants(page).nth(1), "Value"), "us");
  await expect(await outcome()).toContainText(/^Denied\..*a Deny overrides every Allow/);
});

test("the review shows gains and losses with examples, and whom they reach", BOTH, async ({ open, api }) => {
  await api.createRole("Base", [allow(READ, { region: oneOf("eu", "uk") })], { is_base_role: true });
  await api.createRole("Heir", [], { inherited_from: (await api.role("Base")).id });
  await api.invite("ann", "Ann Direct", "Base");
  await api.invite("bob", "Bob Indirect", "Heir");
  await api.call("/organization/api_key/", { role_name: "Heir", duration: "P1D" });
  const page = await open("admin", editorOf("Base"));
  await act(button(page, "Remove uk"));
  await choose(field(grants(page), "Value"), "us");
  await review(page);
  await expect(answer(page).locator(".gained li")).toHaveText([`${READ}For example when region is “us”`]);
  await expect(answer(page).locator(".lost li")).toHaveText([`${READ}For example when region is “uk”`]);
  await expect(answer(page)).toContainText("Reaches 2 users, 1 API key and 1 inheriting role (Heir).");

  await act(button(page, "Back to editing"));
  await expect(button(page, "Remove us")).toBeVisible();
  expect(await api.grants("Base"), "a review saves nothing").toEqual([allow(READ, { region: oneOf("eu", "uk") })]);
});

test("reordering and splitting grants is no change in access", async ({ open, api }) => {
  await api.createRole("Whole", [allow(READ, { region: oneOf("eu", "uk") }), allow("Report:*")]);
  const page = await open("admin", editorOf("Whole"));
  await writeJson(page, [allow("Report:*"), allow(READ, { region: is("uk") }), allow(READ, { region: is("eu") })]);
  await review(page);
  await expect(answer(page)).toContainText("No change in access.");
  await expect(gained(page).or(lost(page))).toHaveCount(0);
  await submit(page, "Save changes");
  await expect(flash(page)).toContainText("Saved.");
});
