import { defineConfig } from "@playwright/test";

import { chromium } from "./support/programs";

export default defineConfig({
  testDir: "tests",
  globalSetup: "./support/demo.ts",
  forbidOnly: true,
  workers: 1,
  // Generous, so that a loaded machine is slow and not red.
  timeout: 180_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    launchOptions: { executablePath: chromium() },
    viewport: { width: 1280, height: 900 },
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
  },
  projects: [
    { name: "scripts-on" },
    { name: "scripts-off", grep: /@both/, use: { javaScriptEnabled: false } },
  ],
});
