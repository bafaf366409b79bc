// What an application would ask about the demo's users.

import { createHash } from "node:crypto";

import type { Remit, Value } from "./remit";

export interface Permission {
  name: string;
  attributes: Record<string, { type: string; suggestions?: Value[] }>;
  is_built_in: boolean;
}

export interface Question {
  user_id: string;
  permission_name: string;
  attributes: Record<string, Value>;
}

/** The application's own. */
export async function permissions(remit: Remit): Promise<Permission[]> {
  const { permissions } = await remit.call<{ permissions: Permission[] }>("/permission/");
  return permissions.filter((permission) => !permission.is_built_in);
}

/** The ids of those whose roles alone decide, because Cerbos is told of no temporary grant. */
async function plainUsers(remit: Remit): Promise<string[]> {
  const path = "/role/temporary_permission_grants/";
  const grants = await remit.call<{ temporary_permission_grants: { user_id: string }[] }>(path);
  const lent = new Set(grants.temporary_permission_grants.map((grant) => grant.user_id));
  const active = await remit.sql("SELECT id FROM users WHERE purpose IS NULL AND active = 1 ORDER BY email");
  return active.filter((id) => !lent.has(id));
}

/** Spread over all users and permissions, with every attribute given, and the same for every demo of one size. */
export async function questions(remit: Remit, count: number): Promise<Question[]> {
  const [users, catalog] = [await plainUsers(remit), await permissions(remit)];
  let draws = 0;
  const pick = <T>(items: T[]) => {
    const random = createHash("sha256").update(String(draws++)).digest().readUInt32LE();
    return items[random % items.length] as T;
  };
  return Array.from({ length: count }, () => {
    const [user_id, permission] = [pick(users), pick(catalog)];
    const values = Object.entries(permission.attributes).map(([name, { type, suggestions }]): [string, Value] => {
      // The demo's strings without suggestions hold a user's id.
      const choices = suggestions ?? (type === "boolean" ? [true, false] : [user_id, pick(users)]);
      return [name, pick(choices)];
    });
    return { user_id, permission_name: permission.name, attributes: Object.fromEntries(values) };
  });
}

export const checkBody = (question: Question) => JSON.stringify(question);
