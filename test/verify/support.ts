import { type VerifyOptions, verify } from "../../src/index.js";
import { asFile } from "../netlist/support.js";
import { netlistOf, simulationOf } from "../support.js";

export function verified(source: string, options: VerifyOptions = {}) {
  return verify(netlistOf(asFile(source)), options);
}

type Verified = ReturnType<typeof verify>;

/** Each failure as "check: a+ b-". */
export function stories({ failures }: Verified) {
  return failures.map(({ check, trace }) => [`${check}:`, ...trace.map(({ event }) => event)].join(" "));
}

/** The first check that fails when the replay is simulated. */
export function replayedCheck({ witness }: Verified) {
  return simulationOf(witness?.replay() ?? "", { maxRounds: 1000 }).run().failures[0]?.check;
}
