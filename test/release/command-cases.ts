// Every flag of every command, in a run whose result it changes. Recording checks that it does.
import type { CommandCase } from "./harness/commands.js";

const MODES = "--seed 6 --delays extremes --init random";
const TRAFFIC = `-P SLOW=25ps ${MODES} --hazards meta --inject 'slow(level, 170ps, at = 1ns)' --until 9ns`;
const LIBRARY = "--lib cells.genlib --sdf stage.sdf --gate-delay 20ps";
const STAGE = `stage.v --top stage ${LIBRARY}`;
const RECORDED = "--stimulus stage.vcd";
const SPEC = "--spec join.g --spec-delay 10ps..90ps";
const PICTURE = { words: ["word", "other", "A1", "B2", "C3", "D4"] };
const COUNTS = { only: ["runs", "outcomes", "checks", "seed", "delays", "endTime", "from", "to"] };
const UNTIDY = { "untidy.anet": "module  M(in a,out y){y=!a after[1ps,2ps];// why\n}\n" };
const CLOSED = `test "closed" {
  wire a = !y after [10ps, 30ps] init 0, b = !y after [10ps, 30ps] init 0, y = a & b after 20ps init 0;
  run 1ns;
}`;
const FRAGILE = `test "fragile" {
  wire busy = !busy after 10ps init 0, go = start after 100ps, index = !start after 10ps, start;
  run { wait 20ps; start <= 1; wait until go; var unit = index ? 1 : 1ns; report at = now() + unit; }
}`;
const IMPORTING = `import "./stage.v";
test "stage" { wire a = noise(200ps), b = noise(200ps), y; dut: stage(a, b, y); run { wait 3ns; report at = last(y); } }`;

const SIM = {
  "of a test": `bench.anet --test traffic ${TRAFFIC}`,
  "of a module": `join.anet --top Join ${SPEC} --until 2ns`,
  "that breaks its specification": "join.anet --top Hasty --spec join.g --until 20ns",
  "of a foreign netlist": `${STAGE} ${RECORDED} --vcd out.vcd --watch y`,
  "of several seeds": "verdicts.anet --test 'fails for some seeds' --seed 4 --seeds 12 --pass 50% --jobs 2",
  "of too few rounds": "bench.anet --test rounds --max-rounds 10",
  "with waveforms": "bench.anet --test words --vcd out.vcd --vcd-meta z",
  "with the waveforms of instances": "strikes.anet --test ports --until 150ps --vcd out.vcd",
  "with unclean levels as x": "bench.anet --test words --vcd out.vcd --vcd-meta x --watch unsure",
  "with --param": "ring.anet --test ring --param N=7 --hazards swallow --init declared --delays random",
  "with a picture": { line: "bench.anet --test words --svg out.svg --from 1.1ns --to 2.9ns --watch word", ...PICTURE },
  "with waves": { line: "bench.anet --test words --waves", ...PICTURE },
  "with a page": { line: "bench.anet --test words --html out.html", words: ["words"] },
  "that prints": { line: "verdicts.anet --test passes", words: ["edges 5"] },
  "of a script": { line: "nand.prs --script nand.cmd", words: ["10 y : 0", "24 y : 1", "y: 1"] },
};

const TEST = {
  "of every verdict": "verdicts.anet --junit out.xml",
  "with the flags of a run": `bench.anet --filter traffic ${TRAFFIC}`,
  "of several seeds": "verdicts.anet --filter 'some seeds' --seeds 12 --pass 0.5 --jobs 2",
  "of too few rounds": "bench.anet --filter rounds --max-rounds 10",
  "of a foreign netlist": { line: `a.anet ${LIBRARY}`, files: { "a.anet": IMPORTING } },
  "with a specification as monitor": { line: `a.anet ${SPEC}`, files: { "a.anet": CLOSED } },
  "with a delay for no specification": "ring.anet --filter ring --spec-delay 50ps",
  "with a stimulus, which no test takes": `ring.anet --filter ring ${RECORDED}`,
  "with waveforms": "bench.anet --filter words --vcd out.vcd --vcd-meta z --watch unsure --watch word",
  "with a picture": { line: "bench.anet --filter words --svg out.svg --from 1.1ns --to 2.9ns", ...PICTURE },
  "with waves": { line: "bench.anet --filter words --waves", ...PICTURE },
  "beside a broken file": { line: "a.anet ring.anet --filter ring --junit out.xml", files: { "a.anet": "module" } },
};

const WHY = {
  "of a test": `bench.anet y --test traffic ${TRAFFIC}`,
  "of a failed check": "causes.anet --test metastable",
  "of a contest": "causes.anet won --test contest",
  "of a cancelled event": "causes.anet pulse --test contest",
  "of a hazard": "causes.anet pulse --test contest --hazards meta --at 110ps",
  "of a fault": "causes.anet won --test contest --inject 'stuck(g, 0, at = 500ps)'",
  "of the end of a fault": "causes.anet won --test contest --inject 'stuck(g, 0, until = 500ps)'",
  "of a resolution": "cells.anet first --test 'cells that sample' --at 290ps",
  "of noise": "bench.anet other --test words",
  "of a bus": "bench.anet word --test words --at 1.5ns",
  "of a chain that repeats": "chains.anet a --test repeats",
  "of a chain that repeats, whole": "chains.anet a --test repeats --all",
  "of a long chain": "chains.anet a[70] --test long",
  "of a cycle": "ring.anet --test ring -P N=4 --cycle",
  "of no cycle": "bench.anet word --test words --cycle",
  "of a foreign netlist": `${STAGE} y ${RECORDED} --at 1.5ns`,
  "of a specification": `join.anet y --top Join ${SPEC} --at 400ps`,
  "of too few rounds": "bench.anet y --test rounds --max-rounds 10",
};

const CHECK = {
  "of a file": "strikes.anet --stats",
  "of a test": "ring.anet --test ring -P N=9 --stats",
  "of a foreign netlist": `${STAGE} --stats`,
  "of a stimulus that lacks an input": `ring.anet --top Resettable ${RECORDED}`,
  "of a specification that does not fit": "ring.anet --top Resettable --spec join.g",
  "of a delay without a use": "ring.anet --test ring --gate-delay 20ps",
  "of a module without values": { line: "a.anet", files: { "a.anet": "module M #(N) (in a[N]) {}" } },
};

const CONVERT = {
  "to JSON": "kinds.anet --output out.json -P K=2",
  "to rules": "ring.anet --test race -o out.prs",
  "to Graphviz": { line: "join.anet --top Buffered -o out.dot", words: ["both", "seen", "y"] },
  "to Verilog": {
    line: "join.anet --top Hasty -o out.v",
    readBack: `sim out.v --top Hasty ${RECORDED} --until 2.48ns --json`,
  },
  "to .anet": { line: `${STAGE} -o out.anet`, readBack: `why out.anet y ${RECORDED} --at 1.5ns --json` },
};

const MTBF = {
  "of every kind of crossing": "crossings.anet",
  "of a test": `bench.anet --test traffic ${TRAFFIC}`,
  "of a run that fails": `bench.anet --test traffic --inject 'slow(second, 7ps)' ${TRAFFIC} -P STRICT=true`,
  "of a foreign netlist": `stage.v --top crossing ${LIBRARY} ${RECORDED} --until 2.52ns`,
  "of a specification": `join.anet --top Sampler ${SPEC} --until 20ns`,
  "of too few rounds": "bench.anet --test rounds --max-rounds 10",
};

const WINDOWS = {
  "of a test": `ring.anet --test ring -P N=4 --seed 3 --delays extremes --init random --observe q[0] q[2] --targets q[1] --grace 5ps`,
  "of a foreign netlist": { line: `${STAGE} ${RECORDED} --observe y`, only: ["probability", "endTime", "grace"] },
  "of a specification": `join.anet --top Buffered ${SPEC} --until 500ps --observe y --targets a`,
  "of foreign gates": `stage.v --top stage --lib cells.genlib --gate-delay 20ps ${RECORDED} --observe y --targets a`,
  "with a page": { line: "ring.anet --test race --observe ack --html out.html", words: ["race"] },
};

const VERIFY = {
  "of every test": "ring.anet",
  "of a failure": {
    line: "ring.anet --test race -P CARELESS=true --vcd out.vcd --replay out.anet",
    readBack: "sim out.anet --json",
  },
  "of allowed hazards": "ring.anet --test race -P CARELESS=true --allow slow",
  "of forks": "ring.anet --test fork --forks",
  "of upsets": "ring.anet --test ring --upsets 1",
  "of slow gates": "ring.anet --test prompt --slow unheard",
  "from a start": "ring.anet --top Resettable --start rst=1",
  "from a reset": "ring.anet --top Resettable --reset rst=1",
  "of too many states": "ring.anet --test ring -P N=12 --max-states 5",
  "against a specification": "join.anet --top Hasty --spec join.g",
  "of a foreign netlist": `${STAGE} --spec join.g`,
  "of a delay without a use": "ring.anet --test ring --gate-delay 20ps",
  "of a signal transition graph": "join.g",
  "of a state graph": "buffer.sg",
  "of an inconsistent graph": "inconsistent.g",
  "of an unbounded graph": "unbounded.g",
  "of a graph with a choice": "choice.g",
};

const STRUCK = "strikes.anet --test classes --jobs 1 --csv out.csv";
const CAMPAIGN = {
  "of a sample": `${STRUCK} --runs 24 --targets dut.q --targets dut.kept --targets dut.spare --targets dut.y --targets level --fault set --fault seu --width 20ps..80ps --observe dut.y`,
  "on a grid": `${STRUCK} --fault slow --width 300ps --targets dut.q --from 200ps --to 1ns --step 200ps --no-fork`,
  "of lasting faults": `${STRUCK} --fault stuck --targets dut.q --targets dut.kept --targets dut.spare`,
  "of bridges": `${STRUCK} --fault bridge --targets dut.q --targets dut.spare --runs 6 --multiple 2`,
  "of setup and hold faults": `${STRUCK} --fault setup --fault hold`,
  "of crosstalk": `${STRUCK} --fault crosstalk --targets lanes[0] --targets lanes[2] --observe lanes --width [20ps,40ps]`,
  "of branches": { line: "strikes.anet --test ports --branches --step 100ps --jobs 2", ...COUNTS },
  "with the flags of a run": `bench.anet --test traffic ${TRAFFIC} --runs 8 --targets late --observe y --jobs 1`,
  "of too few rounds": "bench.anet --test rounds --max-rounds 10 --runs 2 --jobs 1",
  "of a specification": `join.anet --top Buffered ${SPEC} --until 1ns --runs 8 --targets both --observe seen --jobs 1`,
  "of runs that never end or cannot be computed": {
    line: "a.anet --fault stuck --targets go --targets index --jobs 1",
    files: { "a.anet": FRAGILE },
  },
  "of a foreign netlist": { line: `${STAGE} ${RECORDED} --targets low --runs 40 --jobs 1`, ...COUNTS },
  "of a shard": {
    line: "ring.anet --test race --runs 9 --shard 2/3 --out kept --jobs 1",
    readBack: "merge kept --json",
  },
  "with a page": { line: "ring.anet --test race --runs 2 --html out.html --jobs 1", words: ["race"], ...COUNTS },
};

const FMT = {
  "of an untidy file": { line: "untidy.anet join.anet", files: UNTIDY },
  "that only checks": { line: "untidy.anet --check", files: UNTIDY },
  "of a broken file": { line: "a.anet", files: { "a.anet": "module" } },
};

function casesOf(command: string, table: Record<string, string | CommandCase>) {
  return Object.entries(table).map(([name, entry]) => {
    const each = typeof entry === "string" ? { line: entry } : entry;
    return [`${command} ${name}`, { ...each, line: `${command} ${each.line} --json` }] as const;
  });
}

export const COMMAND_CASES: Record<string, CommandCase> = Object.fromEntries([
  ...casesOf("sim", SIM),
  ...casesOf("test", TEST),
  ...casesOf("why", WHY),
  ...casesOf("check", CHECK),
  ...casesOf("convert", CONVERT),
  ...casesOf("mtbf", MTBF),
  ...casesOf("windows", WINDOWS),
  ...casesOf("verify", VERIFY),
  ...casesOf("campaign", CAMPAIGN),
  ...casesOf("fmt", FMT),
]);
