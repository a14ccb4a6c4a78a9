import { expect, test } from "vitest";
import { simulationOf } from "../support.js";

test("a deadlock lists first the chain that `run` waits for, through gates, processes, handlers and variables", () => {
  const source = `test "t" {
    wire one = 1, never = 0, relay; var done = 0;
    wire idle = C(one, never) after 1ps init 0;
    process { wait until idle; }
    wire cause = C(one, never) after 1ps init 0;
    on rise(cause) { relay <= 1; }
    wire late = relay after 1ps; wire joined = C(one, late) after 1ps init 0;
    process { wait until joined; done = 1; }
    run { wait until done; }
  }`;
  const [{ notes }] = simulationOf(source).run().failures;
  expect(notes.map(({ location }) => location?.line)).toEqual([9, 8, 7, 5, 4, 3]);
});
