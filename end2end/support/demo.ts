// Makes the demo once for the whole run and signs its logins in. Each test gets a copy of that database.

import { cp, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";

import { type Cookie, request } from "@playwright/test";

import { PASSWORD, Server } from "./server";

const LOGINS = ["owner", "admin", "support", "user"] as const;
export type Login = (typeof LOGINS)[number];

interface Demo {
  folder: string;
  cookies: Record<string, Cookie[]>;
}

export const emailOf = (login: Login) => `${login}@acme.example`;
export const newFolder = () => mkdtemp(path.join(tmpdir(), "remit-end2end-"));

const demo = () => JSON.parse(process.env.END2END_DEMO ?? "") as Demo;
export const cookiesOf = (login: Login) => demo().cookies[login] ?? [];
export const copyDemo = (folder: string) => cp(demo().folder, folder, { recursive: true });

async function signIn(url: string, login: Login): Promise<Cookie[]> {
  const client = await request.newContext();
  const form = { email: emailOf(login), password: PASSWORD };
  await client.post(`${url}/sign-in`, { form, headers: { origin: url }, failOnStatusCode: true });
  const { cookies } = await client.storageState();
  await client.dispose();
  return cookies;
}

export default async function makeDemo() {
  const made: Demo = { folder: await newFolder(), cookies: {} };
  const server = new Server(made.folder);
  await server.start("demo");
  try {
    for (const login of LOGINS) made.cookies[login] = await signIn(server.url, login);
  } finally {
    await server.stop();
  }
  process.env.END2END_DEMO = JSON.stringify(made);
  return () => rm(made.folder, { recursive: true });
}
