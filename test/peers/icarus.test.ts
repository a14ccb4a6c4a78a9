import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder, simulationOf } from "../support.js";
import { readVcd } from "../trace/vcd-reader.js";
import { asAnet, asVerilog, type Circuit, END, FUNCTIONS, randomCircuit, START } from "./random-circuit.js";

// Verilog leaves the order of the events of one instant open (IEEE 1364-2005, 11.4.2), and two races follow from that:
//  - two inputs of a gate change together, and the gate may or may not see a value between them, which would restart
//    its delay;
//  - an input changes just when the output is due, and the pulse may or may not pass.
// anet defines both. To keep clear of them, delays are drawn from fifty million values, and no gate reads a net twice.
// Feedback can still add up the same delays in two orders, so a circuit is drawn again if Icarus's own trace shows
// either race. anet's output has no say in that choice. A third race, between `always` and `initial` at time 0, is
// avoided by driving the inputs from 1 fs on, and the traces are compared from the end of a long reset.

const CIRCUITS = 30;
const DRAWS_PER_CIRCUIT = 10;

interface Wave {
  initial: number;
  edges: { time: number; level: number }[];
}

function runIcarus(circuit: Circuit) {
  const cwd = scratchFolder({ "top.v": asVerilog(circuit, "top.vcd") });
  execFileSync("iverilog", ["-o", "top.vvp", "top.v"], { cwd });
  execFileSync("vvp", ["-n", "top.vvp"], { cwd });
  const vcd = readVcd(readFileSync(join(cwd, "top.vcd"), "utf8"));
  const waves: Record<string, Wave> = {};
  for (const name of [...Object.keys(circuit.stimulus), ...circuit.gates.map((gate) => gate.name)]) {
    const changes = vcd.changes(`top/${name}`).map(([time, value]) => ({ time, level: Number(value) }));
    waves[name] = {
      initial: changes.findLast(({ time }) => time < START)?.level ?? Number.NaN,
      edges: changes.filter(({ time }) => time >= START && time <= END),
    };
  }
  return waves;
}

/** What Icarus's waves say happened at the gates. */
function survey({ gates }: Circuit, waves: Record<string, Wave>) {
  const found = { races: 0, swallowed: 0, glitches: 0, inFlightTogether: 0 };
  for (const { name, kind, inputs, rise, fall } of gates) {
    const { initial, edges } = waves[name];
    const narrow = edges.filter(({ time }, at) => at > 0 && time - edges[at - 1].time < rise + fall);
    if (kind === "transport") {
      found.inFlightTogether += edges.filter(({ time }, at) => at > 0 && time - edges[at - 1].time < rise).length;
      continue;
    }
    found.glitches += narrow.length;
    const levels = inputs.map((input) => waves[input].initial);
    const arrivals = inputs.flatMap((input, pin) => waves[input].edges.map((edge) => ({ ...edge, pin })));
    let [target, due, previous] = [initial, -1, -1];
    for (const { time, level, pin } of arrivals.sort((a, b) => a.time - b.time)) {
      if (time === previous || time === due) found.races++;
      previous = time;
      levels[pin] = level;
      const own = edges.findLast((edge) => edge.time <= time)?.level ?? initial;
      const value = FUNCTIONS[kind](levels, own);
      if (value === target) continue;
      if (value === own) found.swallowed++;
      [target, due] = [value, time + (value ? rise : fall)];
    }
  }
  return found;
}

function raceFreeCircuit(number: number) {
  for (let draw = 0; draw < DRAWS_PER_CIRCUIT; draw++) {
    const circuit = randomCircuit(number * DRAWS_PER_CIRCUIT + draw);
    const waves = runIcarus(circuit);
    const found = survey(circuit, waves);
    if (found.races === 0) return { circuit, waves, found };
  }
  throw new Error("every draw has a race");
}

test("random glitching circuits match Icarus Verilog edge for edge", () => {
  const totals = { inFlightTogether: 0, cElementEdges: 0, feedbackEdges: 0 };
  for (let number = 0; number < CIRCUITS; number++) {
    const { circuit, waves, found } = raceFreeCircuit(number);
    const simulation = simulationOf(asAnet(circuit));
    const { status, events } = simulation.run();
    for (const [name, wave] of Object.entries(waves)) {
      const { initial, trace } = simulation.signal(name);
      expect({ initial, edges: trace }, `${name} of circuit ${number}`).toEqual(wave);
    }
    expect([status, events.hazard], `circuit ${number}`).toEqual(["pass", found.swallowed]);

    expect(found.swallowed, `pulses that circuit ${number} swallows`).toBeGreaterThan(50);
    expect(found.glitches, `narrow pulses that circuit ${number} passes`).toBeGreaterThan(50);
    totals.inFlightTogether += found.inFlightTogether;
    for (const { name, kind, inputs } of circuit.gates) {
      if (kind === "celement") totals.cElementEdges += waves[name].edges.length;
      else if (inputs.includes("running")) totals.feedbackEdges += waves[name].edges.length;
    }
  }
  for (const [what, count] of Object.entries(totals)) expect(count, what).toBeGreaterThan(1000);
});
