import { expect, test } from "vitest";
import { stretchesOf } from "../../../src/report/page/stretches.js";

const trackOf = (times: ArrayLike<number>, metastable: number[] = []) => ({
  times: Float64Array.from(times),
  metastable: Float64Array.from(metastable),
  unknown: new Float64Array(),
});
const VIEW = { from: 0, to: 1e6, width: 1000 };

test("changes far apart bound one stretch each", () => {
  const stretches = stretchesOf(trackOf([250_000, 500_000]), VIEW, 2);
  expect(stretches.map(({ time, look }) => `${time} ${look}`)).toEqual(["0 steady", "250000 steady", "500000 steady"]);
  expect(stretches[1]).toMatchObject({ left: 250, right: 500 });
});

test("a glitch without width still shows", () => {
  expect(stretchesOf(trackOf([500_000, 500_000]), VIEW, 2)[1]).toMatchObject({ left: 500, right: 501, look: "busy" });
});

test("a million changes merge, and one 'm among them is not lost", () => {
  const times = Array.from({ length: 1e6 }, (_, at) => at + 1);
  const stretches = stretchesOf(trackOf(times, [700_001]), VIEW, 2);
  expect(stretches.map(({ look }) => look)).toEqual(["steady", "busy", "metastable", "busy", "steady"]);
  expect(Math.abs(stretches[2].left - 700)).toBeLessThan(4);
});
