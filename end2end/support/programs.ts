// Where the two programs under test are.

import { existsSync } from "node:fs";
import path from "node:path";

export const BINARY = process.env.REMIT_BINARY ?? path.join(import.meta.dirname, "../../target/debug/remit");

export function chromium(): string {
  const names = process.env.REMIT_CHROMIUM ? [process.env.REMIT_CHROMIUM] : ["chromium", "chromium-browser"];
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const found = names.flatMap((name) => folders.map((folder) => path.resolve(folder, name))).find(existsSync);
  if (!found) throw new Error(`Could not find ${names.join(" or ")}. Set REMIT_CHROMIUM to the browser's path.`);
  return found;
}
