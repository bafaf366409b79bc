// Access checks while the server compares roles that exhaust its step budget.

import assert from "node:assert/strict";

import { median, milliseconds, ms, printTable, quantile, shown } from "./figures";
import { send } from "./http";
import { checkBody, questions } from "./questions";
import { type Condition, ORG, Remit } from "./remit";

const PIGEONS = Array.from({ length: 13 }, (_, index) => `pigeon_${index}`);
const HOLES = [...PIGEONS.keys()].slice(1);
const permission_name = "Loft:Seat";
const CLIENTS = [0, 1, 8];
const DURATION_MS = 4_000;

/** "Two pigeons share a hole" covers "every pigeon is in a hole", but no search shows that in reasonable time. */
function pair() {
  const grant = (pigeons: string[], condition: Condition) => ({
    permission_name,
    conditions: Object.fromEntries(pigeons.map((pigeon) => [pigeon, condition])),
  });
  const couples = PIGEONS.flatMap((first, index) => PIGEONS.slice(0, index).map((second) => [first, second]));
  const shared = HOLES.flatMap((value) => couples.map((couple) => grant(couple, { type: "Equals", value })));
  const seated = grant(PIGEONS, { type: "In", values: HOLES });
  return { a: { permission_grants: shared }, b: { permission_grants: [seated] } };
}

/** The time of each call, made one after another. */
async function repeat(work: (turn: number) => Promise<unknown>): Promise<number[]> {
  const [times, end] = [[] as number[], performance.now() + DURATION_MS];
  while (performance.now() < end) times.push(await milliseconds(() => work(times.length)));
  return times;
}

export async function hardPair() {
  const remit = await Remit.demo("SQLite", 200);
  const [bodies, headers] = [(await questions(remit, 1_000)).map(checkBody), await remit.keyHeaders()];
  const attributes = Object.fromEntries(PIGEONS.map((pigeon) => [pigeon, { type: "integer" }]));
  await remit.call("/permission/", { name: permission_name, attributes });

  const hard = pair();
  const compare = async () => {
    assert.equal((await remit.call<{ code: string }>("/access/compare", hard, 422)).code, "too_complex");
  };
  const check = (turn: number) => send(`${remit.url}/v1/${ORG}/access/check`, headers, bodies[turn % bodies.length]);
  const rows = [];
  for (const clients of CLIENTS) {
    const comparing = Promise.all(Array.from({ length: clients }, () => repeat(compare)));
    const [checks, refusals] = await Promise.all([repeat(check), comparing]);
    const refusal = clients ? ms(median(refusals.flat())) : "";
    rows.push([shown(clients), refusal, ...[0.5, 0.99, 1].map((share) => ms(quantile(checks, share)))]);
  }
  printTable(["Clients sending the hard pair", "Refused after", "A check: median", "99th percentile", "Slowest"], rows);
}
