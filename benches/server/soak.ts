// Mixed load on two servers and one Postgres, for as long as it takes a leak to show.

import assert from "node:assert/strict";
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

import { median, printTable, ratio, shown } from "./figures";
import { Instance, command, ownersToken } from "./instance";
import { setting } from "./programs";
import { questions } from "./questions";
import { Remit } from "./remit";
import { type Job, PASSWORD, type Scene, check, importRoles, lifeCycle, newCheck, page, signInAndOut } from "./soak-jobs";

const USERS = 20_000;
const IMPORTED = 200;
/** The cap on usage is reached during the warm-up, and no idle connection is closed just as it is taken again. */
const OPTIONS = ["--usage-questions", "40000", "--client-timeout", "86400"];
/** The last quarter's median memory over the second's. The first is the warm-up. */
const MOST_GROWTH = 1.05;
const SECOND = 1_000;
const MINUTE = 60 * SECOND;

/** Each runs on both servers, with its pause. */
const JOBS: [Job, number][] = [
  [check, 0],
  [check, 0],
  [check, 0],
  [newCheck, 0],
  [lifeCycle, 0],
  [importRoles, 15 * SECOND],
  [page, 200],
  [signInAndOut, SECOND],
];

async function prepare() {
  const maker = await Remit.demo("Postgres", USERS);
  const databaseUrl = setting("BENCH_POSTGRES").replace(/\w+$/, (await maker.sql("SELECT current_database()")).join());
  const changed = await maker.employees(IMPORTED);
  const imported = await maker.sql(`SELECT email FROM users WHERE id IN ('${changed.join("', '")}')`);
  const steady = (await questions(maker, USERS * 2)).filter((question) => !changed.includes(question.user_id));
  const { api_key } = await maker.call<{ api_key: string }>("/organization/api_key/", { role_name: "Application", duration: "P30D" });
  await maker.call("/organization/usage", { enabled: true });
  await maker.daemon.stop();
  const counts = { checks: 0, writes: 0, imports: 0, pages: 0, "sign-ins": 0 };
  const scene: Scene = { key: api_key, token: "", cookie: "", questions: steady, answers: new Map(), imported, counts };
  return { databaseUrl, scene };
}

/** Ends at the first failure, or when one turn of a job has taken a minute. */
async function repeatUntil(end: number, loops: [() => Promise<void>, number][]) {
  const over = new AbortController();
  setMaxListeners(loops.length + 1, over.signal);
  const turns = new Set<{ began: number }>();
  const repeat = async (work: () => Promise<void>, pause: number) => {
    while (performance.now() < end && !over.signal.aborted) {
      const turn = { began: performance.now() };
      turns.add(turn);
      await work();
      turns.delete(turn);
      if (pause) await sleep(Math.max(0, Math.min(pause, end - performance.now())), undefined, { signal: over.signal });
    }
  };
  const watch = async () => {
    while ([...turns].every(({ began }) => performance.now() - began < MINUTE)) {
      await sleep(SECOND, undefined, { signal: over.signal });
    }
    throw new Error("A job has been waiting for a minute.");
  };
  try {
    await Promise.race([Promise.all(loops.map(([work, pause]) => repeat(work, pause))), watch()]);
  } finally {
    over.abort();
  }
}

const quarters = (samples: number[]) =>
  [0, 1, 2, 3].map((quarter) => median(samples.filter((_, index) => Math.floor((index * 4) / samples.length) === quarter)));

const growth = (samples: number[]) => (quarters(samples)[3] ?? NaN) / (quarters(samples)[1] ?? NaN);

export async function soak(minutes: number) {
  const { databaseUrl, scene } = await prepare();
  const [first, second] = [await Instance.start(databaseUrl, OPTIONS), await Instance.start(databaseUrl, OPTIONS)];
  const servers = [
    { name: "First", here: first, there: second, samples: [] as number[] },
    { name: "Second", here: second, there: first, samples: [] as number[] },
  ];
  const renew = async () => {
    [scene.token, scene.cookie] = [await ownersToken(databaseUrl), await first.signIn("owner", PASSWORD)];
  };
  const sample = async () => {
    for (const { here, samples } of servers) samples.push(await here.residentMegabytes());
  };
  const counted = () => Object.entries(scene.counts).map(([name, count]) => `${count.toLocaleString("en-US")} ${name}`).join(", ");
  const report = async () => {
    console.log(`${counted()}; ${shown(await first.residentMegabytes())} and ${shown(await second.residentMegabytes())} MB`);
  };
  const load = servers.flatMap(({ here, there }) =>
    JOBS.map(([job, pause]): [() => Promise<void>, number] => [() => job(scene, here, there), pause]),
  );

  await renew();
  try {
    await repeatUntil(performance.now() + minutes * MINUTE, [...load, [renew, 10 * MINUTE], [sample, SECOND], [report, MINUTE]]);
  } catch (error) {
    for (const { name, here } of servers) console.error(`${name} server's log ends:\n${here.daemon.output.slice(-2_000)}`);
    throw error;
  }

  console.log(`\n${minutes} minutes on two servers with ${shown(USERS)} users: ${counted()}. Every answer was as expected.`);
  const megabytes = (samples: number[]) => quarters(samples).map((each) => `${shown(each)} MB`);
  const rows = servers.map(({ name, samples }) => [name, ...megabytes(samples), ratio(growth(samples))]);
  printTable(["Server's median memory", "Warm-up", "Second quarter", "Third", "Last", "Last over second"], rows);
  for (const { here } of servers) await here.stop();
  assert.equal(new Set(scene.answers.values()).size, 2, "Some checks must be allowed, and some refused.");
  console.log(await command(databaseUrl, "audit", "verify"));
  for (const { name, samples } of servers) assert(growth(samples) <= MOST_GROWTH, `${name} server's memory is not flat.`);
}
