import { defineConfig } from "vitest/config";

const tests = (suffix: string): string[] => [`{packages,plugins,apps,tools}/*/test/**/*${suffix}.test.ts`];

export default defineConfig({
  test: {
    // Built packages load as Node would load them, so tests and discovered plugins share one copy.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: { name: "unit", include: tests(""), exclude: [...tests(".browser"), ...tests(".install")] },
      },
      { extends: true, test: { name: "browser", include: tests(".browser"), fileParallelism: false } },
      {
        extends: true,
        test: { name: "install", include: tests(".install"), testTimeout: 900_000, hookTimeout: 900_000 },
      },
    ],
  },
});
