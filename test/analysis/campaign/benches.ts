import type { Circuit } from "../../reference/circuit.js";
import { Dice, randomCircuit } from "../../reference/generator.js";
import { printCircuit } from "../../reference/print.js";

/**
 * A generated circuit under a generated bench. The bench's last act is to compare a probe with the parameter `EXPECTED`,
 * unless that is -1. The test then reports `end`, and goes on for the parameter `EXTRA`.
 */
export interface Bench {
  source: string;
  circuit: Circuit;
  probe: keyof ReturnType<typeof probesOf>;
  nets: string[];
  /** Those that hold state or have an `init`. */
  stateNets: string[];
  /** Those that a gate with a delay drives. */
  wires: string[];
  unit: number;
}

const SOURCES = ["clock", "noise", "process"];
const STATELESS = ["logic", "branch", ...SOURCES];

/** Each is a whole number that depends on another part of the run's state. */
function probesOf(net: string) {
  return {
    none: "0",
    now: "now() / 1fs",
    last: `last(${net}) / 1fs`,
    count: `count(${net})`,
    events: 'events("hazard") + events("metastable") + events("interference")',
    samples: "score",
    list: "len(seen)",
    random: "random(1000)",
  };
}

/** A bench that `isBusy` has many instants just before each answer, so that runs can rejoin there. */
export function randomBench(seed: number, isBusy = false): Bench {
  const dice = new Dice(~seed);
  const whole = randomCircuit(seed, { runts: true, mostNets: 12 });
  const unit = whole.duration / 150;
  const time = (least: number, most: number) => `${unit * dice.between(least, most)}fs`;
  // Without clocks and dated faults, a run may come back to the fault-free one's states at another time.
  const isSelfTimed = dice.chance(65);
  const inputs = [...whole.drivers.keys()].filter((net) => isSelfTimed && SOURCES.includes(whole.drivers[net].kind));
  const circuit: Circuit = {
    ...whole,
    drivers: whole.drivers.map((driver, net) => (inputs.includes(net) ? { kind: "process", writes: [] } : driver)),
    faults: isSelfTimed && dice.chance(80) ? [] : whole.faults.slice(0, 3),
    delays: dice.chance(60) ? "static" : whole.delays,
  };
  const names = circuit.drivers.map((_, net) => `n${net}`);
  const net = () => dice.pick(names);
  const probes = probesOf(dice.pick([net(), "back", "late"]));
  const probe = dice.pick(["none", "now", ...Object.keys(probes)]) as Bench["probe"];

  const steps = Array.from({ length: dice.between(6, 14) }, (_, step) => {
    const level = (step + 1) % 2;
    const writes = inputs.flatMap((input) => {
      const after = dice.chance(20) ? ` after transport(${time(1, 6)}, spacing = ${time(1, 9)})` : "";
      return step === 0 || dice.chance(60) ? `n${input} <= ${dice.between(0, 1)}${after};` : [];
    });
    const answer = dice.pick([`until back == ${level}`, `until back == ${level}`, level ? "rise(back)" : "fall(back)"]);
    const deadline = dice.chance(15) ? ` within ${time(60, 90)}` : "";
    const note = {
      samples: `score = (3 * score + (${net()} == 1)) % 1009;`,
      list: `if ${net()} == 1 { push(seen, ${step}); }`,
      random: `if ${net()} == 1 { score = 0 * random(2); }`,
    }[probe as string];
    return `go <= ${level}; wait ${answer}${deadline}; ${writes.join(" ")} wait ${time(0, 12)}; ${note ?? ""}`;
  });
  // Each remembers a glitch on `quiet` for a while, in state that no net and no event shows.
  const long = unit * dice.between(8, 14);
  const witness = dice.pick([
    `dff(quiet, back, window = ${2 * long}fs) after ${long}fs`,
    `latch(quiet, !back & far, window = ${2 * long}fs) after ${long}fs`,
    `quiet ^ back after transport(${unit}fs, spacing = ${time(8, 14)})`,
    `quiet ^ back after involution(${time(4, 9)}, ${time(4, 9)})`,
  ]);
  const bench = [
    `wire quiet = go & !go after ${unit}fs, witness = ${witness};`,
    `wire go, far = go after ${time(2, 9)}, back = far after ${time(2, 9)};`,
    `wire late = far ^ ${net()} after paths(path(far, ${time(1, 4)}), path(back, ${time(5, 9)}), ${time(2, 6)});`,
    isBusy ? `for tap in 1..48 { wire echo = far after ${Math.ceil(unit / 25)}fs * tap; }` : "",
    "var done = 0; var score = 0; var seen = [];",
    `process {\n    ${steps.join("\n    ")}`,
    `  var probe = ${probes[probe]}; report probe = probe;`,
    '  assert EXPECTED == -1 || probe == EXPECTED, "probe"; done = 1;\n  }',
    "run { wait until done; report end = now(); if EXTRA > 0fs { wait EXTRA; } }",
  ];
  const source = printCircuit(circuit, (items) => [...items.slice(0, -1), ...bench]).replace(
    'test "generated"',
    'test "generated" #(EXPECTED = -1, EXTRA = 0fs)',
  );
  const named = (isWanted: (driver: Circuit["drivers"][number]) => boolean) =>
    names.filter((_, at) => isWanted(circuit.drivers[at]));
  return {
    ...{ source, circuit, probe, unit },
    nets: [...names, "far", "back", "late"],
    stateNets: [
      ...named((driver) => !STATELESS.includes(driver.kind) || ("init" in driver && driver.init !== undefined)),
      ...(/^(dff|latch)/.test(witness) ? ["witness"] : []),
    ],
    wires: ["far", "back", ...named((driver) => driver.kind === "logic" && driver.delay.rise[0] > 0)],
  };
}
