import { expect, test, vi } from "vitest";
import { mullerRing } from "../../bench/verify.js";
import { verifySpec } from "../../src/index.js";
import { StateSet } from "../../src/states/state-set.js";
import { anet, diagnosticsOf, scratchFolder } from "../support.js";
import { verified } from "./support.js";

const counting = (count: number, text: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => text(at)).join("");

/** A binary counter of dummies, which stops after 2^bits states. */
const counterSpec = (bits: number) => `.dummy ${counting(bits, (bit) => `t${bit} `)}\n.graph
${counting(bits, (bit) => `z${bit} t${bit}\nt${bit} o${bit}\n${counting(bit, (low) => `o${low} t${bit}\nt${bit} z${low}\n`)}`)}
.marking {${counting(bits, (bit) => `z${bit} `)}}\n.end\n`;

const COUNTER = `test "t" { wire t = !t after 1ps init 0, q[17]; q[0] = dff(!q[0], t) init 0;
  for i in 1..17 { q[i] = dff(!q[i], q[i - 1], edge = "fall") init 0; } always !q[16]; }`;

test.for([
  ["a.anet", COUNTER, '"always" fails, but its trace'],
  ["a.anet", 'test "t" { wire q[100000] = ~q after 1ps init 0; }', "(verifying|listing) the design"],
  ["a.g", counterSpec(17), '"deadlock" fails, but its trace'],
])("in a small heap, case %# ends in a located limit", ([name, text, subject]) => {
  vi.stubEnv("NODE_OPTIONS", "--max-old-space-size=64");
  const { status, stderr } = anet(["verify", name], scratchFolder({ [name]: text }));
  expect([status, stderr]).toEqual([2, expect.stringMatching(`^${name}:\\d+:\\d+: error.limit.: ${subject}`)]);
});

/** The machine seems full after so many large arrays. */
function runOutAfter(arrays: number) {
  let left = arrays;
  vi.spyOn(process.memoryUsage, "rss").mockImplementation(() => (left-- > 0 ? 0 : 2 ** 60));
}

test("a search that fills the machine's memory proves nothing, and says why", () => {
  const unknown = { status: "unknown", complete: false, outOfMemory: true };
  runOutAfter(1);
  expect(verified(mullerRing(20, 10))).toMatchObject(unknown);
  const files = {
    "a.g": `.outputs ${counting(16, (at) => `a${at} `)}\n.graph\n${counting(16, (at) => `a${at}+ a${at}-\na${at}- a${at}+\n`)}.marking {${counting(16, (at) => `<a${at}-,a${at}+> `)}}\n`,
  };
  runOutAfter(1);
  expect(verifySpec("a.g", { files })).toMatchObject(unknown);
  runOutAfter(0);
  expect(diagnosticsOf(() => verifySpec("a.g", { files }))).toMatchObject([{ code: "limit", location: { line: 2 } }]);
});

test("states of a million bits are stored in chunks that can be had", () => {
  const set = new StateSet(1 << 15);
  const state = new Int32Array(set.words);
  for (let number = 0; number < 70; number++) set.add(state.fill(number), number - 1);
  set.read(69, state);
  expect([state.at(-1), set.pathTo(69).length]).toEqual([69, 70]);
});
