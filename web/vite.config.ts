import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let the page lie in any folder of a server.
  base: "./",
  build: { modulePreload: false, chunkSizeWarningLimit: 600, license: { fileName: "licences.md" } },
});
