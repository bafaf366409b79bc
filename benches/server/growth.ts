// Checks as an installation grows: ten times the users, a large import, and more servers.

import assert from "node:assert/strict";

import { median, milliseconds, ms, printTable, ratio, shown } from "./figures";
import { send } from "./http";
import { type Target, asking, inTurns, load, withAssignments } from "./load";
import { checkBody, questions } from "./questions";
import { type Database, ORG, Remit } from "./remit";

const USERS = 100_000;
const IMPORTED = 50_000;
/** Seconds: long enough for the import, and for reading its people anew. */
const IMPORT_WINDOW = { SQLite: 10, Postgres: 14 };

export async function million() {
  const sizes = [];
  for (const users of [USERS, USERS * 10]) {
    const maker = await Remit.demo("SQLite", users);
    const [[question], headers] = [await questions(maker, 1), await maker.keyHeaders()];
    assert(question);
    await maker.daemon.stop();
    const remit = await maker.another();
    const first = await milliseconds(() => send(`${remit.url}/v1/${ORG}/access/check`, headers, checkBody(question)));
    const target = await withAssignments(await asking(`${shown(users)} users`, remit, users), remit);
    await load(target, Math.ceil(users / 30_000) + 4);
    sizes.push({ first, target });
  }
  const typical = await inTurns(sizes.map(({ target }) => target), 8);
  const rows = [];
  for (const { first, target } of sizes) {
    const share = ratio(typical(target) / typical(sizes[0]?.target ?? target));
    rows.push([target.name, shown(typical(target)), share, `${shown(await target.daemon.peakMegabytes())} MB`, ms(first)]);
  }
  printTable(["On SQLite", "Checks a second", "Ratio", "Peak memory", "First check after a start"], rows);
}

export async function duringImport(database: Database) {
  const remit = await Remit.demo(database, USERS);
  const quiet = await asking("Quiet", remit, USERS);
  const emails = await remit.sql(`SELECT email FROM users WHERE email LIKE '%.%@%' AND purpose IS NULL LIMIT ${IMPORTED}`);
  const roles = ["Employee", "Read-Only User", "Analyst"];
  const times: number[] = [];
  const meanwhile = async () => {
    const role = roles.pop() ?? "";
    const file = ["Email,Role", ...emails.map((email) => `${email},${role}`)].join("\n");
    const apply = async () => assert((await remit.call<{ applied: boolean }>("/assignment/import", file)).applied);
    times.push(await milliseconds(apply));
  };
  const importing: Target = { ...quiet, name: "Importing", meanwhile };
  await load(quiet);
  const typical = await inTurns([quiet, importing], IMPORT_WINDOW[database]);
  const [before, during] = [typical(quiet, "p99"), typical(importing, "p99")];
  const head = [`On ${database}`, "Quiet", `While ${shown(IMPORTED)} rows import`, "Ratio", "The import takes"];
  printTable(head, [["99th percentile of checks", ms(before), ms(during), ratio(during / before), ms(median(times))]]);
}

export async function servers() {
  const first = await Remit.demo("Postgres", USERS);
  const busy = await withAssignments(await asking("The first server", first, USERS), first);
  const [targets, rows] = [[busy], [] as string[][]];
  const reads = async () => Number(await first.sql("SELECT xact_commit FROM pg_stat_database WHERE datname = current_database()"));
  for (;;) {
    await Promise.all(targets.map((target) => load(target)));
    const [before, seconds] = [await reads(), 15];
    const loads = await Promise.all(targets.map((target) => load(target, seconds)));
    const [rate, statements] = [loads.reduce((sum, each) => sum + each.rate, 0), ((await reads()) - before) / seconds];
    const slowest = ms(Math.max(...loads.map(({ p99 }) => p99)));
    rows.push([String(targets.length), shown(rate), slowest, shown(statements), shown(rate / statements)]);
    if (targets.length === 3) break;
    const { daemon, url } = await first.another();
    targets.push({ ...busy, daemon, url: busy.url.replace(first.url, url), meanwhile: undefined });
  }
  printTable(["Servers", "Checks a second", "99th percentile", "Postgres's transactions a second", "Checks for each"], rows);
}
