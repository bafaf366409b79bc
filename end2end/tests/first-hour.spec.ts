// From an empty database to an allowed check, and the programs that a developer starts from.

import type { Locator, Page } from "@playwright/test";

import { allow, is } from "../support/api";
import { act, button, card, field, fill, flash, follow, link, secret, submit, title } from "../support/console";
import { PASSWORD } from "../support/server";
import { Workbench, snippet } from "../support/snippets";
import { BOTH, expect, hasScripts, test } from "../support/test";

const CONNECT = "/service-accounts/connect";
const arrival = (page: Page) => page.locator("#arrival");

/** Counts each click, and each field that is filled in. */
class Hand {
  actions = 0;

  constructor(private readonly page: Page) {}

  fill(values: Record<string, string>): Promise<void> {
    this.actions += Object.keys(values).length;
    return fill(this.page, values);
  }

  click(target: Locator, how = follow): Promise<void> {
    this.actions += 1;
    return how(target);
  }
}

test.describe("a new organization", () => {
  test.use({ hasDemo: false });

  test("gets from an empty database to an allowed check in twenty actions", BOTH, async ({ open, server }) => {
    const page = await open("stranger", /http\S+set-up\S+/.exec(server.output)?.[0] ?? "");
    const [hand, steps] = [new Hand(page), card(page, "First steps")];
    const overview = link(page.getByRole("navigation", { name: "Console" }), "Overview");

    await hand.fill({ "Organization name": "Initech", "Organization id": "initech" });
    await hand.fill({ Email: "ada@initech.example", Password: PASSWORD });
    await hand.click(button(page, "Create organization"));
    await expect(steps).toContainText("0 of 4 done");

    await hand.click(link(steps, "Add permissions"));
    await hand.fill({ Name: "Invoice" });
    await hand.click(button(page, "Add permissions"));
    await expect(flash(page)).toHaveText("Added Invoice:Read, Invoice:Create, Invoice:Update, Invoice:Delete.");
    await expect(steps).toContainText("1 of 4 done");

    await hand.click(link(steps, "Build a role"));
    await hand.click(page.getByRole("link", { name: "Read-Only User" }));
    await hand.click(button(page, "Review and save"), act);
    await hand.click(button(page, "Create role"));
    await hand.click(overview);
    await expect(steps).toContainText("2 of 4 done");

    await hand.click(link(steps, "Invite someone"));
    await hand.fill({ Email: "peter@initech.example", Role: "Read-Only User" });
    await hand.click(button(page, "Invite"));
    await hand.click(overview);
    await expect(steps).toContainText("3 of 4 done");

    await hand.click(link(steps, "Connect an application"));
    await hand.click(button(page, "Create account and key"));
    expect(hand.actions, "actions in the console").toBeLessThanOrEqual(20);

    await expect(arrival(page)).toContainText("Waiting for the first check");
    const code = await snippet(page, "curl");
    for (const name of ["/v1/initech/", "peter@initech.example", "Invoice:Read"]) expect(code).toContain(name);
    const answer = await Workbench.with(await secret(page), (bench) => bench.run("curl", code));
    expect(JSON.parse(answer)).toEqual({ allowed: true });

    if (!hasScripts()) {
      await expect(async () => {
        await follow(link(page, "Look again"));
        await expect(link(page, "Done")).toBeVisible({ timeout: 500 });
      }).toPass();
    }
    await expect(arrival(page)).toContainText("The first check has arrived.");
    await expect(page.locator("#secret"), "the key stays while the page waits").toHaveCount(hasScripts() ? 1 : 0);
    await follow(link(page, "Done"));
    await expect(title(page)).toHaveText("Overview");
    await expect(steps).toHaveCount(0);
  });
});

test("an established organization is not led through the steps", async ({ open }) => {
  const page = await open("owner", "/overview");
  await expect(title(page)).toHaveText("Overview");
  await expect(card(page, "First steps")).toHaveCount(0);
});

test("ticks and typed actions make several permissions, and outlast a refusal", BOTH, async ({ open, expectStatus }) => {
  expectStatus(422);
  const page = await open("admin", "/permissions");
  await follow(link(page, "Add several"));
  await field(page, "Delete").uncheck();
  await field(page, "Approve").check();
  await fill(page, { Name: "Big parcel", "Other actions": "Ship" });
  await submit(page, "Add permissions");
  await expect(field(page, "Name")).toHaveAttribute("aria-invalid", "true");
  await fill(page, { Name: "Parcel" });
  await submit(page, "Add permissions");
  await expect(flash(page)).toHaveText("Added Parcel:Read, Parcel:Create, Parcel:Update, Parcel:Approve, Parcel:Ship.");
});

test("each snippet runs as shown, whatever is in the names", async ({ open, api }) => {
  test.slow();
  // The check is allowed only if every value arrives exactly.
  const note = "it's \"$HOME\" `pwd` ${x} {y} \\n %URL% </pre> é 日本 😀 \u202e!";
  const [permission, email] = ["@shop/orders:read#all", "o'neil@test.example"];
  const attributes = { note: { type: "string" }, floor: { type: "integer" }, rush: { type: "boolean" } };
  await api.call("/permission/", { name: permission, attributes });
  // The sample comes from the first role by name.
  await api.createRole("0 First", [allow(permission, { note: is(note), floor: is(-3), rush: is(true) })]);
  await api.call("/user/", { email, first_name: "Neil", last_name: "Test", role_name: "0 First" });

  const page = await open("admin", CONNECT);
  await submit(page, "Create account and key");
  await expect(card(page, "Send a check")).toContainText(`whether ${email} may ${permission}`);
  await Workbench.with(await secret(page), async (bench) => {
    for (const language of ["curl", "Python", "TypeScript", "Rust"] as const) {
      const code = await snippet(page, language);
      const [yes, no] = language === "curl" ? ['{"allowed":true}', '{"allowed":false}'] : ["allowed", "refused"];
      expect(await bench.run(language, code), code).toBe(yes);
      expect(await bench.run(language, code.replace('"floor": -3', '"floor": 3')), code).toBe(no);
    }
  });
});

test("a client generated from openapi.json compiles, and works", async ({ request, server }) => {
  test.slow();
  const program = `
    import createClient from "openapi-fetch";
    import type { paths } from "./remit.js";

    const headers = { Authorization: "Bearer " + process.env.REMIT_KEY };
    const client = createClient<paths>({ baseUrl: ${JSON.stringify(server.url)}, headers });
    const params = { path: { organization: "acme" } };
    const ask = (permission_name: string) =>
      client.POST("/v1/{organization}/access/check", { params, body: { user_id: "kim", permission_name } });

    const made = [
      await client.POST("/v1/{organization}/permission/", { params, body: { name: "Parcel:Ship" } }),
      await client.POST("/v1/{organization}/role/", {
        params,
        body: {
          role_name: "Courier",
          description: "Ships parcels.",
          frontend_view: "client",
          permission_grants: [{ action: "Allow", permission_name: "Parcel:Ship" }],
        },
      }),
      await client.POST("/v1/{organization}/user/", {
        params,
        body: { user_id: "kim", email: "kim@test.example", first_name: "Kim", last_name: "Berg", role_name: "Courier" },
      }),
    ];
    const allowed: (boolean | undefined)[] = [
      (await ask("Parcel:Ship")).data?.allowed,
      (await ask("Role:DeleteRole")).data?.allowed,
    ];
    const unknown = await ask("Parcel:Lose");
    console.log(JSON.stringify({ made: made.map((each) => each.response.status), allowed, unknown: unknown.response.status }));

    // @ts-expect-error The types know that a check needs a permission.
    export const incomplete = () => client.POST("/v1/{organization}/access/check", { params, body: {} });
  `;
  const token = await server.run("token", "--org", "acme", "--user", "owner@acme.example");
  const printed = await Workbench.with(token, async (bench) => {
    await bench.write("openapi.json", await (await request.get(`${server.url}/openapi.json`)).text());
    await bench.tool("openapi-typescript", "openapi.json", "--default-non-nullable=false", "--output", "remit.ts");
    return bench.run("TypeScript", program);
  });
  expect(JSON.parse(printed)).toEqual({ made: [201, 201, 201], allowed: [true, false], unknown: 422 });
});
