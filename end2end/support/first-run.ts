import type { Page } from "@playwright/test";

import { fill, follow, link, submit } from "./console";
import { PASSWORD } from "./server";

/** From the set-up page to the overview, with the first of its steps done. */
export async function takeFirstStep(page: Page): Promise<void> {
  await fill(page, { "Organization name": "Initech", "Organization id": "initech" });
  await fill(page, { Email: "ada@initech.example", Password: PASSWORD });
  await submit(page, "Create organization");
  await follow(link(page, "Add permissions"));
  await fill(page, { Name: "Invoice" });
  await submit(page, "Add permissions");
}
