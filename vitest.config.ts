import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    maxWorkers: Math.max(2, availableParallelism()),
    projects: [
      {
        test: {
          name: "unit",
          include: ["tests/**/*.test.ts"],
          exclude: ["tests/interop/**"],
          isolate: false,
          testTimeout: 120_000,
        },
      },
      {
        test: {
          name: "interop",
          include: ["tests/interop/**/*.test.ts"],
          testTimeout: 300_000,
          hookTimeout: 400_000,
          maxConcurrency: 10,
        },
      },
    ],
  },
});
