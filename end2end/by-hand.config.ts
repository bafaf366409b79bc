// For scripts/screenshots and bench/typing, which share the tests' fixtures but are not tests.

import { defineConfig } from "@playwright/test";

import tests from "./playwright.config";

export default defineConfig({ ...tests, testDir: ".", testMatch: "{bench,screenshots}/*.ts", projects: undefined });
