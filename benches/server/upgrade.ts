// How long the first start takes on a large database of the first release, and that all of it is there afterwards.

import assert from "node:assert/strict";
import { rm } from "node:fs/promises";

import { printTable, shown } from "./figures";
import { Instance, command, ownersToken } from "./instance";
import { scratch } from "./programs";
import { Digest, person, releasedDatabase, rowsOf } from "./released";
import type { Database, User } from "./remit";

/** The fixture's. */
const PASSWORD = "plum kettle orbit lantern";
const SAMPLES = 1_000;

/** Until it listens, to a tenth of a second. */
async function timedStart(url: string) {
  const began = performance.now();
  const server = await Instance.start(url);
  const [seconds, megabytes] = [(performance.now() - began) / 1_000, await server.daemon.peakMegabytes()];
  await server.stop();
  return { seconds: `${seconds.toFixed(1)} s`, memory: `${shown(megabytes)} MB` };
}

async function assertSameRows(url: string, before: Digest) {
  const [backup, after] = [scratch("upgraded.backup"), new Digest(before)];
  await command(url, "backup", backup);
  for await (const [table, row] of rowsOf(backup)) if (before.tables.has(table)) after.add(table, row);
  await rm(backup);
  assert.deepEqual(after.tables, before.tables);
}

async function assertUsable(url: string, users: number) {
  const [server, token] = [await Instance.start(url), await ownersToken(url)];
  const mayCreate = (user_id: string, region: string) =>
    server.allows(token, { user_id, permission_name: "Conversation:CreateConversation", attributes: { region } });
  for (let number = 0; number < users; number += Math.floor(users / SAMPLES) + 1) {
    const { id, email } = person(number);
    assert.deepEqual([await mayCreate(id, "eu"), await mayCreate(id, "us")], [true, false], email);
  }
  // A search finds this spelling of the address only through what the upgrade wrote.
  const { id, email } = person(Math.floor((users - 1) / 100) * 100);
  for (const list of ["/user/?email=", "/user/search/?query="]) {
    const found = await server.call<{ users: User[] }>(token, list + email.replace("müller", "xn--mller-kva"));
    assert.deepEqual(found.users.map((user) => user.user_id), [id], list);
  }
  await server.call(token, "/role/Support%20Agent%20US/assign", { user_id: id });
  assert.deepEqual([await mayCreate(id, "eu"), await mayCreate(id, "us")], [false, true]);
  assert((await server.page(await server.signIn("owner", PASSWORD), `/users/${id}`)).includes("Support Agent US"));
  await server.stop();
}

export async function upgrade(users: number) {
  const rows = [];
  for (const database of ["SQLite", "Postgres"] satisfies Database[]) {
    console.log(`Making a database of schema 1 with ${users.toLocaleString("en-US")} more users, on ${database}`);
    const { url, digest } = await releasedDatabase(database, users);
    const [first, later] = [await timedStart(url), await timedStart(url)];
    console.log(`The upgrade took ${first.seconds}. Checking it`);
    await assertSameRows(url, digest);
    await assertUsable(url, users);
    console.log(await command(url, "audit", "verify"));
    const count = (table: string) => digest.tables.get(table)?.rows ?? 0;
    const all = [...digest.tables.keys()].reduce((sum, table) => sum + count(table), 0);
    const sizes = [count("users"), count("roles"), count("audit_entries"), all].map((size) => size.toLocaleString("en-US"));
    rows.push([database, ...sizes, first.seconds, first.memory, later.seconds]);
  }
  printTable(["From schema 1", "Users", "Roles", "Audit entries", "Rows kept", "First start", "Peak memory", "Next start"], rows);
}
