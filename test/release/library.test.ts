// What the library declares, and what its modules and functions do under the release's own tests and proofs.
import { libraryImports, librarySignatures } from "./harness/declarations.js";
import { frozenIn, thaw } from "./harness/frozen.js";
import { pin } from "./harness/pin.js";
import { eachTest, runOf } from "./harness/runs.js";
import { api } from "./harness/subject.js";

const CALLS = {
  "std/lists": ["concat([1, 2], [3])", "flatten([[1], [], [2, 3]])", "flatten([[1], [2], [3]], 1)"],
  "std/clocking": ["[facing(2, 1), facing(1, 3)]", "convergence_skew(4, 1, 10ps, 0.001, 50ns, 20ps)"],
  "std/codes": [
    "[for w in 0..9: code_weight(w)]",
    "[block_bits(THREE_OF_SIX), block_rails(THREE_OF_SIX), code_blocks(ONE_OF_FOUR, 7), code_rails(TWO_OF_FOUR, 7)]",
    "[is_m_of_n(ONE_OF_TWO), is_m_of_n([1, 3]), is_m_of_n([1, 2, 4])]",
    "[for w in 1..13: hamming_bits(w)]",
    "hamming_bits(8, true)",
    "[for i in 0..13: hamming_position(i)]",
  ],
  "std/noc": [
    "[for p in 0..PORTS: opposite(p)]",
    "[for n in 0..6: [for p in 0..PORTS: neighbour(3, 2, n, p)]]",
    "[for n in 0..6: [ports_of(3, 2, n), link_ports(3, 2, n)]]",
    "[for n in 0..9: [hops(3, 1, n), address_of(3, n), xy_port(3, 4, n), coordinate_bits(n + 1)]]",
    "address_bits(5, 2)",
    "[for a in 0..PORTS: [for b in 0..PORTS: xy_allows(a, b)]]",
    "[make_flit(4, 9), make_flit(4, 9, head = true), make_flit(4, 9, tail = true)]",
    "[for f in [9, 25, 41]: [flit_data(4, f), is_head(4, f), is_tail(4, f)]]",
  ],
};

function valueOfCall(file: string, call: string) {
  const design = api.load("call.anet", `import "${file}"; test "call" { run { report value = ${call}; } }`);
  return JSON.stringify(api.simulate(api.elaborate(design)).run().reports.value);
}

function proofOf(netlist) {
  const { status, states, arcs, failures } = api.verify(netlist, { maxStates: 20_000 });
  const size = status === "pass" ? [`${states} states, ${arcs} arcs`] : [];
  return [status, ...size, ...failures.slice(0, 1).map(({ check, trace }) => `${check} after ${trace.length}`)].join(
    ", ",
  );
}

const casesIn = (folder: string, observe) =>
  Object.fromEntries(frozenIn(folder).map((file) => [file, () => eachTest(thaw(file), observe)]));

pin("library", {
  imports: libraryImports,
  signatures: librarySignatures,
  functions: () =>
    Object.fromEntries(
      Object.entries(CALLS).flatMap(([file, calls]) => calls.map((call) => [call, valueOfCall(file, call)])),
    ),
  ...casesIn("lib/cells/tests", (netlist) => runOf(netlist)),
  ...casesIn("lib/cells/proofs", proofOf),
});
