// Databases that go away with their test: SQLite files, or on the Postgres that REMIT_TEST_POSTGRES names.

import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { cp, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";

export const POSTGRES = process.env.REMIT_TEST_POSTGRES ?? "";

export interface Database {
  url: string;
  /** Its folder, or its name on Postgres. */
  place: string;
}

const psql = (statement: string) => promisify(execFile)("psql", ["--no-psqlrc", "--command", statement, POSTGRES]);

/** Empty, or a copy of one that no server has open. */
export async function newDatabase(original?: Database): Promise<Database> {
  if (POSTGRES) {
    const [place, url] = [`remit_end2end_${randomUUID().replaceAll("-", "")}`, new URL(POSTGRES)];
    await psql(`CREATE DATABASE ${place} TEMPLATE ${original?.place ?? "DEFAULT"}`);
    url.pathname = place;
    return { url: url.href, place };
  }
  const place = await mkdtemp(path.join(tmpdir(), "remit-end2end-"));
  if (original) await cp(original.place, place, { recursive: true });
  return { url: `sqlite://${path.join(place, "remit.db")}`, place };
}

export async function removeDatabase({ place }: Database): Promise<void> {
  await (POSTGRES ? psql(`DROP DATABASE ${place} WITH (FORCE)`) : rm(place, { recursive: true }));
}
