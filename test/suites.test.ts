import { expect, test } from "vitest";
import { expectCleanPass, FIRST_DESIGNS, FURTHER_DESIGNS } from "./anet-suites.js";
import { anet } from "./support.js";

test("all 47 conformance tests pass", () => {
  const { status, stdout } = anet(["test", "test/conformance", "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ passed: 47, failed: 0 });
  expect(status).toBe(0);
});

test.each(["lib/cells", ...FIRST_DESIGNS])("the tests of %s pass without a warning", (folder) => {
  expectCleanPass(folder);
});

test("the demo of every further design passes without a warning", () => {
  expectCleanPass(...FURTHER_DESIGNS.map((folder) => `${folder}/demo.anet`));
});
