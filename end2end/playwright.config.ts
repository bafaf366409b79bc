import { defineConfig } from "@playwright/test";

import { POSTGRES } from "./support/database";
import { chromium } from "./support/programs";

const UNWANTED = [
  // A full Chromium draws its address bar as web pages and replaces frames on each load, at much cost in time.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "RenderDocument", "SpareRendererForSitePerProcess"],
  // This list replaces Playwright's own, of which these keep the browser steady and off the network.
  ...["AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "PaintHolding", "HttpsUpgrades"],
  ...[
    "AimEnabled",
    "LensOverlay",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PreconnectToSearch",
  ],
];

const ON_SQLITE = [{ name: "scripts-on" }, { name: "scripts-off", grep: /@both/, use: { javaScriptEnabled: false } }];
// The main paths. The Rust tests hold everything else against both databases.
const ON_POSTGRES = [
  { name: "postgres", grep: /@both/, testMatch: "{story,sign-in,roles,assign,groups,requests,reviews,audit}.spec.ts" },
];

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
    launchOptions: { executablePath: chromium(), args: [`--disable-features=${UNWANTED.join(",")}`] },
    viewport: { width: 1280, height: 900 },
    timezoneId: "UTC",
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
  },
  projects: POSTGRES ? ON_POSTGRES : ON_SQLITE,
});
