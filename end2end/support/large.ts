// A large organization, made in one request.

import type { Api, Grant } from "./api";

export const PERMISSIONS = 500;

export const category = (index: number) => `Area${Math.floor(index / 20)}`;
export const permission = (index: number) => `${category(index)}:Action${index % 20}`;

/** Adds the permissions, and these roles. */
export async function enlarge(api: Api, roles: Record<string, Grant[]>): Promise<void> {
  const attributes = { region: { type: "string" }, owner: { type: "string" }, tier: { type: "integer" } };
  await api.call("/definition", {
    version: 1,
    permissions: Array.from({ length: PERMISSIONS }, (_, index) => ({ name: permission(index), attributes })),
    roles: Object.entries(roles).map(([name, permission_grants]) => ({ name, description: name, permission_grants })),
  });
}
