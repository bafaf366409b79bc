// Cerbos, on loopback, with the demo's roles as its policies.

import { once } from "node:events";
import { mkdir, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";

import { send } from "./http";
import { Daemon, scratch, setting } from "./programs";
import { type Question, permissions } from "./questions";
import { type Condition, type Grant, ORG, type Remit, type User, type Value } from "./remit";

interface Role {
  id: string;
  name: string;
  inherited_from: string | null;
  permission_grants: Grant[];
}

interface Principal {
  id: string;
  roles: [string];
  attr: User["attributes"];
}

export type Principals = Map<string, Principal>;

const AND = " + ";

/** In Cerbos a Deny of one role does not beat an Allow of another, so it is told each combination as one role. */
export async function principals(remit: Remit, asked: Question[]): Promise<Principals> {
  const users = new Map((await remit.users()).map((user) => [user.user_id, user]));
  const all: Principals = new Map();
  for (const { user_id: id } of asked) {
    const { roles } = await remit.call<{ roles: { role_name: string; eligible?: boolean }[] }>(`/user/${id}/role/`);
    const held = new Set(roles.filter((role) => !role.eligible).map((role) => role.role_name));
    all.set(id, { id, roles: [[...held].sort().join(AND)], attr: users.get(id)?.attributes ?? {} });
  }
  return all;
}

const parts =  (permission: string) => permission.split(":") as [category: string, action: string];

function expression([attribute, condition]: [string, Condition]): string {
  const given = `R.attr.${attribute}`;
  const term = (value: Value) =>
    value === "{self_user_id}" ? "P.id" : JSON.stringify(value === "{self_org_id}" ? ORG : value);
  switch (condition.type) {
    case "Equals":
    case "NotEquals":
      return `${given} ${condition.type === "Equals" ? "==" : "!="} ${term(condition.value)}`;
    case "Range":
      return `${given} >= ${condition.min ?? Number.MIN_SAFE_INTEGER} && ${given} <= ${condition.max ?? Number.MAX_SAFE_INTEGER}`;
    case "StartsWith":
      return `(${condition.values.map((prefix) => `${given}.startsWith(${term(prefix)})`).join(" || ")})`;
    default: {
      // The demo's lists are either literals or one attribute of the holder.
      const own = /^\{self_user\.(\w+)\}$/.exec(String(condition.values[0]))?.[1];
      const among = `${given} in ${own ? `P.attr.${own}` : `[${condition.values.map(term).join(", ")}]`}`;
      return condition.type === "In" ? among : `!(${among})`;
    }
  }
}

/** One rule for each grant on the category, inherited ones included. */
function rules(category: string, roles: Role[], combinations: string[]): object[] {
  return roles.flatMap((role) => {
    const holders = combinations.filter((combination) => combination.split(AND).includes(role.name));
    const inherited = roles.find((base) => base.id === role.inherited_from)?.permission_grants ?? [];
    return [...role.permission_grants, ...inherited].flatMap(({ action, permission_name, conditions = {} }) => {
      const [of, name] = permission_name === "*" ? [category, "*"] : parts(permission_name);
      const expr = Object.entries(conditions).map(expression).join(" && ");
      const rule = { actions: [name], roles: holders, effect: action === "Deny" ? "EFFECT_DENY" : "EFFECT_ALLOW" };
      return of === category && holders.length ? [{ ...rule, condition: expr ? { match: { expr } } : undefined }] : [];
    });
  });
}

async function freeAddress(): Promise<string> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return `127.0.0.1:${port}`;
}

export async function startCerbos(remit: Remit, people: Principals): Promise<{ daemon: Daemon; url: string }> {
  const { roles } = await remit.call<{ roles: Role[] }>("/role/?return_permission_grants=true");
  const [directory, config] = [scratch("policies"), scratch("cerbos.json")];
  const combinations = [...new Set([...people.values()].map(({ roles }) => roles[0]))];
  await mkdir(directory, { recursive: true });
  for (const resource of new Set((await permissions(remit)).map(({ name }) => parts(name)[0]))) {
    const resourcePolicy = { resource, version: "default", rules: rules(resource, roles, combinations) };
    const policy = { apiVersion: "api.cerbos.dev/v1", resourcePolicy };
    await writeFile(`${directory}/${resource}.json`, JSON.stringify(policy));
  }
  const server = { httpListenAddr: await freeAddress(), grpcListenAddr: await freeAddress(), metricsEnabled: false };
  const storage = { driver: "disk", disk: { directory, watchForChanges: false } };
  await writeFile(config, JSON.stringify({ server, storage, telemetry: { disabled: true } }));

  // Like Remit, it logs no line for a check.
  const args = ["server", "--config", config, "--log-level", "warn"];
  const daemon = new Daemon(setting("BENCH_CERBOS"), args, { CERBOS_NO_TELEMETRY: "1" });
  const url = `http://${server.httpListenAddr}`;
  await daemon.until(() => send(`${url}/_cerbos/health`, {}).catch(() => undefined));
  return { daemon, url: `${url}/api/check/resources` };
}

export function cerbosBody({ user_id, permission_name, attributes }: Question, people: Principals): string {
  const [kind, action] = parts(permission_name);
  const resource = { kind, id: "1", attr: { ...attributes, org_id: ORG } };
  return JSON.stringify({ principal: people.get(user_id), resources: [{ resource, actions: [action] }] });
}
