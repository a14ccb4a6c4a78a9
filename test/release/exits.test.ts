// Every exit status, and every diagnostic code with its severity and place.
import { once } from "node:events";
import { statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { observeCommand } from "./harness/commands.js";
import { expectedOf, pin } from "./harness/pin.js";
import { jsonResult } from "./harness/results.js";
import { anet, manifest, start } from "./harness/subject.js";

const inModule = (items: string) => `module M (in a, b, out y) { ${items} }`;

/** A source for each code that `check` gives. */
const MISTAKES = {
  import: 'import "std/absent-from-every-release";',
  syntax: inModule("y = a &;"),
  precedence: inModule("y = a == b & a;"),
  "unknown-name": inModule("y = absent;"),
  duplicate: inModule("wire c = a, c = b; y = c;"),
  circular: `const A = B; const B = A; ${inModule("y = a after A;")}`,
  argument: inModule("y = dff(a) after 1ps;"),
  type: inModule('y = a & "text";'),
  unit: inModule("y = a after 20;"),
  range: inModule("wire c[2] = 0; y = c[2];"),
  width: inModule("y = {a, b};"),
  "not-constant": inModule("wire c[a]; y = a;"),
  misplaced: inModule("y = a; run 1ns;"),
  delay: inModule("y = dff(a, b, window = 9ps) after 1ps;"),
  "multiple-drivers": inModule("y = a after 1ps; y = b after 1ps;"),
  "no-driver": inModule("wire c; y = !c;"),
  require: inModule("require false; y = a;"),
  limit: inModule("wire c[2 ** 40]; y = a;"),
};

const WARNINGS = {
  "integer-division": inModule("y = clock(1ns, drift = 1 / 512);"),
  "unknown-start": inModule("y = !y after 1ps;"),
  unused: inModule("wire c; y = a;"),
  "no-reset": inModule("y = C(a, b) after 1ps;"),
};

function check(sources: Record<string, string>) {
  const files = Object.fromEntries(Object.entries(sources).map(([code, text]) => [`${code}.anet`, text]));
  return observeCommand({ line: `check ${Object.keys(files).join(" ")} --json`, files });
}

async function interrupted(signal: NodeJS.Signals) {
  writeFileSync("a.anet", 'test "endless" { wire q = !q after 1ns init 0, busy = !busy after 10ps init 0; }');
  const { child, ended } = start("sim a.anet --until 9s --vcd out.vcd --watch q --json");
  // The waveforms grow only once the run is under way.
  while (child.exitCode === null && !(statSync("out.vcd", { throwIfNoEntry: false })?.size > 10_000))
    await setTimeout(10);
  child.kill(signal);
  const { exit, json } = jsonResult(await ended);
  return { exit, status: json.status, checks: json.failures?.map(({ check }) => check) };
}

/** No input is known to cause one, so Node is made to fail where a result is turned into JSON. */
async function internalError() {
  const sabotage = `const { stringify } = JSON;
    JSON.stringify = (value, ...rest) => {
      if ((value?.status ?? value) === "pass") throw new TypeError("broken on purpose");
      return stringify(value, ...rest);
    };`;
  writeFileSync("sabotage.cjs", sabotage);
  const { exit } = await anet("sim ring.anet --test ring --json", { NODE_OPTIONS: "--require ./sabotage.cjs" });
  return { exit };
}

/** `--queue` at a server of our own that hangs up. test/peers has the runs with a real Redis. */
async function withoutRedis(line: string) {
  let wasCalled = false;
  const server = createServer((socket) => {
    wasCalled = true;
    socket.destroy();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { exit, stderr } = await anet(`${line} --queue redis://127.0.0.1:${server.address().port}`);
  return { exit, wasCalled, code: /error\[([\w-]+)\]/.exec(stderr)?.[1] };
}

async function version(flag: string) {
  const { exit, stdout } = await anet(flag);
  return { exit, isOfThePackage: stdout.trim() === manifest.version };
}

const command =
  (line: string, files = {}) =>
  () =>
    observeCommand({ line, files });

pin("exits", {
  "0: a pass": command("sim ring.anet --test ring"),
  "0: -V": () => version("-V"),
  "0: --version": () => version("--version"),
  "0: warnings and notes": () => check(WARNINGS),
  "0: flags that mtbf accepts, to no effect": async () => {
    const { exit } = await anet("mtbf ring.anet --test ring --svg out.svg --waves --from 1ps --to 2ps --jobs 1");
    return { exit };
  },
  "0: no gate has a delay": command("check a.anet --spec join.g --json", { "a.anet": inModule("y = C(a, b) init 0;") }),
  "1: a failed check": command("sim verdicts.anet --test timeout"),
  "1: too few seeds pass": command("test verdicts.anet --filter 'some seeds' --seeds 12 --jobs 1"),
  "2: mistakes in sources": () => check(MISTAKES),
  "2: no command": command(""),
  "2: an unknown flag": command("sim ring.anet --absent-from-every-release --json"),
  "2: an unknown choice": command("sim ring.anet --test ring --delays absent --json"),
  "2: a time without a unit": command("sim ring.anet --test ring --until 5 --json"),
  "2: a missing file": command("sim absent.anet --json"),
  "2: an output that is an input": command("convert stage.v --lib cells.genlib --top stage -o stage.v --json"),
  "2: what a format cannot say": command("convert bench.anet --test traffic -o out.prs --json"),
  "2: a worker without Redis": () => withoutRedis("worker --jobs 1"),
  "2: a campaign without Redis": () => withoutRedis("campaign ring.anet --test race --runs 2"),
  "3: stopped before the end": command("sim ring.anet --test ring --until 100ps"),
  "70: an internal error": internalError,
  "130: Ctrl-C": () => interrupted("SIGINT"),
  "130: SIGTERM": () => interrupted("SIGTERM"),
  "the notes of a diagnostic and of a failure": async () => {
    const fieldsOf = (notes) =>
      Object.fromEntries(notes.flatMap(Object.entries).map(([key, value]) => [key, typeof value]));
    writeFileSync("a.anet", MISTAKES["multiple-drivers"]);
    const [diagnostic] = JSON.parse((await anet("check a.anet --json")).stdout).diagnostics;
    const [failure] = JSON.parse((await anet("sim verdicts.anet --test deadlock --json")).stdout).failures;
    return { diagnostic: fieldsOf(diagnostic.notes), failure: fieldsOf(failure.notes) };
  },
});

test("each diagnostic code of the release occurs in a case", () => {
  const recorded = JSON.stringify([expectedOf("exits"), expectedOf("commands")]);
  const codes = expectedOf("types")["exported types"].Diagnostic.code.atLeast;
  expect(
    codes.filter((code) => !recorded.includes(`"code":${code}`) && !recorded.includes(`[${JSON.parse(code)}]`)),
  ).toEqual([]);
});
