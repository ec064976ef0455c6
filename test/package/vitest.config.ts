import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/package/*.package.ts"],
    globalSetup: ["test/package/project.ts"],
    testTimeout: 600_000,
  },
});
