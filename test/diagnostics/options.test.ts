import { expect, test } from "vitest";
import { requireKnownOptions } from "../../src/diagnostics/options.js";
import { diagnosticsOf } from "../support.js";

const refusalOf = (options: unknown) =>
  diagnosticsOf(() => requireKnownOptions(options as object, { seed: true, delays: true }));

test("known options pass", () => {
  expect([{}, { seed: 1, delays: undefined }].flatMap(refusalOf)).toEqual([]);
});

test.each([
  ["delay", "did you mean `delays`?"],
  ["toString", "expected `seed` or `delays`"],
])("the option %s is refused", (key, message) => {
  expect(refusalOf({ seed: 1, [key]: 1 })).toMatchObject([
    { code: "usage", message: `there is no option \`${key}\``, notes: [{ message }] },
  ]);
});

test.each([[null], [3], ["max"], [[]]])("%j is no object of options", (options) => {
  expect(refusalOf(options)).toMatchObject([{ code: "usage", message: "the options must be an object" }]);
});
