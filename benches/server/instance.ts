// One server on a database that is there already, as the long tests watch and call it.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

import { send } from "./http";
import { Daemon, run, setting } from "./programs";
import { ORG } from "./remit";

/** Runs one of the binary's other commands. */
export const command = (databaseUrl: string, ...args: string[]) =>
  run(setting("REMIT_BINARY"), [...args, "--database-url", databaseUrl]);

/** It lasts an hour. */
export const ownersToken = (databaseUrl: string) => command(databaseUrl, "token", "--org", ORG, "--user", "owner@acme.example");

export class Instance {
  private constructor(
    readonly daemon: Daemon,
    readonly url: string,
  ) {}

  static async start(databaseUrl: string, options: string[] = []): Promise<Instance> {
    const serve = ["serve", "--database-url", databaseUrl, "--listen", "127.0.0.1:0", "--rate-limits", "off"];
    // The shell tells its process id, and then becomes the server.
    const shell = ["-c", 'echo $$; exec "$0" "$@"', setting("REMIT_BINARY")];
    const daemon = new Daemon("sh", [...shell, ...serve, "--log-level", "warn", ...options]);
    return new Instance(daemon, await daemon.until(() => /^Listening on (\S+)\n/m.exec(daemon.output)?.[1]));
  }

  async residentMegabytes(): Promise<number> {
    const status = await readFile(`/proc/${/^\d+$/m.exec(this.daemon.output)?.[0] ?? ""}/status`, "utf8");
    return (Number(/^VmRSS:\s*(\d+) kB/m.exec(status)?.[1]) * 1024) / 1e6;
  }

  /** Text is sent as CSV, and anything else as JSON. Throws unless it succeeds. */
  async call<T>(bearer: string, path: string, body?: object | string, method?: string): Promise<T> {
    const [type, text] = typeof body === "object" ? ["application/json", JSON.stringify(body)] : ["text/csv", body];
    const headers = { authorization: `Bearer ${bearer}`, "content-type": type };
    return JSON.parse((await send(`${this.url}/v1/${ORG}${path}`, headers, text, undefined, method)).text || "null") as T;
  }

  async allows(bearer: string, question: object): Promise<boolean> {
    const { allowed } = await this.call<{ allowed: unknown }>(bearer, "/access/check", question);
    assert(typeof allowed === "boolean");
    return allowed;
  }

  /** Posts a form of the console that must lead on, and gives the cookies that it set. */
  async submit(path: string, fields: Record<string, string>, cookie = ""): Promise<string> {
    const headers = { origin: this.url, "content-type": "application/x-www-form-urlencoded", cookie };
    const answer = await send(this.url + path, headers, new URLSearchParams(fields).toString(), 303);
    return answer.headers["set-cookie"]?.map((line) => line.split(";")[0]).join("; ") ?? "";
  }

  signIn(login: string, password: string): Promise<string> {
    return this.submit("/sign-in", { org: ORG, email: `${login}@acme.example`, password });
  }

  async page(cookie: string, path: string): Promise<string> {
    const { text } = await send(this.url + path, { cookie }, undefined, 200);
    assert(text.includes("</html>"), `${path} is cut short.`);
    return text;
  }

  /** Stops it, shows its warnings, and throws if it logged worse. */
  async stop() {
    await this.daemon.stop();
    for (const warning of this.daemon.output.match(/^.*\bWARN\b.*$/gm)?.slice(0, 20) ?? []) console.log(warning);
    assert.doesNotMatch(this.daemon.output, /\bERROR\b|panicked/);
  }
}
