// Recorded usage, what follows from it, and what someone held on a past date.

import { type Api, allow } from "../support/api";
import { alert, card, field, fill, flash, follow, link, row, submit, title, upload } from "../support/console";
import { BOTH, expect, test, visit } from "../support/test";

/** Gus holds Packer, uses one of its two grants twice, and is refused once. */
async function recordSomeUse(api: Api): Promise<void> {
  for (const action of ["Pack", "Weigh", "Ship"]) {
    await api.call("/permission/", { name: `Parcel:${action}`, attributes: { depot: { type: "string" } } });
  }
  await api.createRole("Packer", [allow("Parcel:Pack"), allow("Parcel:Weigh")]);
  await api.invite("gus", "Gus Guest", "Packer");
  for (const permission_name of ["Parcel:Pack", "Parcel:Pack", "Parcel:Ship"]) {
    await api.call("/access/check", { user_id: "gus", permission_name, attributes: { depot: "north" } });
  }
  await expect.poll(() => recorded(api), { timeout: 15_000 }).toEqual({ packs: 2, ships: 1 });
}

async function recorded(api: Api) {
  type Replay = Record<"newly_denied" | "newly_allowed", { requests: number }>;
  const draft = { role_name: "Packer", permission_grants: [allow("Parcel:Ship")] };
  const replay = await api.call<Replay>("/access/replay", draft);
  return { packs: replay.newly_denied.requests, ships: replay.newly_allowed.requests };
}

test("usage is erased, turned on, and shows what is unused and refused", BOTH, async ({ open, api }) => {
  const page = await open("owner", "/usage");
  await expect(page.locator("main")).toContainText("made up");
  await follow(link(page, "Turn off"));
  await submit(page, "Turn off and erase");
  await expect(card(page, "Unused access")).toHaveCount(0);
  await submit(page, "Turn on");
  await expect(page.locator("main")).not.toContainText("made up");
  await expect(page.locator("main")).toContainText("Recording began on");

  await recordSomeUse(api);
  await visit(page, "/roles/Packer/usage");
  await expect(row(page, "Parcel:Pack").locator("time")).toBeVisible();
  await expect(row(page, "Parcel:Weigh")).toContainText("No recorded use");
  await expect(link(page, "Narrow it")).toHaveAttribute("href", "/roles/Packer/edit?narrowed=1");

  await visit(page, "/users/gus");
  await follow(link(page, "Last use"));
  await expect(row(page, "Packer").locator("time")).toBeVisible();

  await visit(page, "/usage");
  await expect(link(card(page, "Unused access"), "Packer")).toBeVisible();
  await expect(card(page, "Most refused requests")).toContainText("Parcel:Ship when depot is");
  await field(page, "depot").check();
  await submit(page, "Save");
  await expect(field(page, "depot")).toBeChecked();
  await expect(page.locator("main")).toContainText("The values of depot are never recorded");
  await expect(card(page, "Most refused requests")).not.toContainText("north");
});

test("an old form does not bring back an attribute that was left out since", async ({ open, api }) => {
  const attributes = { depot: { type: "string" }, sender: { type: "string" } };
  await api.call("/permission/", { name: "Parcel:Pack", attributes });
  const page = await open("owner", "/usage");
  await api.call("/organization/usage", { unrecorded_attributes: ["sender"] });
  await field(page, "depot").check();
  await submit(page, "Save");
  await expect(flash(page)).toContainText("saved");
  expect(await api.call("/organization/usage")).toMatchObject({ unrecorded_attributes: ["depot", "sender"] });
});

test("a preview and a plan say what they would have refused", BOTH, async ({ open, api }) => {
  await recordSomeUse(api);
  const page = await open("owner", "/roles-file");
  const file = {
    version: 1,
    roles: [{ name: "Packer", description: "Weighs.", permission_grants: [{ permission_name: "Parcel:Weigh" }] }],
    guardrails: [{ name: "Nobody ships", never: [[{ permission_name: "Parcel:Ship" }]] }],
  };
  await upload(page, "roles.json", JSON.stringify(file), "Show the plan");
  await expect(page.locator(".replay")).toContainText("refused 2 requests by 1 person");
  await expect(card(page, "Guardrails")).toContainText("Nobody ships");

  await api.call("/role/Employee/assign", { user_id: "gus" });
  await api.giveExtraRole("gus", "Packer");
  await visit(page, "/users/gus/take?role=Packer");
  await expect(page.locator(".replay")).toContainText("refused 2 requests by 1 person");
});

test("a user's page says what they held on a date", BOTH, async ({ open, api, expectStatus }) => {
  expectStatus(422);
  await api.invite("gus", "Gus Guest", "Employee");
  const page = await open("admin", "/users/gus");
  await follow(link(page, "On a past date"));
  await expect(title(page)).toHaveText("Past roles");

  await fill(page, { Date: new Date().toISOString().slice(0, 10) });
  await submit(page, "Show roles");
  await expect(page.locator(".held li")).toHaveText([/Employee\s*Primary role/]);

  await fill(page, { Date: "2001-01-01" });
  await submit(page, "Show roles");
  await expect(page.locator("main")).toContainText("They had not been added yet.");

  await fill(page, { Date: "2999-01-01" });
  await submit(page, "Show roles");
  await expect(alert(page)).toHaveText("This is in the future.");
  await expect(field(page, "Date")).toHaveValue("2999-01-01");
});
