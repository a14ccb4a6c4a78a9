import { isInstant } from "../../cells/channel.js";
import { joined, watchMemory } from "../../diagnostics/memory.js";
import { formatTime } from "../../diagnostics/wording.js";
import { scopePrefix, signalName } from "../../netlist/names.js";
import { GateKind, holdsState, type Netlist } from "../../netlist/netlist.js";
import { CONVERSION, inputsOf, type Job, kindOf } from "./flat.js";

/** Graphviz reads entities and backslash escapes in labels. */
function quoted(...lines: string[]): string {
  const escaped = (line: string): string =>
    line
      .replace(/["\\]/g, "\\$&")
      .replaceAll("&", "&amp;")
      .replace(/\p{Cc}/gu, " ");
  return `"${lines
    .filter((line) => line !== "")
    .map(escaped)
    .join("\\n")}"`;
}

function delayOf({ channels, gates }: Netlist, gate: number): string {
  const channel = channels[gates.channel[gate]];
  if (isInstant(channel)) return "";
  const [min, max] = [Math.min(channel.riseMin, channel.fallMin), Math.max(channel.riseMax, channel.fallMax)];
  return ` ${formatTime(min)}${min === max ? "" : `..${formatTime(max)}`}`;
}

function nodeOf(netlist: Netlist, gate: number): string {
  const { gates } = netlist;
  const [path, prefix] = [signalName(netlist, gates.output[gate]) ?? "", scopePrefix(netlist, gates.scope[gate])];
  const kind = kindOf(netlist, gate);
  const shape = holdsState(netlist, gate) ? "box" : kind === "input" || kind === "process" ? "plaintext" : "ellipse";
  const label = quoted(path.startsWith(prefix) ? path.slice(prefix.length) : path, kind + delayOf(netlist, gate));
  return `n${gate} [label=${label}, shape=${shape}];`;
}

/** A node for each net with its driver, and a cluster for each instance. */
export function writeDot({ netlist, ports }: Job): string {
  const { gates, scopes } = netlist;
  const nodes = scopes.name.map((): string[] => []);
  const children = scopes.name.map((): number[] => []);
  for (let scope = 1; scope < children.length; scope++) children[scopes.parent[scope]].push(scope);
  const edges: string[] = [];
  for (let gate = 0; gate < gates.count; gate++) {
    nodes[Math.max(0, gates.scope[gate])].push(nodeOf(netlist, gate));
    const inputs = inputsOf(netlist, gates.kind[gate] === GateKind.CellOutput ? gate - 1 : gate);
    for (const input of new Set(inputs)) edges.push(`  n${input} -> n${gate};`);
  }
  for (const [at, { name, direction, nets }] of ports.entries()) {
    if (direction === "in") continue;
    nodes[0].push(`port${at} [label=${quoted(name, "output")}, shape=plaintext];`);
    for (const net of new Set(nets)) edges.push(`  n${net} -> port${at};`);
  }
  const lines = [`digraph ${quoted(netlist.name)} {`, "  rankdir=LR;"];
  const add = (line: string): void => {
    watchMemory(CONVERSION);
    lines.push(line);
  };
  const addContent = (scope: number, indent: string): void => {
    for (const node of nodes[scope]) add(indent + node);
    for (const child of children[scope]) {
      add(`${indent}subgraph cluster${child} {`);
      add(`${indent}  label=${quoted(`${scopes.name[child]}: ${scopes.module[child]}`)};`);
      addContent(child, `${indent}  `);
      add(`${indent}}`);
    }
  };
  addContent(0, "  ");
  edges.forEach(add);
  lines.push("}", "");
  return joined(lines, "\n", CONVERSION);
}
