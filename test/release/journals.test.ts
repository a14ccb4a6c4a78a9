// Journals of version 1, as the release wrote them, merge and resume to the release's own report and CSV.
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { csvOf, observeCommand } from "./harness/commands.js";
import { inScratchFolder, pin, type Ways } from "./harness/pin.js";
import { jsonResult } from "./harness/results.js";
import { anet, IS_RECORDING, SUITE } from "./harness/subject.js";

const KINDS = "--fault set --fault seu --fault stuck --fault bridge";

const CAMPAIGNS = {
  anet: `strikes.anet --test ports ${KINDS} --branches --runs 30`,
  "anet-targets": `strikes.anet --test classes --fault seu --fault set --fault slow --fault hold --targets 'dut.*' --observe dut.y --width 20ps..80ps --multiple 2 --seed 7 --runs 18`,
  "anet-grid":
    "ring.anet --test ring -P N=3 --delays max --from 100ps --to 300ps --step 50ps --inject 'slow(q[1], 5ps)'",
  "power-pins": "pg.v --lib mini.lib --gate-delay 20ps --until 10ns --fault set --fault stuck --fault bridge --runs 24",
  "two-outputs": `qn.anet --lib mini.lib --gate-delay 20ps ${KINDS} --branches --runs 30`,
  "two-outputs-targets": "qn.v --lib mini.lib --gate-delay 20ps --until 2ns --fault seu --targets 'r.*' --runs 12",
  "timing-checks": `vend.anet --sdf vend.sdf ${KINDS} --branches --runs 36`,
};

const stored = (name: string, part: string) => join(SUITE, "journals", `${name}.${part}`);

/** Puts a stored journal into a folder, and gives the folder. */
function open(name: string, part: string, edit = (text: string) => text): string {
  mkdirSync(part);
  writeFileSync(join(part, "journal"), edit(readFileSync(stored(name, part), "utf8")));
  return part;
}

/** Cut in the middle of its last line, as by a kill, with some runs done and some not. */
function torn(text: string): string {
  const lines = text.trimEnd().split("\n");
  if (lines.length < 4) throw new Error("this journal is too short to tear");
  return text.slice(0, -Math.ceil(lines.at(-1).length / 2));
}

async function report(line: string) {
  const result = jsonResult(await anet(`${line} --json --csv runs.csv`));
  return { ...result, csv: existsSync("runs.csv") && csvOf(readFileSync("runs.csv", "utf8")) };
}

function waysOf(name: string, flags: string): Ways {
  const campaign = `campaign ${flags} --jobs 1`;
  return {
    async reference() {
      for (const [part, shard] of Object.entries({ whole: "1/1", first: "1/2", second: "2/2" })) {
        // What users have on their disks is never written anew.
        if (existsSync(stored(name, part))) continue;
        await anet(`${campaign} --shard ${shard} --out ${part}`);
        copyFileSync(join(part, "journal"), stored(name, part));
      }
      return report(campaign);
    },
    ways: {
      "merged whole": () => report(`merge ${open(name, "whole")}`),
      "resumed from a torn line": () => report(`${campaign} --out ${open(name, "whole", torn)}`),
      async "merged from a shard, and a torn one that was resumed"() {
        const resumed = await anet(`${campaign} --shard 2/2 --out ${open(name, "second", torn)} --json`);
        return resumed.exit === 0 ? report(`merge second ${open(name, "first")}`) : jsonResult(resumed);
      },
    },
  };
}

/** The first run with another class, and a checksum that fits. */
function forged(text: string): string {
  const lines = text.split("\n");
  const json = lines[2].slice(9).replace(/"class":"\w+"/, '"class":"metastable"');
  return lines.with(2, `${createHash("sha256").update(json).digest("hex").slice(0, 8)} ${json}`).join("\n");
}

const GRID = "anet-grid";
const onGrid = `campaign ${CAMPAIGNS[GRID]} --jobs 1`;

pin("journals", {
  ...Object.fromEntries(Object.entries(CAMPAIGNS).map(([name, flags]) => [name, waysOf(name, flags)])),
  "a journal's runs are not done again": () => report(`${onGrid} --out ${open(GRID, "whole", forged)}`),
  "a torn journal lacks runs": () => report(`merge ${open(GRID, "whole", torn)}`),
  "a shard alone lacks runs": () => report(`merge ${open(GRID, "second")}`),
  "runs that overlap count once": () => report(`merge ${open(GRID, "first")} ${open(GRID, "whole")}`),
  "a damaged line does not count": () =>
    report(`merge ${open(GRID, "whole", (text) => text.replace('"first":0', '"first":1'))}`),
  "a merge has a page": () => observeCommand({ line: `merge ${open(GRID, "whole")} --html out.html`, words: ["ring"] }),
  "journals of two campaigns are refused": () => report(`merge ${open(GRID, "first")} ${open("anet", "second")}`),
  "a journal of other options is refused": () => report(`${onGrid} --seed 2 --out ${open(GRID, "whole")}`),
  "the oldest journal merges": () => report(`merge '${join(SUITE, "../cli/journal-v1")}'`),
});

test.for([
  [GRID, 0],
  ["two-outputs-targets", 2],
  ["power-pins", 2],
] as const)("a new shard of %s merges with a released one only if both mean the same", async ([name, exit]) => {
  const merged = await inScratchFolder(async () => {
    await anet(`campaign ${CAMPAIGNS[name]} --jobs 1 --shard 2/2 --out fresh`);
    return (await anet(`merge ${open(name, "first")} fresh`)).exit;
  });
  expect(merged).toBe(IS_RECORDING ? 0 : exit);
});
