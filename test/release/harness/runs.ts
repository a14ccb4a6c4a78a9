import { withoutProse } from "./results.js";
import { api } from "./subject.js";
import { wavesInAll } from "./waves.js";

/** The text that `write` hands to its sink. */
export function written(write: (sink: (bytes: Uint8Array) => void) => void): string {
  const pieces: Buffer[] = [];
  write((bytes) => void pieces.push(Buffer.from(bytes)));
  return Buffer.concat(pieces).toString();
}

/** One run through the API, in brief: its figures and every edge. */
export function runOf(netlist, { until = undefined, waves = wavesInAll, ...options } = {}) {
  const simulation = api.simulate(netlist, { ...options, watch: [] });
  const vcd = written((sink) => {
    const stream = simulation.writeVcd(sink, { meta: "z" });
    simulation.run(until);
    stream.close();
  });
  const { status, finished, endTime, transitions, failures, events, allowed, reports, observations } =
    simulation.result();
  const counts = ({ hazard, metastable, interference }) => `${hazard} ${metastable} ${interference}`;
  return {
    run: `${finished ? status : "stopped"} at ${endTime} after ${transitions} transitions`,
    events: `${counts(events)}, allowed ${counts(allowed)}`,
    failures: failures.map(({ check, time }) => `${check} at ${time}`).join(),
    ...withoutProse({ reports, observations: observations.map(({ kind, time, net }) => ({ kind, time, net })) }),
    waves: waves(vcd),
  };
}

/** What `observe` makes of each test of a file. */
export function eachTest(file: string, observe: (netlist) => unknown, options = {}) {
  const design = api.load(file);
  const { tests } = api.contentsOf(design);
  return Object.fromEntries(
    tests.map(({ name }) => [name, observe(api.elaborate(design, { ...options, test: name }))]),
  );
}
