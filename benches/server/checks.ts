// Access checks over HTTP, beside Cerbos and beside a route that does nothing.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

import { cerbosBody, startCerbos } from "./cerbos";
import { median, ms, printTable, ratio, shown } from "./figures";
import { send } from "./http";
import { type Daemon, run, scratch, setting } from "./programs";
import { checkBody, questions } from "./questions";
import { type Database, ORG, Remit } from "./remit";

const USERS = 1_000;
const QUESTIONS = 5_000;
const ROUNDS = 3;
const SECONDS = 4;

interface Target {
  name: string;
  daemon: Daemon;
  url: string;
  headers: Record<string, string>;
  bodies?: string[];
  /** Runs beside the load. */
  meanwhile?: () => Promise<void>;
}

interface Load {
  rate: number;
  p99: number;
  failed: number;
}

async function load({ name, url, headers, bodies, meanwhile }: Target): Promise<Load> {
  const args = ["-t1", "-c16", `-d${SECONDS}s`, "-s", setting("BENCH_WRK_SCRIPT"), url];
  args.unshift(...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]));
  if (bodies) {
    await writeFile(scratch("bodies"), bodies.join("\n"));
    args.push(scratch("bodies"));
  }
  const [output] = await Promise.all([run("wrk", args), meanwhile?.()]);
  const result = JSON.parse(output.slice(output.lastIndexOf("\n"))) as Load;
  assert.equal(result.failed, 0, `${name} failed requests:\n${output}`);
  return result;
}

async function decisions({ url, headers, bodies = [] }: Target): Promise<boolean[]> {
  const allowed = [];
  for (const body of bodies) allowed.push(/"allowed":true|"EFFECT_ALLOW"/.test((await send(url, headers, body)).text));
  return allowed;
}

async function remitOn(database: Database) {
  const remit = await Remit.demo(database, USERS);
  // Cerbos is told one role a user.
  await remit.keepPrimaryRolesOnly();
  const [asked, headers] = [await questions(remit, QUESTIONS), await remit.keyHeaders()];
  const [url, bodies] = [`${remit.url}/v1/${ORG}/access/check`, asked.map(checkBody)];
  const quiet: Target = { name: `Remit on ${database}`, daemon: remit.daemon, url, headers, bodies };

  // Any change makes the server read each user again.
  const someone = await remit.user("user@acme.example");
  const meanwhile = async () => {
    for (let second = 0; second < SECONDS; second++) {
      await Promise.all([remit.assign(someone, second % 2 ? someone.role_name : "Analyst"), sleep(1_000)]);
    }
  };
  return { remit, asked, quiet, busy: { ...quiet, name: `${quiet.name}, with an assignment every second`, meanwhile } };
}

export async function checks() {
  const [sqlite, postgres] = [await remitOn("SQLite"), await remitOn("Postgres")];
  const bodies = sqlite.asked.map(cerbosBody);
  const cerbos: Target = { name: "Cerbos", ...(await startCerbos(sqlite.remit)), headers: {}, bodies };
  const url = `${sqlite.remit.url}/healthz`;
  const health: Target = { name: "Remit's `/healthz`", daemon: sqlite.remit.daemon, url, headers: {} };

  const expected = await decisions(cerbos);
  const allowed = expected.filter(Boolean).length;
  assert(allowed > 0 && allowed < QUESTIONS);
  for (const { quiet } of [sqlite, postgres]) assert.deepEqual(await decisions(quiet), expected, quiet.name);
  console.log(`\nAll agree on ${shown(QUESTIONS)} questions about ${shown(USERS)} users, and allow ${allowed}.`);

  // The targets take turns, so that they meet the same conditions.
  const targets = [health, sqlite.quiet, sqlite.busy, postgres.quiet, postgres.busy, cerbos];
  const loads = new Map<Target, Load[]>(targets.map((target) => [target, []]));
  for (let round = 0; round < ROUNDS; round++) for (const [target, taken] of loads) taken.push(await load(target));
  const typical = (target: Target, figure: keyof Load) => median(loads.get(target)?.map((each) => each[figure]) ?? []);

  const row = async (target: Target) => {
    const rate = typical(target, "rate");
    const ratios = [cerbos, health].map((other) => ratio(rate / typical(other, "rate")));
    const memory = `${shown(await target.daemon.peakMegabytes())} MB`;
    return [target.name, shown(rate), ms(typical(target, "p99")), ...ratios, memory];
  };
  const head = ["Over HTTP", "A second", "99th percentile", "÷ Cerbos", "÷ `/healthz`", "Peak memory"];
  printTable(head, await Promise.all(targets.map(row)));
}
