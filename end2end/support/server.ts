// The real binary, on a free port, with a database of its own.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";

import { BINARY } from "./programs";

export const PASSWORD = "plum kettle orbit";

export class Server {
  url = "";
  /** All that it has printed, and its log. */
  output = "";
  private child?: ChildProcess;
  readonly env: NodeJS.ProcessEnv;

  constructor(databaseUrl: string) {
    // The developer's own settings must not reach the server.
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("REMIT_"));
    this.env = { ...Object.fromEntries(inherited), REMIT_DATABASE_URL: databaseUrl };
  }

  async start(command: "serve" | "demo" = "serve", flags: string[] = []): Promise<void> {
    const address = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const env = { ...this.env, REMIT_PASSWORD: PASSWORD };
    const args = [command, "--listen", address, "--rate-limits", "off", ...flags];
    const child = (this.child = spawn(BINARY, args, { env }));
    child.stderr.on("data", (chunk: Buffer) => (this.output += chunk.toString()));
    this.url = await new Promise((resolve, reject) => {
      let printed = "";
      child.stdout.on("data", (chunk: Buffer) => {
        this.output += chunk.toString();
        printed += chunk.toString();
        const url = /^Listening on (\S+)\n/m.exec(printed)?.[1];
        if (url) resolve(url);
      });
      child.on("error", reject);
      child.on("close", () => reject(new Error(`The server ended before it listened:\n${this.output}`)));
    });
  }

  async stop(): Promise<void> {
    if (this.child?.kill()) await once(this.child, "close");
  }

  /** On the same address, so that open pages and their logins carry on. */
  async restart(...flags: string[]): Promise<void> {
    await this.stop();
    await this.start("serve", flags);
  }

  /** Runs another command on the same database, and gives what it printed. */
  async run(...args: string[]): Promise<string> {
    const env = { ...this.env, REMIT_PUBLIC_URL: this.url };
    return (await promisify(execFile)(BINARY, args, { env })).stdout.trim();
  }
}
