// What usage, guardrails and replay cost, in two organizations that differ only in them.

import assert from "node:assert/strict";

import { type Job, printTable, ratio, row, shown } from "./figures";
import { type Target, asking, bodiesFile, inTurns, load } from "./load";
import { checkBody, permissions, questions } from "./questions";
import { type Database, type Grant, Remit } from "./remit";

const USERS = 100_000;
const GUARDRAILS = 50;
/** Low enough for the stream to pass it several times over. */
const KEPT_QUESTIONS = 40_000;
/** Longer than the time between two writes of usage, so that each round pays for its own. */
const ROUND_SECONDS = 12;

const recorded = async (remit: Remit) => Number(await remit.sql("SELECT count(*) FROM asked_questions"));

/** Each has a set that the assigned roles meet, so that none is passed over unread. */
async function guardrails(without: Remit, under: Remit): Promise<string[]> {
  const met = ["Conversation:GetConversation", "Article:GetArticle", "Report:GetReport"];
  for (let number = 0; number < GUARDRAILS; number++) {
    const large: Grant = { permission_name: "Billing:ApproveRefund", conditions: { amount: { type: "Range", min: 100 * number } } };
    await under.call("/guardrail/", { name: `Rule ${number}`, never: [[{ permission_name: met[number % met.length] }], [large]] });
  }
  const assignment = async (remit: Remit): Promise<Job> => {
    const people = await remit.employees(100);
    return (turn) => remit.assign({ user_id: people[turn] ?? "" }, turn % 2 ? "Analyst" : "Support Lead");
  };
  await under.call("/role/Billing%20Manager/assign", { user_id: (await under.user("user@acme.example")).user_id }, 409);
  return row(`An assignment: under no guardrail, and under ${GUARDRAILS}`, [await assignment(without), await assignment(under)]);
}

async function neverRepeating(name: string, remit: Remit): Promise<Target> {
  const owned = new Set((await permissions(remit)).filter((each) => each.attributes.owner_id).map((each) => each.name));
  const asked = (await questions(remit, USERS * 2)).filter((question) => owned.has(question.permission_name));
  const bodies = asked.map((question) => checkBody({ ...question, attributes: { ...question.attributes, owner_id: "@new" } }));
  return { ...(await asking(name, remit, 1)), bodies: await bodiesFile(bodies) };
}

async function usage(off: Remit, on: Remit): Promise<string[]> {
  await on.call("/organization/usage", { enabled: true });
  const [without, recording] = [await neverRepeating("Usage off", off), await neverRepeating("Usage on", on)];
  for (const target of [without, recording]) await load(target);
  const typical = await inTurns([recording, without], ROUND_SECONDS);
  const sizes = [];
  for (let minutes = 0.5; minutes <= 2; minutes += 0.5) {
    await load(recording, 30);
    const memory = `${shown(await on.daemon.peakMegabytes())} MB`;
    sizes.push([String(minutes), shown(await recorded(on)), `${shown(await on.storedMegabytes())} MB`, memory]);
  }
  printTable([`Further minutes of new questions, keeping ${shown(KEPT_QUESTIONS)}`, "Kept", "Database", "Peak memory"], sizes);
  const [before, after] = [typical(without), typical(recording)];
  return ["Checks a second: usage off, and on", shown(before), shown(after), ratio(after / before)];
}

/** A server would take minutes to record so many, so they are written as it would write them. */
async function replayOf(remit: Remit, each: number): Promise<Job> {
  for (const enabled of [false, true]) await remit.call("/organization/usage", { enabled });
  await remit.sql(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${each})
    INSERT INTO asked_questions SELECT org_id, id, i, 'Travel:BookTrip', '{"region":"place ' || i || '"}', 0, ${Date.now()}000, 1, ''
    FROM users, n WHERE purpose IS NULL`);
  await remit.settle();
  const { roles } = await remit.call<{ roles: { permission_grants: Grant[] }[] }>("/role/?name=Employee&return_permission_grants=true");
  const permission_grants = [...(roles[0]?.permission_grants ?? []), { permission_name: "Travel:BookTrip" }];
  return async () => {
    const draft = { role_name: "Employee", permission_grants };
    const { newly_allowed } = await remit.call<{ newly_allowed: { requests: number } }>("/access/replay", draft);
    // The others could book already, through a group.
    assert(newly_allowed.requests > 0.8 * USERS * each, `Only ${newly_allowed.requests} were replayed.`);
  };
}

export async function governance(database: Database) {
  const [first, second] = [await Remit.demo(database, USERS), await Remit.demo(database, USERS)];
  await second.daemon.stop();
  const capped = await second.another(undefined, ["--usage-questions", String(KEPT_QUESTIONS)]);
  const rows = [await guardrails(first, capped), await usage(first, capped)];
  await capped.daemon.stop();
  const replays = [await replayOf(first, 1), await replayOf(await second.another(), 10)];
  rows.push(await row("Replay: 100,000 questions, and a million", replays, 3, 1));
  printTable([`On ${database}`, "First", "Second", "Ratio"], rows);
}
