// Times in the viewer's zone, and the conditions behind a cell of the matrix.

import { allow, is } from "../support/api";
import { button, card, field, fill, filter, row } from "../support/console";
import { BOTH, expect, hasScripts, test } from "../support/test";

test.describe("in a zone ahead of UTC", () => {
  // It has no summer time.
  test.use({ timezoneId: "Asia/Kolkata", locale: "en-US" });

  const written = (time: number, zone: string) => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} ${zone}`;

  /** How the page must show that `datetime`. */
  function shown(datetime: string | null): string {
    const time = Date.parse(datetime ?? "");
    return hasScripts() ? written(time + 5.5 * 60 * 60 * 1000, "GMT+5:30") : written(time, "UTC");
  }

  test("times are in that zone, also after a search, and in UTC without scripts", BOTH, async ({ open, api }) => {
    await api.invite("gus", "Gus Guest", "Employee");
    await api.giveExtraRole("gus", "Analyst", "PT8H");
    const page = await open("admin", "/audit");
    const first = page.locator("tbody time").first();
    await expect(first).toHaveText(shown(await first.getAttribute("datetime")));

    await filter(page, { "Target (email or name)": "gus@test.example" });
    const times = row(page, "Analyst, until").locator("time");
    await expect(times).toHaveCount(2);
    for (const time of await times.all()) await expect(time).toHaveText(shown(await time.getAttribute("datetime")));
  });

  test("the exact time behind a relative one shows on hover and on focus", BOTH, async ({ open, api }) => {
    await api.invite("gus", "Gus Guest", "Employee");
    const page = await open("admin", "/users/gus");
    const time = card(page, "Audit trail").locator("time").first();
    const exact = shown(await time.getAttribute("datetime"));
    await expect(time).toHaveText(/^(just now|\d+ minutes? ago) \(/);
    await expect(time).toHaveAttribute("title", exact);
    await expect(time.locator(".exact")).toHaveCSS("position", "absolute");
    await time.click();
    await expect(time.locator(".exact")).toHaveCSS("position", "static");
    await expect(time.locator(".exact")).toHaveText(`(${exact})`);
  });

  test("a date and a time in UTC say what they are in that zone", async ({ open, api }) => {
    await api.invite("gus", "Gus Guest", "Employee");
    const page = await open("admin", "/users/gus/past");
    await fill(page, { Date: "2026-03-31", "Time (UTC)": "20:00" });
    await expect(field(page, "Date")).toHaveAccessibleDescription(
      "For you, that day in UTC runs from 2026-03-31 05:30 GMT+5:30 to 2026-04-01 05:30 GMT+5:30.",
    );
    await expect(field(page, "Time (UTC)")).toHaveAccessibleDescription(/For you, that is 2026-04-01 01:30 GMT\+5:30\.$/);
    await fill(page, { Date: "" });
    await expect(page.getByText("For you, that")).toHaveCount(0);
  });
});

test("a conditional cell of the matrix opens its conditions", BOTH, async ({ open, api }) => {
  await api.createRole("Regional", [allow("Conversation:GetConversation", { region: is("eu") })]);
  const page = await open("admin", "/compare?roles=Regional&q=Conversation:GetConversation");
  const sentence = page.getByText("Allow Conversation:GetConversation when region is eu");
  await expect(sentence).toBeHidden();
  await button(page, "Conditional: Conversation:GetConversation for Regional").click();
  await expect(sentence).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(sentence).toBeHidden();
});
