// Other programs, and what scripts/bench says about them.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";

const running = new Set<ChildProcess>();
// The developer's own settings must not reach a server.
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(REMIT|OTEL)_/.test(name)));

export function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run this through scripts/bench.`);
  return value;
}

/** A path in the folder that is removed after the run. */
export const scratch = (name: string) => path.join(setting("BENCH_FOLDER"), name);

export async function run(program: string, args: string[]): Promise<string> {
  return (await promisify(execFile)(program, args, { env: inherited, maxBuffer: Infinity })).stdout.trim();
}

export class Daemon {
  output = "";
  private readonly child: ChildProcess;

  constructor(program: string, args: string[], env: Record<string, string> = {}) {
    const child = (this.child = spawn(program, args, { env: { ...inherited, ...env } }));
    const keep = (text: Buffer) => (this.output += text.toString());
    child.stdout.on("data", keep);
    child.stderr.on("data", keep);
    running.add(child);
    child.on("close", () => running.delete(child));
  }

  /** Asks until `probe` has an answer. */
  async until<T>(probe: () => Promise<T | undefined> | T | undefined): Promise<T> {
    while (running.has(this.child)) {
      const answer = await probe();
      if (answer !== undefined) return answer;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    throw new Error(`${this.child.spawnfile} ended early:\n${this.output}`);
  }

  /** The most resident memory that it has had. */
  peakMegabytes = () => this.megabytes("VmHWM");

  /** What is resident now, without the pages of its program, which the system shares and can drop. */
  ownMegabytes = () => this.megabytes("RssAnon");

  private async megabytes(field: string): Promise<number> {
    const status = await readFile(`/proc/${String(this.child.pid)}/status`, "utf8");
    return (Number(new RegExp(`^${field}:\\s*(\\d+) kB`, "m").exec(status)?.[1]) * 1024) / 1e6;
  }

  stop = () => stop(this.child);
}

async function stop(child: ChildProcess) {
  if (running.has(child) && child.kill()) await once(child, "close");
}

export async function stopAll() {
  await Promise.all([...running].map(stop));
}
