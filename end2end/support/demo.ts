// Makes the demo once for the whole run and signs its logins in. Each test gets a copy of that database.

import { type Cookie, request } from "@playwright/test";

import { type Database, newDatabase, removeDatabase } from "./database";
import { PASSWORD, Server } from "./server";

const LOGINS = ["owner", "admin", "support", "user"] as const;
export type Login = (typeof LOGINS)[number];

interface Demo {
  database: Database;
  cookies: Record<string, Cookie[]>;
}

export const emailOf = (login: Login) => `${login}@acme.example`;

const demo = () => JSON.parse(process.env.END2END_DEMO ?? "") as Demo;
export const cookiesOf = (login: Login) => demo().cookies[login] ?? [];
export const copyDemo = () => newDatabase(demo().database);

async function signIn(url: string, login: Login): Promise<Cookie[]> {
  const client = await request.newContext();
  const form = { email: emailOf(login), password: PASSWORD };
  await client.post(`${url}/sign-in`, { form, headers: { origin: url }, failOnStatusCode: true });
  const { cookies } = await client.storageState();
  await client.dispose();
  return cookies;
}

export default async function makeDemo() {
  const made: Demo = { database: await newDatabase(), cookies: {} };
  const server = new Server(made.database.url);
  await server.start("demo");
  try {
    for (const login of LOGINS) made.cookies[login] = await signIn(server.url, login);
  } finally {
    await server.stop();
  }
  process.env.END2END_DEMO = JSON.stringify(made);
  return () => removeDatabase(made.database);
}
