// wrk against one address, alone or while something else goes on.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

import { median } from "./figures";
import { type Daemon, run, scratch, setting } from "./programs";
import { checkBody, questions } from "./questions";
import { ORG, type Remit } from "./remit";

const ASSIGNMENTS_A_SECOND = 10;

export interface Target {
  name: string;
  daemon: Daemon;
  url: string;
  headers: Record<string, string>;
  /** A file from `bodiesFile`. */
  bodies?: string;
  /** Runs beside the load, for so many seconds. */
  meanwhile?: (seconds: number) => Promise<unknown>;
}

export interface Load {
  rate: number;
  p99: number;
  failed: number;
}

/** Wherever a body says `@new`, each request has a text that was never sent before. */
export async function bodiesFile(bodies: string[]): Promise<string> {
  const file = scratch(randomUUID());
  await writeFile(file, bodies.join("\n"));
  return file;
}

export async function load({ name, url, headers, bodies, meanwhile }: Target, seconds = 4): Promise<Load> {
  const args = ["-t1", "-c16", `-d${seconds}s`, "-s", setting("BENCH_WRK_SCRIPT"), url, ...(bodies ? [bodies] : [])];
  args.unshift(...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]));
  const [output] = await Promise.all([run("wrk", args), meanwhile?.(seconds)]);
  const result = JSON.parse(output.slice(output.lastIndexOf("\n"))) as Load;
  assert.equal(result.failed, 0, `${name} failed requests:\n${output}`);
  return result;
}

/** Gives each target's median of a figure. They take turns, so that they meet the same conditions. */
export async function inTurns(targets: Target[], seconds?: number, rounds = 3) {
  const loads = new Map(targets.map((target): [Target, Load[]] => [target, []]));
  for (let round = 0; round < rounds; round++) for (const [target, taken] of loads) taken.push(await load(target, seconds));
  return (target: Target, figure: keyof Load = "rate") => median(loads.get(target)?.map((each) => each[figure]) ?? []);
}

/** An application that asks about users picked at random, twice as many times as there are users before it repeats. */
export async function asking(name: string, remit: Remit, users: number): Promise<Target> {
  const bodies = await bodiesFile((await questions(remit, users * 2)).map(checkBody));
  const [url, headers] = [`${remit.url}/v1/${ORG}/access/check`, await remit.keyHeaders()];
  return { name, daemon: remit.daemon, url, headers, bodies };
}

/** The same while people are given another role, each time someone else. */
export async function withAssignments(target: Target, remit: Remit): Promise<Target> {
  const employees = await remit.employees(5_000);
  const meanwhile = async (seconds: number) => {
    const sent = [];
    for (let count = 0; count < seconds * ASSIGNMENTS_A_SECOND; count++) {
      sent.push(remit.assign({ user_id: employees.pop() ?? "" }, "Read-Only User"));
      await sleep(1_000 / ASSIGNMENTS_A_SECOND);
    }
    await Promise.all(sent);
  };
  return { ...target, meanwhile };
}
