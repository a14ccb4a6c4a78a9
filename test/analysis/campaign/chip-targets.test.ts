import { expect, test } from "vitest";
import { Campaign } from "../../../src/analysis/campaign/campaign.js";
import { injectionOf } from "../../../src/analysis/campaign/plan.js";
import { selectTargets } from "../../../src/analysis/campaign/targets.js";
import { elaborate, load, simulate } from "../../../src/index.js";
import { seedsToTry } from "../../seeds.js";
import { netlistOf, PS } from "../../support.js";
import { BENCH, delayOf, FORMS, filesOf, type Instance, randomInstances } from "./cell-libraries.js";

// What the chip has is read off the list of instances, before any file is written or any model is read.

function wiresOf(instances: readonly Instance[]) {
  return instances.flatMap(({ name, type, outputs }) =>
    type === "TIE" ? [] : Object.values(outputs).map((net) => ({ net, driver: name })),
  );
}

function branchesOf(instances: readonly Instance[]) {
  const pins = instances.flatMap(({ name, inputs }) =>
    Object.entries(inputs).map(([pin, net]) => ({ name, pin, net })),
  );
  const carrying = ["a", "ck", ...wiresOf(instances).map(({ net }) => net)];
  return pins
    .filter(({ net }) => carrying.includes(net) && pins.filter((other) => other.net === net).length > 1)
    .map(({ name, pin }) => `${name}.${pin} in ${name}`);
}

/** The same circuit with nothing in it but the chip's nets, and a bit behind each flip-flop's outputs. */
function plainSource(instances: readonly Instance[]) {
  const items = instances.flatMap((instance) => {
    const { name, type, outputs } = instance;
    const { A, B, D } = Object.fromEntries(
      Object.entries(instance.inputs).map(([pin, net]) => [pin, net.replace("1'b", "")]),
    );
    const after = `after ${delayOf(instance)}ps`;
    const logic = { BUF: A, INV: `!${A}`, NAND: `!(${A} & ${B})`, XOR: `${A} ^ ${B}`, TIE: "1" }[type];
    if (logic) return `wire ${outputs.Y} = ${logic} ${after};`;
    if (type === "DFF") return `wire ${outputs.Q} = dff(${D}, ck) ${after}; wire ${name} = ${outputs.Q};`;
    const shown = Object.entries(outputs).map(
      ([pin, net]) => `wire ${net} = ${pin === "Q" ? "" : "!"}${name} after 0ps;`,
    );
    return [`wire ${name} = dff(${D}, ck) ${after};`, ...shown];
  });
  return `module Top (in ck, a) { ${items.join("\n")} }\ntest "t" { ${BENCH} dut: Top(ck, a); }`;
}

test("the targets of a generated netlist are its nets, forks and flip-flops, however its cells are given", {
  timeout: 0,
}, () => {
  const types = new Set<string>();
  for (const seed of seedsToTry(12)) {
    const instances = randomInstances(seed);
    for (const { type } of instances) types.add(type);
    const flops = instances.filter(({ inputs }) => "CK" in inputs);
    for (const form of FORMS) {
      const options = filesOf(instances, form);
      const context = `seed ${seed}, ${form.library}, ${form.timing}\n${options.files?.["top.v"]}`;
      const netlist = elaborate(load("top.v", options));
      for (const patterns of [undefined, ["*"]]) {
        const { targets } = selectTargets(netlist, { targets: patterns, branches: true });
        const inputs = patterns ? ["a in ", "ck in "] : [];
        const expected = [
          ...wiresOf(instances).map(({ net, driver }) => `${net} in ${driver}`),
          ...branchesOf(instances),
          ...inputs,
        ];
        const described = targets.map(({ name, instance }) => `${name} in ${instance}`);
        expect(described.sort(), context).toEqual(expected.sort());
        const bits = targets.filter(({ holdsState }) => holdsState).map(({ instance }) => instance);
        expect(bits.sort(), context).toEqual(flops.map(({ name }) => name).sort());
      }
    }
  }
  expect(types.size).toBe(7);
});

test("a fault in a generated netlist does what it does in the same circuit without a library", { timeout: 0 }, () => {
  const classes = new Set<string>();
  for (const seed of seedsToTry(8)) {
    const instances = randomInstances(seed);
    const nets = wiresOf(instances).map(({ net }) => `dut.${net}`);
    const waves = (netlist: ReturnType<typeof netlistOf>) => {
      const simulation = simulate(netlist);
      const { events } = simulation.run();
      return events.metastable > 0 ? undefined : nets.map((net) => simulation.signal(net).trace);
    };
    const design = load("bench.anet", filesOf(instances, { library: "Liberty", timing: "cell delays" }));
    const options = {
      faults: ["set", "seu", "stuck"],
      targets: nets,
      observe: ["dut.*"],
      width: [10 * PS, 200 * PS],
      runs: 8,
    } as const;
    const campaign = new Campaign(elaborate(design), options);
    for (let run = 0; run < options.runs; run++) {
      const [strike] = campaign.plan.strikesOf(run);
      const target = strike.kind === "seu" ? { spelling: strike.target.instance } : strike.target;
      const plain = waves(netlistOf(plainSource(instances), { inject: [injectionOf({ ...strike, target })] }));
      const foreign = waves(elaborate(design, { inject: [injectionOf(strike)] }));
      // The two draw from streams of other names.
      if (plain) expect(foreign, `seed ${seed}, ${injectionOf(strike)}\n${plainSource(instances)}`).toEqual(plain);
      if (plain) classes.add(campaign.run(run).class);
    }
  }
  expect([...classes]).toEqual(expect.arrayContaining(["masked", "wrong"]));
});
