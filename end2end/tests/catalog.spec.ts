// The catalog of permissions, and the roles file.

import {
  alert,
  button,
  card,
  download,
  field,
  fill,
  filter,
  flash,
  follow,
  gained,
  link,
  row,
  rows,
  submit,
  upload,
} from "../support/console";
import { NEW_ROLE, addCondition, addGrant, choices } from "../support/editor";
import { BOTH, expect, hasScripts, test, visit } from "../support/test";

test("a permission is added, offered in the editor, changed and deleted", BOTH, async ({ open, expectStatus }) => {
  expectStatus(422);
  const page = await open("admin", "/permissions");
  const attribute = (number: number) => page.getByRole("group", { name: `Attribute ${number}` });
  await follow(link(page, "Add permission"));
  await fill(page, { Name: "no colon", Description: "Ship a parcel" });
  await fill(attribute(1), { Attribute: "weight", Type: "integer", Suggestions: "1, 5" });
  await submit(page, "Add permission");
  await expect(field(page, "Name")).toHaveAttribute("aria-invalid", "true");
  await fill(page, { Name: "Parcel:Ship" });
  await submit(page, "Add permission");
  await filter(page, { "Search permissions": "parcel" });
  await expect(rows(page)).toHaveText([/Parcel:Ship.*Ship a parcel.*weight/]);

  if (hasScripts()) {
    const editor = await open("admin", NEW_ROLE);
    await field(await addCondition(await addGrant(editor, "Allow", "Parcel:Ship"), "weight", "is"), "Value").click();
    await expect(choices(editor)).toHaveText(["1", "5"]);
  }

  await follow(link(page, "Parcel:Ship"));
  await fill(attribute(2), { Attribute: "fragile", Type: "boolean" });
  await submit(page, "Save");
  await expect(flash(page)).toHaveText("Saved Parcel:Ship.");
  await expect(field(attribute(2), "Type")).toHaveValue("boolean");
  await follow(link(page, "Delete"));
  await submit(page, "Delete permission");
  await expect(flash(page)).toHaveText("Deleted Parcel:Ship.");
  await expect(row(page, "Parcel:Ship")).toHaveCount(0);
});

test("a permission in use keeps its attribute and cannot be deleted", async ({ open, expectStatus }) => {
  expectStatus(409);
  const page = await open("admin", "/permissions/Article:PublishArticle");
  await expect(link(card(page, "Used by"), "Knowledge Editor")).toBeVisible();
  await fill(page.getByRole("group", { name: "Attribute 1" }), { Attribute: "" });
  await submit(page, "Save");
  await expect(alert(page)).toContainText("Knowledge Editor");
  await follow(link(page, "Delete"));
  await expect(page.getByText("First remove it from the grants of Knowledge Editor.")).toBeVisible();
  await expect(button(page, "Delete permission")).toHaveCount(0);
});

test("the roles file is exported, planned and applied", BOTH, async ({ open, api, expectStatus }) => {
  expectStatus(422);
  const page = await open("admin", "/roles-file");
  const exported = await download(link(page, "Export roles file"));
  await upload(page, "roles.yaml", exported.replace("is_base_role", "is_bass_role"), "Show the plan");
  const line = exported.split("\n").findIndex((text) => text.includes("is_base_role")) + 1;
  await expect(alert(page)).toContainText(new RegExp(`line ${line}\\b.*is_bass_role`, "i"));

  const changed = exported.replace("[en, de, fr]", "[en, de, es]");
  await upload(page, "roles.yaml", changed, "Show the plan");
  await expect(gained(card(page, "Knowledge Editor"))).toHaveText(["Article:PublishArticle"]);
  await submit(page, "Apply the plan");
  await expect(flash(page)).toContainText("Applied the file.");
  expect((await api.grants("Knowledge Editor")).at(-1)?.conditions.language).toMatchObject({
    values: ["en", "de", "es"],
  });

  await visit(page, "/roles-file");
  await upload(page, "roles.yaml", changed, "Show the plan");
  await expect(page.getByText("No changes: the organization already matches the file.")).toBeVisible();
});
