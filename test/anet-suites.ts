import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { anet, ROOT } from "./support.js";

const folders = readdirSync(join(ROOT, "designs"), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => `designs/${name}`);

/** The designs that a newcomer meets first. */
export const FIRST_DESIGNS = ["muller-pipeline", "arbiter", "synchroniser", "dual-rail-transient", "darts"].map(
  (name) => `designs/${name}`,
);

export const FURTHER_DESIGNS = folders.filter((folder) => !FIRST_DESIGNS.includes(folder));

export function expectCleanPass(...paths: string[]) {
  const { status, stdout, stderr } = anet(["test", ...paths]);
  expect(stderr).toBe("");
  expect(status, stdout).toBe(0);
}
