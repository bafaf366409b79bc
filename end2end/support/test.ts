// The fixtures. Every test has a server of its own, and fails on any error in a browser's console.

import { type BrowserContext, type Page, test as base, expect } from "@playwright/test";

import { Api } from "./api";
import { newDatabase, removeDatabase } from "./database";
import { type Login, cookiesOf, copyDemo } from "./demo";
import { Server } from "./server";

export { expect };

/** Runs a test with scripts on, and again with them off. */
export const BOTH = { tag: "@both" };

export interface Fixtures {
  /** Whether the database starts as the demo, or else empty. */
  hasDemo: boolean;
  server: Server;
  /** As the owner. */
  api: Api;
  /** Lets the browser log the refusals that a test provokes. Each status must then occur. */
  expectStatus: (...statuses: number[]) => void;
  /** Opens a browser of its own at a path: signed in, or as a stranger. */
  open: (login: Login | "stranger", path: string) => Promise<Page>;
  errors: { logged: string[]; expected: Set<number> };
}

export const hasScripts = () => test.info().project.use.javaScriptEnabled !== false;

/** Waits until the page's islands, if it has any, are live. */
export async function live(page: Page): Promise<void> {
  await page.waitForLoadState();
  if (!hasScripts()) return;
  const waiting = "html:not([data-scripts]):has(leptos-island), #editor:not([data-hydrated])";
  await expect(page.locator(waiting)).toHaveCount(0);
}

export async function visit(page: Page, path: string): Promise<void> {
  await page.goto(path);
  await live(page);
}

const statusIn = (error: string) => Number(/^Failed to load resource: .* status of (\d+)/.exec(error)?.[1]);

export const test = base.extend<Fixtures>({
  hasDemo: [true, { option: true }],

  server: async ({ hasDemo }, use, info) => {
    const database = await (hasDemo ? copyDemo() : newDatabase());
    const server = new Server(database.url);
    await server.start();
    await use(server);
    await server.stop();
    await removeDatabase(database);
    if (info.status !== info.expectedStatus) await info.attach("server output", { body: server.output });
  },

  api: ({ request, server }, use) => use(new Api(request, server)),

  errors: async ({}, use) => {
    const errors = { logged: [] as string[], expected: new Set<number>() };
    await use(errors);
    const unexpected = errors.logged.filter((error) => !errors.expected.has(statusIn(error)));
    expect(unexpected, "errors in the browser's console").toEqual([]);
    expect(new Set(errors.logged.map(statusIn)), "refusals that the browser met").toEqual(errors.expected);
  },

  expectStatus: ({ errors }, use) => use((...statuses) => statuses.forEach((status) => errors.expected.add(status))),

  open: async ({ browser, server, errors }, use) => {
    const contexts: BrowserContext[] = [];
    await use(async (login, path) => {
      const context = await browser.newContext({ baseURL: server.url });
      contexts.push(context);
      context.on("console", (message) => message.type() === "error" && errors.logged.push(message.text()));
      context.on("weberror", (error) => errors.logged.push(String(error.error())));
      if (login !== "stranger") await context.addCookies(cookiesOf(login));
      const page = await context.newPage();
      await visit(page, path);
      return page;
    });
    await Promise.all(contexts.map((context) => context.close()));
  },
});
