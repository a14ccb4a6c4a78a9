import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { anet, ROOT } from "./support.js";

const designs = readdirSync(join(ROOT, "designs"), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => `designs/${name}`);

test("all 47 conformance tests pass", () => {
  const { status, stdout } = anet(["test", "test/conformance", "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ passed: 47, failed: 0 });
  expect(status).toBe(0);
});

test.each(["lib/cells", ...designs])("the tests of %s pass without a warning", (folder) => {
  const { status, stdout, stderr } = anet(["test", folder]);
  expect(stderr).toBe("");
  expect(status, stdout).toBe(0);
});
