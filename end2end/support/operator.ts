// The operator, which the demo does not have.

import type { Page } from "@playwright/test";

import { setPassword } from "./console";
import type { Fixtures } from "./test";

/** Creates the operator `ops`, and signs its owner in. */
export async function asOperator({ open, server }: Pick<Fixtures, "open" | "server">): Promise<Page> {
  const printed = await server.run("init", "--org", "ops", "--email", "owner@ops.example", "--operator");
  const page = await open("stranger", /http\S+set-password\S+/.exec(printed)?.[0] ?? "");
  await setPassword(page);
  return page;
}
