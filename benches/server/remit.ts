// The real binary, serving a demo of a given size.

import { randomUUID } from "node:crypto";

import { send } from "./http";
import { Daemon, run, scratch, setting } from "./programs";

export type Database = "SQLite" | "Postgres";
export type Value = string | number | boolean;
export type Condition =
  | { type: "Equals" | "NotEquals"; value: Value }
  | { type: "In" | "NotIn" | "StartsWith"; values: Value[] }
  | { type: "Range"; min?: number; max?: number };

export interface Grant {
  action?: "Allow" | "Deny";
  permission_name: string;
  conditions?: Record<string, Condition>;
}

export interface User {
  user_id: string;
  email: string;
  role_name: string;
  active: boolean;
  attributes: Record<string, string | string[]>;
}

export const ORG = "acme";
export const DEMO_ROLES = 19;
const PASSWORD = "plum kettle orbit";

const psql = (url: string, statement: string) => run(setting("BENCH_PSQL"), [url, "--no-align", "--tuples-only", "--command", statement]);

async function emptyDatabase(database: Database): Promise<string> {
  const name = `bench_${randomUUID().slice(0, 8)}`;
  if (database === "SQLite") return `sqlite://${scratch(name)}.db`;
  await psql(setting("BENCH_POSTGRES"), `CREATE DATABASE ${name}`);
  return setting("BENCH_POSTGRES").replace(/\w+$/, name);
}

async function start(args: string[]): Promise<[Daemon, string]> {
  const options = ["--listen", "127.0.0.1:0", "--rate-limits", "off"];
  const daemon = new Daemon(setting("REMIT_BINARY"), [...args, ...options], { REMIT_PASSWORD: PASSWORD });
  return [daemon, await daemon.until(() => /^Listening on (\S+)\n/m.exec(daemon.output)?.[1])];
}

const tokenOf = (login: string, databaseUrl: string) =>
  run(setting("REMIT_BINARY"), ["token", "--org", ORG, "--user", `${login}@acme.example`, "--database-url", databaseUrl]);

export class Remit {
  private constructor(
    readonly daemon: Daemon,
    readonly url: string,
    private readonly token: string,
    private readonly databaseUrl: string,
  ) {}

  /**
   * One process makes the demo and another serves it, so that the second's memory is only that of serving.
   * The demo's usage and guardrail are taken away, since only one benchmark is about those.
   */
  static async demo(database: Database, users: number, roles = DEMO_ROLES): Promise<Remit> {
    const url = await emptyDatabase(database);
    const at = ["--database-url", url];
    const [maker] = await start(["demo", "--users", String(users), "--roles", String(roles), ...at]);
    await maker.stop();
    const remit = new Remit(...(await start(["serve", ...at])), await tokenOf("owner", url), url);
    await remit.call("/organization/usage", { enabled: false });
    const { guardrails } = await remit.call<{ guardrails: { name: string }[] }>("/guardrail/");
    for (const { name } of guardrails) await remit.remove(`/guardrail/${encodeURIComponent(name)}`);
    await remit.settle();
    return remit;
  }

  /** One more server on the same database. `through` is the URL of a pooler. */
  async another(through?: string, options: string[] = []): Promise<Remit> {
    const url = through ? through.replace(/\w+$/, this.databaseUrl.split("/").at(-1) ?? "") : this.databaseUrl;
    return new Remit(...(await start(["serve", "--database-url", url, ...options])), this.token, this.databaseUrl);
  }

  /** The first column of what a statement gives. */
  async sql(statement: string): Promise<string[]> {
    const script = `import sqlite3, sys
with sqlite3.connect(sys.argv[1]) as db: print(*(row[0] for row in db.execute(sys.argv[2])), sep="\\n")`;
    const onSqlite = () => run("python3", ["-c", script, this.databaseUrl.replace("sqlite://", ""), statement]);
    return (await (this.isOnPostgres() ? psql(this.databaseUrl, statement) : onSqlite())).split("\n");
  }

  /** The ids of so many of the staff who hold the plainest role, at random. */
  employees(count: number): Promise<string[]> {
    return this.sql(`SELECT u.id FROM users u JOIN roles r ON r.role_key = u.role_key
      WHERE r.name = 'Employee' AND u.active = 1 AND u.email LIKE '%.%@%' ORDER BY random() LIMIT ${count}`);
  }

  async storedMegabytes(): Promise<number> {
    const pages = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
    return Number(await this.sql(this.isOnPostgres() ? "SELECT pg_database_size(current_database())" : pages)) / 1e6;
  }

  private isOnPostgres = () => this.databaseUrl.startsWith("postgres");

  /** The same server, called as that login of the demo. */
  async as(login: string): Promise<Remit> {
    return new Remit(this.daemon, this.url, await tokenOf(login, this.databaseUrl), this.databaseUrl);
  }

  /** Autovacuum would do this within a minute of a large change, in the middle of a measurement. */
  async settle() {
    if (this.isOnPostgres()) await this.sql("VACUUM ANALYZE");
  }

  /** Text is sent as CSV, and anything else as JSON. */
  async call<T>(path: string, body?: object | string, expected?: number): Promise<T> {
    const [type, text] = typeof body === "object" ? ["application/json", JSON.stringify(body)] : ["text/csv", body];
    const headers = { authorization: `Bearer ${this.token}`, "content-type": type };
    return JSON.parse((await send(`${this.url}/v1/${ORG}${path}`, headers, text, expected)).text || "null") as T;
  }

  /** Gives a way to get the console's pages as that login of the demo. */
  async signIn(login: string): Promise<(path: string) => Promise<string>> {
    const form = new URLSearchParams({ org: ORG, email: `${login}@acme.example`, password: PASSWORD });
    const headers = { origin: this.url, "content-type": "application/x-www-form-urlencoded" };
    const answer = await send(`${this.url}/sign-in`, headers, form.toString(), 303);
    const cookie = answer.headers["set-cookie"]?.map((line) => line.split(";")[0]).join("; ") ?? "";
    return async (path) => (await send(this.url + path, { cookie })).text;
  }

  /** The headers of an application that asks by API key. */
  async keyHeaders(): Promise<Record<string, string>> {
    const key = { role_name: "Application", duration: "P1D" };
    const { api_key } = await this.call<{ api_key: string }>("/organization/api_key/", key);
    return { authorization: `Bearer ${api_key}`, "content-type": "application/json" };
  }

  async createRole(role_name: string, permission_grants: Grant[]) {
    await this.call("/role/", { role_name, description: "A benchmark.", frontend_view: "admin", permission_grants });
  }

  async assign({ user_id }: { user_id: string }, role: string) {
    await this.call(`/role/${encodeURIComponent(role)}/assign`, { user_id });
  }

  /** As if the directory had written everyone, each with their email as their user name. */
  async adoptEveryone() {
    const insert = `INSERT INTO directory_entries SELECT org_id, id, email, email, 'ext-' || id, '{}' FROM users WHERE purpose IS NULL
      ON CONFLICT DO NOTHING`;
    await this.sql(insert);
  }

  private async remove(path: string) {
    const answer = await fetch(`${this.url}/v1/${ORG}${path}`, { method: "DELETE", headers: { authorization: `Bearer ${this.token}` } });
    if (!answer.ok) throw new Error(`${path} answered ${answer.status}.`);
  }

  async user(email: string): Promise<User> {
    const [user] = (await this.call<{ users: User[] }>(`/user/?email=${email}`)).users;
    if (!user) throw new Error(`The demo has no ${email}.`);
    return user;
  }

  async users(): Promise<User[]> {
    const users: User[] = [];
    for (let token: number | null = 0; token !== null; ) {
      const path: string = `/user/?limit=100&continuation_token=${token}`;
      const page = await this.call<{ users: User[]; continuation_token: number | null }>(path);
      users.push(...page.users);
      token = page.continuation_token;
    }
    return users;
  }
}
