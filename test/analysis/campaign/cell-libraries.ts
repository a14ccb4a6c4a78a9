// One small cell library in the forms that foundries ship, and generated netlists of its cells.
import type { LoadOptions } from "../../../src/index.js";
import { Dice } from "../../reference/generator.js";

const pins = (names: string) => `pin (${names}) { direction : input; }`;
const out = (name: string, formula: string) => `pin (${name}) { direction : output; function : "${formula}"; }`;
const cell = (name: string, body: string) =>
  `cell (${name}) { pg_pin (VPWR) { pg_type : primary_power; } pg_pin (VGND) { pg_type : primary_ground; } ${body} }`;
const FF = 'ff (IQ, IQN) { clocked_on : "CK"; next_state : "D"; }';

export const LIBERTY = `library (small) {
  ${cell("BUF", `${pins("A")} ${out("Y", "A")}`)}
  ${cell("INV", `${pins("A")} ${out("Y", "!A")}`)}
  ${cell("NAND", `${pins("A, B")} ${out("Y", "!(A B)")}`)}
  ${cell("XOR", `${pins("A, B")} ${out("Y", "A ^ B")}`)}
  ${cell("TIE", out("Y", "1"))}
  ${cell("DFF", `${FF} ${pins("D, CK")} ${out("Q", "IQ")}`)}
  ${cell("DFFQN", `${FF} ${pins("D, CK")} ${out("Q", "IQ")} ${out("QN", "IQN")}`)}
}`;

/** Each cell wraps a base model, whose outputs pass a test of the supplies. */
function model(name: string, inputs: string[], outputs: string[], body: string) {
  const ports = [...outputs.map((pin) => `output ${pin}`), ...[...inputs, "VPWR", "VGND"].map((pin) => `input ${pin}`)];
  const names = [...outputs, ...inputs, "VPWR", "VGND"].join(", ");
  const powered = outputs.map(
    (pin) => `wire good_${pin}; powered (good_${pin}, raw_${pin}, VPWR, VGND); buf (${pin}, good_${pin});`,
  );
  return `\`celldefine
module ${name}_base (${ports.join(", ")}); ${body} ${powered.join(" ")} endmodule
module ${name} (${ports.join(", ")}); ${name}_base base (${names}); endmodule
\`endcelldefine`;
}

const STORAGE = `reg notifier; wire late_D, late_CK, state; flop (state, late_D, late_CK, notifier); buf (raw_Q, state);
  specify $setuphold(posedge CK, D, 0, 0, notifier, , , late_CK, late_D); endspecify`;

export const MODELS = `\`timescale 1ps / 1ps
primitive powered (y, a, high, low); output y; input a, high, low; table 0 1 0 : 0; 1 1 0 : 1; endtable endprimitive
primitive flop (q, d, ck, n); output q; input d, ck, n; reg q;
  table 0 (01) ? : ? : 0; 1 (01) ? : ? : 1; ? (?0) ? : ? : -; * ? ? : ? : -; ? ? * : ? : x; endtable
endprimitive
${model("BUF", ["A"], ["Y"], "buf (raw_Y, A);")}
${model("INV", ["A"], ["Y"], "not (raw_Y, A);")}
${model("NAND", ["A", "B"], ["Y"], "and (both, A, B); not (raw_Y, both);")}
${model("XOR", ["A", "B"], ["Y"], "xor (raw_Y, A, B);")}
${model("TIE", [], ["Y"], "pullup (raw_Y);")}
${model("DFF", ["D", "CK"], ["Q"], STORAGE)}
${model("DFFQN", ["D", "CK"], ["Q", "QN"], `${STORAGE} not (raw_QN, state);`)}
`;

export interface Instance {
  name: string;
  type: string;
  /** By pin: a net, or `1'b1`. */
  inputs: Record<string, string>;
  outputs: Record<string, string>;
}

/** Flip-flops on one clock, and logic that reads the input `a`, their outputs and earlier logic. */
export function randomInstances(seed: number): Instance[] {
  const dice = new Dice(seed);
  const flops = dice.several(1, 3, () => dice.pick([["Q"], ["Q", "QN"], ["Q", "QN"], ["QN"]]));
  const nets = ["a", ...flops.flatMap((shown, at) => shown.map((pin) => `${pin.toLowerCase()}${at}`))];
  const logic = dice
    .several(2, 7, () => dice.pick(["BUF", "INV", "NAND", "NAND", "XOR", "XOR", "TIE"]))
    .map((type, at): Instance => {
      const read = type === "TIE" ? [] : type === "BUF" || type === "INV" ? ["A"] : ["A", "B"];
      const inputs = Object.fromEntries(read.map((pin) => [pin, dice.chance(10) ? "1'b1" : dice.pick(nets)]));
      nets.push(`n${at}`);
      return { name: `g${at}`, type, inputs, outputs: { Y: `n${at}` } };
    });
  const storage = flops.map((shown, at) => ({
    name: `r${at}`,
    type: shown.includes("QN") ? "DFFQN" : "DFF",
    inputs: { D: dice.pick(nets), CK: "ck" },
    outputs: Object.fromEntries(shown.map((pin) => [pin, `${pin.toLowerCase()}${at}`])),
  }));
  return dice.shuffled([...logic, ...storage]);
}

/** The same on every output of the cell. In picoseconds. */
export const delayOf = ({ type }: Instance) => (type.startsWith("DFF") ? 100 : 30);

/** The top's output ports. Cells read some of them too. */
function outputsOf(instances: readonly Instance[]) {
  return instances.flatMap(({ outputs }) => Object.values(outputs)).filter((_, at) => at % 2 === 0);
}

function sdfOf(instances: readonly Instance[], hasWires: boolean) {
  const drivers = new Map(
    instances.flatMap(({ name, outputs }) => Object.entries(outputs).map(([pin, net]) => [net, `${name}/${pin}`])),
  );
  const wires = instances.flatMap(({ name, inputs }) =>
    Object.entries(inputs).flatMap(([pin, net]) =>
      net === "1'b1" ? [] : `(INTERCONNECT ${drivers.get(net) ?? net} ${name}/${pin} (3))`,
    ),
  );
  for (const net of outputsOf(instances)) wires.push(`(INTERCONNECT ${drivers.get(net)} ${net} (5))`);
  const cells = instances.flatMap((instance) => {
    const { name, type, inputs } = instance;
    const isFlop = "CK" in inputs;
    const outputs = type === "DFFQN" ? ["Q", "QN"] : [isFlop ? "Q" : "Y"];
    const paths = (isFlop ? ["(posedge CK)"] : Object.keys(inputs)).flatMap((from) =>
      outputs.map((to, at) => `(IOPATH ${from} ${to} (${delayOf(instance) + (hasWires ? 10 * at : 0)}))`),
    );
    const checks = isFlop && hasWires ? "(TIMINGCHECK (SETUPHOLD D (posedge CK) (40) (10)))" : "";
    return type === "TIE"
      ? []
      : `(CELL (CELLTYPE "${type}") (INSTANCE ${name}) (DELAY (ABSOLUTE ${paths.join(" ")})) ${checks})`;
  });
  const top = hasWires ? `(CELL (CELLTYPE "top") (INSTANCE) (DELAY (ABSOLUTE ${wires.join(" ")})))` : "";
  return `(DELAYFILE (DIVIDER /) (TIMESCALE 1ps)\n${top}\n${cells.join("\n")})`;
}

export const FORMS = ["Liberty", "Verilog models"].flatMap((library) =>
  ["no SDF", "cell delays", "wires and checks"].map((timing) => ({ library, timing })),
);

/** What loads `bench.anet`, whose test runs the instances as the module `top`, or else `top.v` alone. */
export function filesOf(instances: readonly Instance[], { library, timing }: (typeof FORMS)[number]): LoadOptions {
  const lines = instances.map(({ name, type, inputs, outputs }) => {
    const connections = Object.entries({ ...outputs, ...inputs, VPWR: "VPWR", VGND: "VGND" });
    return `  ${type} ${name} (${connections.map(([pin, net]) => `.${pin}(${net})`).join(", ")});`;
  });
  const files = {
    "top.v": `module top (input ck, a, VPWR, output ${outputsOf(instances).join(", ")});\n  supply0 VGND;\n${lines.join("\n")}\nendmodule`,
    "bench.anet": `import "./top.v";\ntest "t" { ${BENCH} dut: top(ck, a, 1); }`,
    "cells.lib": LIBERTY,
    "cells.v": MODELS,
    "top.sdf": sdfOf(instances, timing === "wires and checks"),
  };
  const libraries = [library === "Liberty" ? "cells.lib" : "cells.v"];
  return { files, libraries, ...(timing === "no SDF" ? { gateDelay: 30_000 } : { sdf: ["top.sdf"] }) };
}

export const BENCH = "wire ck = clock(1ns, phase = 500ps), a = clock(3ns); run 6ns;";
