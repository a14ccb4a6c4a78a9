// Runs ASPIN's and DSPIN's 5 × 5 meshes at several loads, and writes designs/aspin/load.csv and load.svg. That takes
// some minutes; with --redraw it only draws load.csv again.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

process.chdir(fileURLToPath(new URL("../designs/aspin", import.meta.url)));
const { redraw } = parseArgs({ options: { redraw: { type: "boolean" } } }).values;

// `thesis` is the saturation threshold in Sheibanyrad's section 5.2.
const NETWORKS = [
  {
    name: "DSPIN",
    file: "dspin-load.anet",
    colour: "#c2570c",
    thesis: 0.34,
    loads: [0.1, 0.2, 0.26, 0.3, 0.34, 0.38, 0.44],
  },
  {
    name: "ASPIN",
    file: "load.anet",
    colour: "#1d62c4",
    thesis: 0.44,
    loads: [0.1, 0.2, 0.3, 0.36, 0.4, 0.44, 0.48, 0.52, 0.56],
  },
];
const CYCLES = 3000;
const WARMUP = 400;
const LENGTH = 16;

function measure({ name, file }, load) {
  const parameters = { COLS: 5, ROWS: 5, LENGTH, WARMUP, LOAD: load, COUNT: Math.round((load * CYCLES) / LENGTH) };
  const flags = Object.entries(parameters).flatMap(([key, value]) => ["-P", `${key}=${value}`]);
  const output = execFileSync(process.execPath, [
    "../../bin/anet.js",
    "sim",
    file,
    "--delays",
    "typ",
    "--json",
    ...flags,
  ]);
  const { latency, throughput } = JSON.parse(output).reports;
  const row = [name, load, latency.toFixed(1), throughput.toFixed(3)].join(",");
  console.log(row);
  return row;
}

const PLOT = { left: 64, right: 680, top: 44, bottom: 360, load: 0.6, latency: 250 };
const x = (load) => Math.round(PLOT.left + ((PLOT.right - PLOT.left) * load) / PLOT.load);
const y = (latency) => Math.round(PLOT.bottom - ((PLOT.bottom - PLOT.top) * latency) / PLOT.latency);
const percent = (share) => `${Math.round(share * 100)} %`;
const text = (left, top, words, style = "") => `<text x="${left}" y="${top}" ${style}>${words}</text>`;
const steps = (end, step) => Array.from({ length: Math.round(end / step) + 1 }, (_, i) => i * step);

function axes() {
  const middle = 'text-anchor="middle"';
  return [
    text(PLOT.left, 24, "5 × 5 mesh, uniform traffic, packets of 16 flits, FIFOs of 4", 'font-weight="bold"'),
    ...steps(PLOT.latency, 50).flatMap((latency) => [
      `<path d="M${PLOT.left} ${y(latency)}H${PLOT.right}" stroke="${latency === 0 ? "#444" : "#e2e2e2"}"/>`,
      text(PLOT.left - 8, y(latency) + 4, latency, 'text-anchor="end"'),
    ]),
    ...steps(PLOT.load, 0.1).map((load) => text(x(load), PLOT.bottom + 20, percent(load), middle)),
    text(x(PLOT.load / 2), PLOT.bottom + 44, "Offered load (flits per core and cycle)", middle),
    text(-y(PLOT.latency / 2), 20, "Mean latency (cycles of a core)", `${middle} transform="rotate(-90)"`),
  ];
}

function curve({ name, colour, thesis }, index, rows) {
  const points = rows.filter((row) => row[0] === name).map(([, load, latency]) => [x(load), y(latency)]);
  const legend = PLOT.top + 20 + 20 * index;
  return [
    `<g stroke="${colour}" stroke-width="2" fill="none" clip-path="url(#plot)">`,
    `<path d="M${x(thesis)} ${PLOT.top}V${PLOT.bottom}" stroke-width="1" stroke-dasharray="5 4"/>`,
    `<polyline points="${points.join(" ")}"/>`,
    ...points.map(([left, top]) => `<circle cx="${left}" cy="${top}" r="3" fill="${colour}"/>`),
    `<path d="M${PLOT.left + 12} ${legend - 4}h24"/>`,
    "</g>",
    text(PLOT.left + 44, legend, `${name}, simulated`, `fill="${colour}"`),
    text(x(thesis) + 5, PLOT.bottom - 8, `thesis: ${percent(thesis)}`, `fill="${colour}"`),
  ];
}

if (!redraw) {
  const rows = NETWORKS.flatMap((network) => network.loads.map((load) => measure(network, load)));
  writeFileSync("load.csv", ["network,load,latency,throughput", ...rows, ""].join("\n"));
}
const rows = readFileSync("load.csv", "utf8")
  .split("\n")
  .map((line) => line.split(","));
const svg = [
  '<svg xmlns="http://www.w3.org/2000/svg" width="710" height="420" font-family="sans-serif" font-size="13" fill="#222">',
  "<title>Latency against load for ASPIN and DSPIN</title>",
  '<rect width="100%" height="100%" fill="#fff"/>',
  `<clipPath id="plot"><rect y="${PLOT.top}" width="100%" height="100%"/></clipPath>`,
  ...axes(),
  ...NETWORKS.flatMap((network, index) => curve(network, index, rows)),
  "</svg>",
];
writeFileSync("load.svg", `${svg.join("\n")}\n`);
