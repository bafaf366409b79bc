// A database as the first release left it: its schema, the rows of its fixture, and as many more users as are wanted.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { createInterface } from "node:readline";

import { run, scratch, setting } from "./programs";
import { type Database, ORG } from "./remit";

type Cell = string | number | null;
export type Row = Record<string, Cell>;

const FIXTURE = "tests/fixtures/releases/0.1.0.backup";
const TEAMS = 1_000;
const BATCH = 10_000;
const MONTH = 30 * 86_400e6;

const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");
const idOf = (text: string) => sha256(text).slice(0, 24);

/** One in a hundred has an address that the upgrade must give a key. */
export function person(number: number) {
  const domain = number % 100 === 0 ? "müller.example" : "acme.example";
  return { id: idOf(`user ${number}`), email: `pat.n${number}@${domain}` };
}

/** Each row of a backup, with its table's name. */
export async function* rowsOf(backup: string): AsyncGenerator<[string, Row]> {
  let head = { table: "", columns: [] as string[] };
  for await (const line of createInterface({ input: createReadStream(backup) })) {
    if (line.startsWith('{"table"')) head = JSON.parse(line) as typeof head;
    if (!line.startsWith("[")) continue;
    const cells = JSON.parse(line) as Cell[];
    yield [head.table, Object.fromEntries(head.columns.map((column, index) => [column, cells[index] ?? null]))];
  }
}

/** For each table, the number of its rows and the sum of their hashes, so that their order does not matter. */
export class Digest {
  readonly tables = new Map<string, { columns: string[]; rows: number; sum: bigint }>();

  /** Columns that `earlier` did not have are left out. So is the search key, which an upgrade may work out anew. */
  constructor(private readonly earlier?: Digest) {}

  add(table: string, row: Row) {
    const columns = (this.earlier ?? this).tables.get(table)?.columns ?? Object.keys(row).filter((name) => name !== "search_key");
    const { rows, sum } = this.tables.get(table) ?? { rows: 0, sum: 0n };
    const hash = BigInt(`0x${sha256(JSON.stringify(columns.map((column) => row[column])))}`);
    this.tables.set(table, { columns, rows: rows + 1, sum: sum + hash });
  }
}

/** As `Entry::chained_hash` has it, which never changes. */
function chained(entry: Row, previous: string): string {
  const numbers = [entry.seq, entry.at, entry.refused].join(" ");
  const parties = ["channel", "api_key_id", "actor_org_id", "actor_id", "actor_label", "target_kind", "target_id", "target_label"];
  const named = [...parties, "kind", "summary", "before_text", "after_text"].map((name) => String(entry[name]));
  const [hash, length] = [createHash("sha256"), Buffer.alloc(8)];
  for (const field of [previous, ORG, numbers, ...named]) {
    length.writeUInt32BE(Buffer.byteLength(field), 4);
    hash.update(length).update(field);
  }
  return hash.digest("hex");
}

/** The rows in batches, each after those that it refers to. Every new user is in a copy of Support Agent EU, and in the log. */
async function* batches(users: number): AsyncGenerator<[string, Row[]]> {
  const fixture = new Map<string, Row[]>();
  // Nothing may have ended, or the server would clear it away.
  const expires_at = Date.now() * 1_000 + MONTH;
  for await (const [table, row] of rowsOf(FIXTURE)) {
    fixture.set(table, [...(fixture.get(table) ?? []), "expires_at" in row ? { ...row, expires_at } : row]);
  }
  const sample = (table: string, fits: (row: Row) => boolean = () => true) => fixture.get(table)?.find(fits) ?? assert.fail(table);
  const [org, user, grant] = [sample("organizations"), sample("users"), sample("temporary_grants")];
  const role = sample("roles", ({ name }) => name === "Support Agent EU");
  const version = sample("role_versions", ({ id }) => id === role.version_id);
  const entry = sample("audit_entries", ({ target_kind, refused }) => target_kind === "user" && refused === 0);
  yield* fixture;

  const teams = Array.from({ length: TEAMS }, (_, team) => {
    const [name, folded_name, holders] = [`Team ${team}`, `team ${team}`, Math.ceil(Math.max(0, users - team) / TEAMS)];
    return { ...role, name, folded_name, name_hash: sha256(folded_name), holders, role_key: idOf(name), version_id: idOf(folded_name) };
  });
  yield ["roles", teams];
  yield ["role_versions", teams.map(({ role_key, version_id }) => ({ ...version, role_key, id: version_id }))];

  let [seq, hash] = [Number(org.audit_seq), String(org.audit_hash)];
  for (let start = 0; start < users; start += BATCH) {
    const numbers = Array.from({ length: Math.min(BATCH, users - start) }, (_, index) => start + index);
    const people = numbers.map((number) => {
      const { id, email } = person(number);
      const names = { first_name: "Pat", last_name: `N${number}`, search_key: `pat n${number} ${email.replace("ü", "u")}` };
      return { ...user, ...names, id, email, active: 1, role_key: idOf(`Team ${number % TEAMS}`) };
    });
    yield ["users", people];
    const few = people.filter((_, index) => index % 100 === 50);
    yield ["temporary_grants", few.map(({ id }) => ({ ...grant, id: idOf(`grant ${id}`), user_id: id }))];
    yield ["retired_user_ids", few.map(({ id }) => ({ id: idOf(`retired ${id}`), org_id: ORG }))];
    const entries = people.map(({ id, email }) => {
      const row = { ...entry, seq: ++seq, kind: "user.invite", target_id: id, target_label: email, summary: `Invited ${email}.` };
      hash = chained(row, hash);
      return { ...row, hash };
    });
    yield ["audit_entries", entries];
  }
  yield ["head", [{ ...org, audit_seq: seq, audit_hash: hash }]];
}

const literal = (cell: Cell) => (typeof cell === "string" ? `'${cell.replaceAll("'", "''")}'` : String(cell));

async function execute(url: string, script: string) {
  const file = scratch("script.sql");
  await writeFile(file, script);
  const python = "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.executescript(open(sys.argv[2], encoding='utf-8').read()); db.close()";
  if (url.startsWith("sqlite")) await run("python3", ["-c", python, url.replace("sqlite://", ""), file]);
  else await run(setting("BENCH_PSQL"), ["--no-psqlrc", "--quiet", "--set", "ON_ERROR_STOP=1", "--file", file, url]);
}

/** The first migration, and sqlx's record of it. */
async function emptyRelease(database: Database): Promise<string> {
  const schema = await readFile(`migrations/${database.toLowerCase()}/0001_initial.sql`, "utf8");
  const checksum = createHash("sha384").update(schema).digest("hex");
  const isSqlite = database === "SQLite";
  const [time, bytes, value] = isSqlite ? ["TIMESTAMP", "BLOB", `x'${checksum}'`] : ["TIMESTAMPTZ", "BYTEA", `decode('${checksum}', 'hex')`];
  const url = isSqlite ? `sqlite://${scratch("released.db")}` : setting("BENCH_POSTGRES").replace(/\w+$/, "released");
  await (isSqlite ? execute(url, "PRAGMA journal_mode = WAL") : execute(setting("BENCH_POSTGRES"), "CREATE DATABASE released"));
  const record = `CREATE TABLE _sqlx_migrations (version BIGINT PRIMARY KEY, description TEXT NOT NULL,
      installed_on ${time} NOT NULL DEFAULT CURRENT_TIMESTAMP, success BOOLEAN NOT NULL, checksum ${bytes} NOT NULL,
      execution_time BIGINT NOT NULL);
    INSERT INTO _sqlx_migrations VALUES (1, 'initial', CURRENT_TIMESTAMP, TRUE, ${value}, 0);`;
  await execute(url, `${schema}\n${record}`);
  return url;
}

/** Today's Remit has not opened it. */
export async function releasedDatabase(database: Database, users: number) {
  const [url, digest] = [await emptyRelease(database), new Digest()];
  for await (const [table, rows] of batches(users)) {
    const [first] = rows;
    if (!first) continue;
    if (table === "head") {
      await execute(url, `UPDATE organizations SET audit_seq = ${String(first.audit_seq)}, audit_hash = '${String(first.audit_hash)}'`);
      digest.add("organizations", first);
      continue;
    }
    const columns = Object.keys(first);
    const values = rows.map((row) => `(${columns.map((column) => literal(row[column] ?? null)).join(", ")})`);
    await execute(url, `INSERT INTO ${table} (${columns.join(", ")}) VALUES ${values.join(",\n")}`);
    // The organization's row counts once it has the log's last entry for its head.
    if (table !== "organizations") for (const row of rows) digest.add(table, row);
  }
  // As autovacuum would have left it.
  if (database === "Postgres") await execute(url, "VACUUM ANALYZE;\nCHECKPOINT");
  return { url, digest };
}
