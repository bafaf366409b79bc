// The soak's load. Each job throws at an answer that it did not expect, and leaves the organization as large as it was.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

import { send } from "./http";
import type { Instance } from "./instance";
import type { Question } from "./questions";

export const PASSWORD = "plum kettle orbit";
const WRITE_PAUSE = 100;
const PAGES = [
  ...["/overview", "/roles", "/roles/Analyst", "/roles/Analyst/edit", "/compare", "/compare/rank", "/permissions"],
  ...["/users", "/users?q=garcia", "/groups", "/check", "/usage", "/audit"],
];

export interface Scene {
  /** An application's. */
  key: string;
  /** The owner's. */
  token: string;
  cookie: string;
  /** About people whom no job changes. */
  questions: Question[];
  /** The first answer to each. */
  answers: Map<Question, boolean>;
  /** The emails of those whom imports change. */
  imported: string[];
  counts: Record<"checks" | "writes" | "imports" | "pages" | "sign-ins", number>;
}

/** It works on one server, and looks for the effects on the other. */
export type Job = (scene: Scene, here: Instance, there: Instance) => Promise<void>;

const pick = <T>(items: T[]) => items[Math.floor(Math.random() * items.length)] as T;

export const check: Job = async ({ key, questions, answers, counts }, here) => {
  const question = pick(questions);
  const allowed = await here.allows(key, question);
  if (allowed !== (answers.get(question) ?? allowed)) assert.fail(`The answer changed: ${JSON.stringify(question)}`);
  answers.set(question, allowed);
  counts.checks++;
};

/** One that was never asked before, so that whatever remembers questions must also forget them. */
export const newCheck: Job = async ({ key, questions, counts }, here) => {
  const asked = { permission_name: "Conversation:GetConversation", attributes: { owner_id: randomUUID() } };
  await here.allows(key, { user_id: pick(questions).user_id, ...asked });
  counts.checks++;
};

/** A user, a role and a group from their making to their deletion. */
export const lifeCycle: Job = async (scene, here, there) => {
  const name = `soak-${randomUUID()}`;
  const question = { user_id: name, permission_name: "Report:GetReport" };
  const permission_grants = [{ permission_name: question.permission_name }];
  const write = async (path: string, body: object | "DELETE", thenAllowed?: boolean) => {
    await (body === "DELETE" ? here.call(scene.token, path, undefined, body) : here.call(scene.token, path, body));
    scene.counts.writes++;
    if (thenAllowed !== undefined) {
      assert.equal(await there.allows(scene.key, question), thenAllowed, `A stale answer after ${path}`);
      scene.counts.checks++;
    }
    await sleep(WRITE_PAUSE);
  };
  const user = { user_id: name, email: `${name}@acme.example`, first_name: "Sam", last_name: "Soak" };
  await write("/role/", { role_name: name, description: "For the soak.", frontend_view: "client", permission_grants });
  await write("/group/", { name, description: "For the soak.", role_names: [name] });
  await write("/user/", { ...user, role_name: "DefaultUserRole" }, false);
  await write(`/role/${name}/assign`, { user_id: name }, true);
  await write(`/role/${name}`, { permission_grants: [] }, false);
  await write(`/role/${name}`, { permission_grants }, true);
  await write("/role/DefaultUserRole/assign", { user_id: name }, false);
  await write(`/user/${name}/role/`, { role_name: name }, true);
  await write(`/user/${name}/role/${name}`, "DELETE", false);
  await write(`/group/${name}/member/`, { user_ids: [name] }, true);
  await write(`/user/${name}`, { active: false }, false);
  await write(`/user/${name}`, { active: true }, true);
  await write(`/group/${name}/member/${name}`, "DELETE", false);
  for (const kind of ["user", "group", "role"]) await write(`/${kind}/${name}`, "DELETE");
};

export const importRoles: Job = async ({ token, imported, counts }, here) => {
  const rows = imported.map((email) => `${email},${pick(["Employee", "Read-Only User", "Analyst"])}`);
  const { applied } = await here.call<{ applied: boolean }>(token, "/assignment/import", ["Email,Role", ...rows].join("\n"));
  assert(applied);
  counts.imports++;
};

export const page: Job = async ({ cookie, questions, counts }, here) => {
  await here.page(cookie, pick([...PAGES, `/users/${pick(questions).user_id}`]));
  counts.pages++;
};

export const signInAndOut: Job = async ({ counts }, here, there) => {
  const cookie = await here.signIn(pick(["user", "support", "admin"]), PASSWORD);
  await there.page(cookie, "/me");
  await there.submit("/sign-out", {}, cookie);
  await send(`${here.url}/me`, { cookie }, undefined, 303);
  counts["sign-ins"]++;
};
