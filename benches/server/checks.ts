// Access checks over HTTP while roles are being assigned, beside Cerbos and beside a route that does nothing.

import assert from "node:assert/strict";

import { cerbosBody, principals, startCerbos } from "./cerbos";
import { ms, printTable, ratio, shown } from "./figures";
import { send } from "./http";
import { type Target, asking, bodiesFile, inTurns, load, withAssignments } from "./load";
import { setting } from "./programs";
import { type Question, checkBody, questions } from "./questions";
import { ORG, Remit } from "./remit";

const USERS = 100_000;
/** So many questions are put to Cerbos, which keeps nothing about users, and to each server to see that they agree. */
const COMPARED = 5_000;
const BATCH = 100;

async function decisions({ url, headers }: Target, bodies: string[]): Promise<boolean[]> {
  const allowed = [];
  for (const body of bodies) allowed.push(/"allowed":true|"EFFECT_ALLOW"/.test((await send(url, headers, body)).text));
  return allowed;
}

function evaluation({ user_id, permission_name, attributes }: Question): object {
  const [type, name] = permission_name.split(":");
  return { subject: { type: "user", id: user_id }, action: { name }, resource: { type, id: "1", properties: attributes } };
}

async function inBatches(single: Target, remit: Remit, expected: boolean[]): Promise<Target> {
  const all = (await questions(remit, USERS * 2)).map(evaluation);
  const batch = (at: number) => JSON.stringify({ evaluations: all.slice(at * BATCH, (at + 1) * BATCH) });
  const url = `${remit.url}/v1/${ORG}/access/v1/evaluations`;
  const { evaluations } = JSON.parse((await send(url, single.headers, batch(0))).text) as { evaluations: { decision: boolean }[] };
  assert.deepEqual(evaluations.map(({ decision }) => decision), expected.slice(0, BATCH));
  const bodies = await bodiesFile(Array.from({ length: all.length / BATCH }, (_, at) => batch(at)));
  return { ...single, name: `Batches of ${BATCH} on SQLite`, url, bodies, daemon: remit.daemon };
}

export async function checks() {
  const [sqlite, postgres] = [await Remit.demo("SQLite", USERS), await Remit.demo("Postgres", USERS)];
  const pooled = await postgres.another(setting("BENCH_PGBOUNCER"));
  // The first lists everyone for Cerbos and takes the batches. This one's memory is that of checks and assignments.
  const serving = await sqlite.another();
  const asked = await questions(sqlite, COMPARED);
  const people = await principals(sqlite, asked);
  const bodies = asked.map((question) => cerbosBody(question, people));
  const cerbos: Target = { name: "Cerbos", ...(await startCerbos(sqlite, people)), headers: {}, bodies: await bodiesFile(bodies) };
  const health: Target = { name: "Remit's `/healthz`", daemon: serving.daemon, url: `${serving.url}/healthz`, headers: {} };
  const expected = await decisions(cerbos, bodies);
  const allowed = expected.filter(Boolean).length;
  assert(allowed > 0 && allowed < COMPARED);

  const busy = [];
  for (const [name, remit] of [["SQLite", serving], ["Postgres", postgres], ["PgBouncer", pooled]] as const) {
    const target = await asking(`Remit on ${name}`, remit, USERS);
    assert.deepEqual(await decisions(target, (await questions(remit, COMPARED)).map(checkBody)), expected, name);
    await load(target);
    busy.push(await withAssignments(target, remit));
  }
  console.log(`\nAll agree on ${shown(COMPARED)} questions, and allow ${allowed}.`);
  const [headline] = busy;
  assert(headline);
  const quiet = { ...headline, name: "Remit on SQLite, when nothing changes", meanwhile: undefined };
  const batches = await inBatches(headline, sqlite, expected);
  await load(batches);

  const targets = [health, ...busy, quiet, cerbos];
  const typical = await inTurns([...targets, batches], 3, 5);
  const row = async (target: Target) => {
    const ratios = [cerbos, health].map((other) => ratio(typical(target) / typical(other)));
    const memory = [await target.daemon.peakMegabytes(), await target.daemon.ownMegabytes()].map((size) => `${shown(size)} MB`);
    return [target.name, shown(typical(target)), ms(typical(target, "p99")), ...ratios, ...memory];
  };
  const head = ["Over HTTP", "A second", "99th percentile", "÷ Cerbos", "÷ `/healthz`", "Peak memory", "Without its program"];
  printTable(head, await Promise.all(targets.map(row)));
  const decided = typical(batches) * BATCH;
  console.log(`\n${batches.name} decide ${shown(decided)} a second: ${ratio(decided / typical(headline))} single checks.`);
}
