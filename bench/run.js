// Runs anet and Icarus Verilog side by side: node bench/run.js [--runs N] [--scale S] [--keep DIR] [WORKLOAD…]
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { measureCampaign } from "./campaign.js";
import { measureInTurns, measureOnce } from "./measure.js";
import { mullerRing, ringStates } from "./verify.js";
import { WORKLOADS } from "./workloads.js";

const ANET = [process.execPath, fileURLToPath(new URL("../bin/anet.js", import.meta.url))];

function icarusCommand(name, { verilog, vcd }, folder) {
  const dump = 'initial begin $dumpfile("icarus.vcd"); $dumpvars; end endmodule\n';
  writeFileSync(join(folder, `${name}.v`), vcd ? verilog().replace(/endmodule\n$/, () => dump) : verilog());
  measureOnce(["iverilog", "-g2012", "-o", `${name}.vvp`, `${name}.v`], folder);
  return ["vvp", `${name}.vvp`];
}

function measureWorkload(name, { runs, scale, folder }) {
  const workload = WORKLOADS[name](scale);
  const { file = `${name}.anet`, flags = [], vcd, command = "sim" } = workload;
  if (workload.anet) writeFileSync(join(folder, file), workload.anet);
  const ours = [...ANET, command, file, "--json", ...flags, ...(vcd ? ["--vcd", "anet.vcd"] : [])];
  const isStartUp = name === "ten-lines";
  const rival = isStartUp ? [process.execPath, "-e", ""] : workload.verilog && icarusCommand(name, workload, folder);
  const [anet, other] = measureInTurns(rival ? [ours, rival] : [ours], folder, isStartUp ? 5 * runs : runs);
  const { transitions = 0, reports } = JSON.parse(anet.stdout);
  const measured = { ...anet, transitions, rate: transitions / anet.seconds };
  if (vcd) measured.vcdMegabytes = statSync(join(folder, "anet.vcd")).size / 2 ** 20;
  if (isStartUp) return { ...measured, bareNode: other };
  const probe = other && Number(/probe (\d+)/.exec(other.stdout)?.[1]);
  if (other && probe !== reports.probe)
    throw new Error(`${name}: anet's probe is ${reports.probe}, and Icarus's ${probe}`);
  return { ...measured, icarus: other };
}

/** By name: the stages and edges of the ring that `anet verify` explores. */
const RINGS = { verify: [24, 12], "verify-huge": [28, 12] };

function measureVerification(name, { runs, folder }) {
  const [stages, edges] = RINGS[name];
  const expected = ringStates(stages, edges);
  writeFileSync(join(folder, `${name}.anet`), mullerRing(stages, edges));
  const command = [...ANET, "verify", `${name}.anet`, "--json", "--max-states", String(expected)];
  const [{ seconds, megabytes, stdout }] = measureInTurns([command], folder, name === "verify" ? runs : 1);
  const { states } = JSON.parse(stdout);
  if (states !== expected) throw new Error(`${name}: ${states} states, where the ring has ${expected}`);
  const memory = megabytes === undefined ? "" : ` and ${megabytes.toFixed(0)} MB`;
  const rate = (states / seconds / 1e6).toFixed(2);
  return `a ring of ${stages} stages is verified in ${seconds.toFixed(1)} s${memory}: ${states.toLocaleString("en-US")} states, ${rate} M/s`;
}

function row(cells) {
  console.log(`| ${cells.map((cell, at) => (at === 0 ? cell.padEnd(16) : cell.padStart(11))).join(" | ")} |`);
}

function printMeasured(name, { transitions, seconds, rate, megabytes, icarus }) {
  const fixed = (value, digits) => value?.toFixed(digits) ?? "";
  const ratio = icarus ? `${fixed(icarus.seconds / seconds, 1)}×` : "";
  row([
    name,
    transitions.toLocaleString("en-US"),
    fixed(seconds, 2),
    fixed(rate / 1e6, 1),
    fixed(megabytes, 0),
    fixed(icarus?.seconds, 2),
    fixed(icarus?.megabytes, 0),
    ratio,
  ]);
}

/** What each comparison needs, and how it reads. */
const COMPARISONS = [
  [["jitter", "small"], (a, b) => `jitter takes ${(a.seconds / b.seconds).toFixed(2)}× the time of small`],
  [["huge", "huge-tenth"], (a, b) => `huge takes ${(a.seconds / b.seconds).toFixed(1)}× the time of a tenth of it`],
  [
    ["vcd", "vcd-tenth"],
    (a, b) =>
      `a VCD of ${a.vcdMegabytes.toFixed(0)} MB takes ${(a.megabytes / b.megabytes).toFixed(2)}× the memory of one of ${b.vcdMegabytes.toFixed(0)} MB`,
  ],
  [
    ["darts", "small"],
    (a, b) =>
      `DARTS makes ${(a.rate / (b.transitions / b.icarus.seconds)).toFixed(2)}× the transitions per second of Icarus on small`,
  ],
  [
    ["delays-wide", "delays-narrow"],
    (a, b) => `with delays from 1 fs to 1 ms, a transition costs ${(b.rate / a.rate).toFixed(2)}× as much`,
  ],
  [
    ["instant-million", "instant-thousand"],
    (a, b) =>
      `with a million events per instant, a transition costs ${(b.rate / a.rate).toFixed(2)}× as much as with a thousand`,
  ],
  [["ten-lines"], (a) => `ten lines answer ${(a.seconds - a.bareNode.seconds).toFixed(3)} s after bare Node would`],
];

const { values, positionals } = parseArgs({
  options: {
    runs: { type: "string", default: "3" },
    scale: { type: "string", default: "1" },
    keep: { type: "string" },
  },
  allowPositionals: true,
});
const options = { runs: Number(values.runs), scale: Number(values.scale) };
const known = [...Object.keys(WORKLOADS), "campaign", ...Object.keys(RINGS)];
const names = positionals.length > 0 ? positionals : known;
if (names.some((name) => !known.includes(name)) || !(options.runs >= 1 && options.scale > 0)) {
  console.error(`usage: npm run bench -- [--runs N] [--scale S] [--keep DIR] [${known.join("|")}]…`);
  process.exit(2);
}
const folder = values.keep ? resolve(values.keep) : mkdtempSync(join(tmpdir(), "anet-bench-"));
mkdirSync(folder, { recursive: true });
try {
  const icarusVersion = measureOnce(["iverilog", "-V"], folder).stdout.split("\n")[0];
  console.log(
    `${cpus()[0].model}, ${cpus().length} cores; Node ${process.version}; ${icarusVersion}; medians of ${options.runs}\n`,
  );
  row(["workload", "transitions", "anet s", "M/s", "anet MB", "Icarus s", "Icarus MB", "speed-up"]);
  row(["-".repeat(16), ...new Array(7).fill(`${"-".repeat(10)}:`)]);
  const results = {};
  for (const name of names.filter((each) => each in WORKLOADS)) {
    results[name] = measureWorkload(name, { ...options, folder });
    printMeasured(name, results[name]);
  }
  console.log();
  for (const [needed, describe] of COMPARISONS) {
    if (needed.every((name) => results[name])) console.log(`- ${describe(...needed.map((name) => results[name]))}`);
  }
  if (names.includes("campaign")) console.log(`- ${measureCampaign(options.scale)}`);
  for (const name of names.filter((each) => each in RINGS))
    console.log(`- ${measureVerification(name, { ...options, folder })}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  if (!values.keep) rmSync(folder, { recursive: true });
}
