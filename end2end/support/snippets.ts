// Runs programs as a developer would who has copied them from a page. Each gives what it printed.

import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readdir, rm, stat, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";

import type { Page } from "@playwright/test";

import { BINARY } from "./programs";

const HOME = path.join(import.meta.dirname, "..");
/** What the build of the binary has left, so that the Rust program compiles nothing but itself. */
const CRATES = path.join(path.dirname(BINARY), "deps");

export type Language = "curl" | "Python" | "TypeScript" | "Rust";

export class Workbench {
  private constructor(
    private readonly folder: string,
    private readonly key: string,
  ) {}

  /** Its folder lies under this package, whose modules a TypeScript program can therefore import. */
  static async with<T>(key: string, use: (bench: Workbench) => Promise<T>): Promise<T> {
    const parent = path.join(HOME, "test-results");
    await mkdir(parent, { recursive: true });
    const folder = await mkdtemp(path.join(parent, "bench-"));
    try {
      return await use(new Workbench(folder, key));
    } finally {
      await rm(folder, { recursive: true });
    }
  }

  write(name: string, text: string): Promise<void> {
    return writeFile(path.join(this.folder, name), text);
  }

  /** One of this package's tools. */
  tool(name: string, ...args: string[]): Promise<string> {
    return this.exec(path.join(HOME, "node_modules/.bin", name), ...args);
  }

  async run(language: Language, code: string): Promise<string> {
    switch (language) {
      case "curl":
        return this.exec("sh", "-c", code);
      case "Python":
        await this.write("check.py", code);
        return this.exec("python3", "check.py");
      case "TypeScript":
        await this.write("check.mts", code);
        await this.tool("tsc", ..."--strict --skipLibCheck --target es2023 --module nodenext --types node check.mts".split(" "));
        return this.exec(process.execPath, "check.mjs");
      case "Rust": {
        await this.write("check.rs", code);
        const crates = await Promise.all(["ureq", "serde_json"].map(async (name) => `--extern=${name}=${await library(name)}`));
        await this.exec("rustc", "--edition=2024", "-Dwarnings", "-L", `dependency=${CRATES}`, ...crates, "check.rs");
        return this.exec(path.join(this.folder, "check"));
      }
    }
  }

  private async exec(program: string, ...args: string[]): Promise<string> {
    // The server is on this machine, so the developer's proxy has no part in it.
    const inherited = Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name));
    const env = { ...Object.fromEntries(inherited), REMIT_KEY: this.key };
    try {
      return (await promisify(execFile)(program, args, { cwd: this.folder, env })).stdout.trim();
    } catch (cause) {
      // The message has only stderr, and tsc complains on stdout.
      throw new Error(`${String(cause)}\n${(cause as { stdout?: string }).stdout ?? ""}`, { cause });
    }
  }
}

/** The newest build of a crate. */
async function library(crate: string): Promise<string> {
  const names = (await readdir(CRATES)).filter((name) => name.startsWith(`lib${crate}-`) && name.endsWith(".rlib"));
  const files = names.map((name) => path.join(CRATES, name));
  const dated = await Promise.all(files.map(async (file) => ({ file, at: (await stat(file)).mtimeMs })));
  const [newest] = dated.sort((a, b) => b.at - a.at);
  if (!newest) throw new Error(`${CRATES} has no ${crate}. REMIT_BINARY must be where cargo built it.`);
  return newest.file;
}

/** Opens that language's part of the page, and gives its program. */
export async function snippet(page: Page, language: Language): Promise<string> {
  const code = page.locator(`#snippet-${language.toLowerCase()}`);
  if (!(await code.isVisible())) await page.locator("summary", { hasText: language }).click();
  return code.innerText();
}
