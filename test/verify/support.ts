import { type VerifyOptions, verify } from "../../src/index.js";
import { asFile } from "../netlist/support.js";
import { NS, netlistOf, simulationOf } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";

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

/** Gives a function that draws a whole number below its argument. */
export function drawsFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (bound: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** Gives the changes of a net in the witness's waveforms, each as a step and a level. */
export function waveformsOf({ witness }: Verified, top: string) {
  const pieces: Uint8Array[] = [];
  witness?.writeVcd((bytes) => pieces.push(bytes));
  const vcd = readVcd(Buffer.concat(pieces).toString());
  return (net: string) => vcd.changes(`${top}/${net}`).map(([time, level]) => [time / NS, Number(level)]);
}
