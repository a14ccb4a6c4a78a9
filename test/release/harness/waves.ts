// Every edge of a VCD file, in a form that is short, says where a change lies, and lets a library module gain a net.
import { digest } from "./results.js";

const SPELT_OUT_EDGES = 4;

/** The levels of each variable over time, by its path below the top. */
function waveformsOf(vcd: string) {
  const [header, body = ""] = vcd.split("$enddefinitions $end");
  const byCode = new Map<string, string[]>();
  const byPath = new Map<string, string[]>();
  const scopes: string[] = [];
  for (const [, keyword, rest] of header.matchAll(/\$(scope|upscope|var)\s(.*?)\s?\$end/g)) {
    const words = rest.split(/\s+/);
    if (keyword === "scope") scopes.push(words[1]);
    else if (keyword === "upscope") scopes.pop();
    else {
      const [, , code, name] = words;
      if (!byCode.has(code)) byCode.set(code, []);
      byPath.set([...scopes.slice(1), name].join("."), byCode.get(code));
    }
  }
  let time = "0";
  for (const line of body.split("\n")) {
    if (line[0] === "#") time = line.slice(1);
    else if (line !== "" && line[0] !== "$") {
      const [level, code] = line[0] === "b" ? line.split(" ") : [line[0], line.slice(1)];
      byCode.get(code).push(`${level}@${time}`);
    }
  }
  return byPath;
}

/** A net at the top is known by its name. Inside instances, further names of a net and nets at rest do not count. */
function summarise(vcd: string, groupOf: (path: string) => string) {
  const groups = new Map<string, Map<string, string[]>>();
  const digests = new Map<string[], string>();
  for (const [path, levels] of waveformsOf(vcd)) {
    const isInside = path.includes(".");
    if (isInside && levels.length < 2) continue;
    if (!digests.has(levels)) digests.set(levels, digest(levels.join()));
    const group = groupOf(path);
    if (!groups.has(group)) groups.set(group, new Map());
    groups.get(group).set(`${isInside ? "" : path} ${digests.get(levels)}`, levels);
  }
  const texts = [...groups].map(([group, members]) => {
    const waveforms = [...members.values()];
    const edges = waveforms.reduce((sum, levels) => sum + levels.length - 1, 0);
    if (waveforms.length === 1 && edges <= SPELT_OUT_EDGES) return [group, waveforms[0].join(" ")];
    return [group, `${edges} edges, ${digest([...members.keys()].sort().join())}`];
  });
  return Object.fromEntries(texts);
}

/** One entry for each wire and each instance of the top. */
export function wavesByName(vcd: string) {
  return summarise(vcd, (path) => path.split(/[.[]/)[0]);
}

export function wavesInAll(vcd: string) {
  return summarise(vcd, () => "all").all;
}
