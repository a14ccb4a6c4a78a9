import { test } from "vitest";
import { expectCleanPass, FURTHER_DESIGNS } from "../anet-suites.js";

test.each(FURTHER_DESIGNS)("the tests of %s pass without a warning", (folder) => {
  expectCleanPass(folder);
});
