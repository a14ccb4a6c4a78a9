import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { convert, load } from "../../src/index.js";
import { scratchFolder, simulationOf } from "../support.js";

// Delays are few and small, so that events often meet in one instant, and pulses are often just as wide as a delay.

const [INPUTS, GATES, END] = [4, 40, 1500];

function randomDesign(seed: number) {
  let state = BigInt(seed);
  const below = (bound: number) => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 24n) % bound;
  };
  const pick = <Item>(items: Item[]) => items[below(items.length)];
  const inputs = Array.from({ length: INPUTS }, (_, at) => `i${at}`);
  const nets = [...inputs];
  const n = () => pick(["", "", "!"]) + pick(below(3) ? nets : inputs);
  const many = (count: number) => Array.from({ length: count }, n);
  const ps = () => `${2 + below(8)}ps`;
  const simple = () => pick([ps(), `risefall(${ps()}, ${ps()})`, `[${ps().replace("ps", "00fs")}, ${ps()}]`]);
  const after = () => {
    const paths = `paths(path(${pick(nets)}, ${simple()}), path(rise(i0), ${simple()}), path(i0, ${ps()}, when = ${n()})${pick(["", `, ${ps()}`])})`;
    const spoiling = seed % 2 ? `inertial(${ps()}, hazard = 'x)` : ps();
    return ` after ${pick([simple(), simple(), `transport(${simple()}, spacing = 2ps)`, paths, spoiling])}`;
  };
  const init = () => ` init ${below(2)}`;
  const controls = () =>
    pick(["", `, reset = ${n()} & ${n()}`, `, set = ${n()} & ${n()}, reset = ${n()} & ${n()}, to = ${below(2)}`]);
  const cell = (y: string, call: string) => `${y} = ${pick(["", "!"])}${call}${pick([after(), after(), ""])}${init()};`;
  const kinds: ((y: string) => string)[] = [
    (y) => `${y} = ${n()} & ${n()} | ${n()} ^ ${n()}${pick([after(), ""])};`,
    (y) => `${y} = (${n()} ? ${n()} : ${n()}) ^ (${many(6).join(" | ")})${after()}${init()};`,
    (y) => `${y} = ${n()} ^ (${n()} & g${below(GATES)}) after ${simple()}${init()};`,
    (y) => `${y} = atleast(4, ${many(7)}, weights = [2, 1, 1, 1, 1, 1, 1])${after()};`,
    (y) => cell(y, `C(${many(2)}${pick(["", `, plus = ${n()}`])}${controls()})`),
    // The inputs of a zero-delay loop change one at a time, or they would race.
    (y) => `${y} = delay(i0, 3fs) & i1 | ${y} & !delay(i3, 5fs)${init()};`,
    (y) => cell(y, `th(2, ${many(3)})`),
    (y) => cell(y, `latch(${n()}, ${n()}${controls()}, window = 0ps)`),
    (y) =>
      cell(
        y,
        `dff(${n()}, ${n()}${controls()}, enable = ${n()}, edge = "${pick(["rise", "fall", "both"])}", window = 0ps)`,
      ),
    (y) =>
      `rule ${n()} & i1 -> ${y}+ after ${ps()}; rule ${n()} & i2 -> ${y}+ after ${ps()}; rule ${seed % 2 ? n() : "!i1"} & !i2 -> ${y}- after ${ps()};`,
    (y) => `${y} = clock(${20 + below(20)}ps, duty = 0.3, drift = 0.01, enable = ${n()});`,
    // The second request comes at odd times, since a tie is left to chance.
    (y) =>
      `wire h${y}; {${y}, h${y}} = ${pick(["", "~"])}mutex({delay(i0, 7fs), ${pick(inputs)}}, window = 0ps) after risefall(${ps()}, ${ps()});`,
  ];
  const items = Array.from({ length: GATES }, (_, at) => {
    const item = kinds[(at + seed) % kinds.length](`g${at}`);
    nets.push(`g${at}`);
    return `wire g${at}; ${item}`;
  });
  const toggles = inputs.map(() => Array.from({ length: 100 }, () => 1 + below(30)));
  return { inputs, nets, items, toggles };
}

/** The level of each net at the end of every instant in which it has a new one, from time 0 on. */
function settled(changes: [number, string][]) {
  const last = [...new Map(changes)].filter(([time]) => time < END * 1000);
  return last.filter(([, level], at) => level !== last[at - 1]?.[1]).map(([time, level]) => `${level}@${time}`);
}

test.each([...Array(16).keys()])("written Verilog runs to the same edges in Icarus: circuit %i", (seed) => {
  const { inputs, nets, items, toggles } = randomDesign(seed);
  const module = `module Dut (in ${inputs}) {\n${items.join("\n")}\n}\n`;
  const processes = inputs.map(
    (name, at) =>
      `process { ${toggles[at].map((gap, step) => `${name} <= ${1 - (step % 2)} after ${toggles[at].slice(0, step).reduce((a, b) => a + b, gap)}ps;`).join(" ")} }`,
  );
  const simulation = simulationOf(
    `${module} test "t" { wire ${inputs}; dut: Dut(${inputs}); ${processes.join("\n")} run ${END}ps; }`,
    { delays: "typ" },
  );
  expect(simulation.run().failures).toEqual([]);

  const drivers = inputs.map(
    (name, at) =>
      `reg ${name} = 0; initial begin ${toggles[at].map((gap) => `#${gap}000 ${name} <= !${name};`).join(" ")} end`,
  );
  const probes = nets.map((net) => `always begin $strobe("${net} %0d %b", $time, dut.${net}); @(dut.${net}); end`);
  const cwd = scratchFolder({
    "dut.v": convert(load("dut.anet", module), "dut.v").text,
    "top.v": `module top; ${drivers.join("\n")} Dut dut(${inputs}); ${probes.join("\n")} initial #${END}000 $finish; endmodule`,
  });
  execFileSync("iverilog", ["-Ttyp", "-o", "top.vvp", "dut.v", "top.v"], { cwd });
  const rows = execFileSync("vvp", ["-n", "top.vvp"], { cwd, encoding: "utf8", timeout: 20_000, maxBuffer: 1 << 26 })
    .split("\n")
    .map((line) => line.split(" "));

  const ours = nets.map((net) => {
    const { initial, trace } = simulation.signal(`dut.${net}`);
    return settled([{ time: 0, level: initial }, ...trace].map(({ time, level }) => [time, String(level)]));
  });
  const theirs = nets.map((net) =>
    settled(rows.filter(([name]) => name === net).map(([, time, level]) => [+time, level])),
  );
  const differences = nets.flatMap((_, at) => {
    const from = [...ours[at], "end"].findIndex((edge, step) => edge !== (theirs[at][step] ?? "end"));
    if (from < 0) return [];
    const [a, b] = [ours, theirs].map((all) => all[at].slice(from, from + 2));
    return {
      time: Math.min(...[...a, ...b].map((edge) => +edge.slice(2))),
      what: `${items[at - INPUTS]} ours ${a}, theirs ${b}`,
    };
  });
  expect(differences.sort((a, b) => a.time - b.time)[0]?.what).toBeUndefined();
  expect(ours.flat().length).toBeGreaterThan(1000);
});

test("awkward names stay names", () => {
  const names = ["`a b`", "a_b", "`x//y`", "`/*`", '`"q`', "`é\\`", "reg", "`n$1`", "`1`"];
  const gates = names.map((name, at) => `wire ${name} = !${names[at - 1] ?? "input"} after 1ps;`);
  const source = `module \`end module\` (in input, out output) { ${gates.join(" ")} output = !${names.at(-1)} after 1ps; }`;
  const cwd = scratchFolder({
    "dut.v": convert(load("dut.anet", source), "dut.v").text,
    "top.v": `module top; reg a = 0; end_module dut(a, y); initial begin #5 a <= 1; @(y) $display("%0d %b", $time, y); end endmodule`,
  });
  execFileSync("iverilog", ["-o", "top.vvp", "dut.v", "top.v"], { cwd });
  expect(execFileSync("vvp", ["-n", "top.vvp"], { cwd, encoding: "utf8" })).toBe("10005 1\n");
});
