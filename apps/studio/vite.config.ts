import { defineConfig } from "vite";

export default defineConfig({
  base: "./",
  // A module worker can load plugins lazily, as the page does.
  worker: { format: "es" },
  build: { rolldownOptions: { checks: { bundlerTimings: false } } },
  preview: { host: "127.0.0.1" },
});
