// The same work in an organization and in one ten times its size.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { type Job, printTable, row } from "./figures";
import { type Database, type Grant, Remit } from "./remit";

const SIZES = [
  { users: 10_000, roles: 100 },
  { users: 100_000, roles: 1_000 },
];
const IMPORTS = 3;
const READING_KEYS = 3_000;
const EVERYONE = "Everyone";

async function organization(database: Database, size: (typeof SIZES)[number]) {
  const remit = await Remit.demo(database, size.users, size.roles);
  const someone = await remit.user("amara.nguyen@acme.example");
  await remit.createRole(EVERYONE, []);
  await remit.createRole("Regional Desk", [
    { permission_name: "Role:GetRole" },
    { permission_name: "User:GetUserInfo", conditions: { role_name: { type: "In", values: ["Analyst", "Auditor"] } } },
    { permission_name: "User:GetUserInfo", conditions: { user_id: { type: "Equals", value: "{self_user_id}" } } },
  ]);
  await remit.assign(await remit.user("support@acme.example"), "Regional Desk");
  await remit.createRole("Self Service", [
    { permission_name: "User:GetUserInfo", conditions: { user_id: { type: "Equals", value: "{self_user_id}" } } },
  ]);
  await remit.assign(await remit.user("user@acme.example"), "Self Service");
  const [admin, desk, self] = [await remit.signIn("admin"), await remit.signIn("support"), await remit.signIn("user")];
  // Everyone but the four logins, whose emails have no dot in the name.
  const staff = (await admin("/users.csv")).match(/\w+\.\w+@acme\.example/g) ?? [];
  assert.equal(staff.length, size.users - 4);
  // The first search after a start has the search keys read in the background, and until then the database searches.
  await admin("/users?q=amara");
  await sleep(READING_KEYS);

  const page = (get: typeof admin, path: string, expected: string) => async () => {
    assert((await get(path)).includes(expected), `${path} does not show ${expected}`);
  };
  const search = (words: string, expected: string) => page(admin, `/users?q=${encodeURIComponent(words)}`, expected);
  const jobs: Record<string, Job> = {
    "Roles, first page": page(admin, "/roles", "Analyst"),
    "Users, first page": page(admin, "/users", "admin@acme.example"),
    "Users, for a caller who sees two roles' holders": page(desk, "/users", "Analyst"),
    "Users, for a caller who sees only themselves": page(self, "/users", "user@acme.example"),
    "Search for a last name that one in 43 has": search("garcía", ".garcia"),
    "Search for a first name that one in 41 has, last in order": search("zoë", "zoe."),
    "Search that finds one user in 1,763": search("zoe tanaka", "zoe.tanaka"),
    "Search that finds one user": search("amara.nguyen@", someone.email),
    "Search that finds nobody": search("quentin", "Nobody found"),
    "Search for two letters that finds nobody": search("qx", "Nobody found"),
    "An assignment": (turn) => remit.assign(someone, turn % 2 ? "Analyst" : "Auditor"),
  };

  const edit = (role: string) => (turn: number) => {
    const added: Grant = { permission_name: turn % 2 ? "Report:GetReport" : "Billing:GetInvoice" };
    return remit.call(`/role/${role}`, { permission_grants: [added] });
  };
  const give = async (role: string, count: number) => {
    const file = ["Email,Role", ...staff.slice(0, count).map((email) => `${email},${role}`)].join("\n");
    const { applied } = await remit.call<{ applied: boolean }>("/assignment/import", file);
    assert(applied);
  };
  return { jobs, edit, give };
}

export async function scale(database: Database) {
  const both = [];
  for (const size of SIZES) both.push(await organization(database, size));
  const [small, large] = both;
  assert(small && large);
  const rows = [];
  for (const name of Object.keys(small.jobs)) rows.push(await row(name, [small.jobs[name], large.jobs[name]]));

  const edits = (role: string) => [small.edit(role), large.edit(role)];
  rows.push(await row("Editing the base of nearly every role", edits("Employee")));
  for (const { give } of both) await give(EVERYONE, Infinity);
  rows.push(await row("Editing a role that everyone holds", edits(EVERYONE)));
  printTable([`On ${database}`, "10,000 users, 100 roles", "100,000 users, 1,000 roles", "Ratio"], rows);

  // A role of its own for each file, so that every row is a change.
  const file = (rows: number, team: string) => (turn: number) => large.give(`Team ${team}${turn}`, rows);
  const imports = [file(5_000, "001"), file(50_000, "002")];
  const imported = await row("Import among 100,000 users", imports, IMPORTS, 0);
  printTable([`On ${database}`, "5,000 rows", "50,000 rows", "Ratio"], [imported]);
}
