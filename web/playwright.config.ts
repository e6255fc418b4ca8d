import { defineConfig } from "@playwright/test";

import { launchOptions } from "./scripts/browser";

export default defineConfig({
  testDir: "tests",
  forbidOnly: true,
  workers: 2,
  reporter: "list",
  // The engine may be an unoptimised build.
  timeout: 90_000,
  expect: { timeout: 30_000 },
  use: { launchOptions: launchOptions(), viewport: { width: 1280, height: 800 } },
});
