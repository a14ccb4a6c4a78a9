// A clocked datapath: a 16-bit shift-register generator feeds a chain of accumulators, each a ripple-carry adder of
// delayed gates in front of flip-flops. The adders glitch. Both forms report `probe`, the last accumulator's value.
import { drawFrom } from "./draw.js";

const BITS = 16;
const PERIOD_PS = 4000;
const FLOP_PS = 50;
const SYMBOLS = { and: "&", or: "|", xor: "^" };

function build(lanes) {
  const draw = drawFrom(777);
  const gates = [];
  const flops = [];
  const gate = (kind, a, b) => {
    const out = `n${gates.length}`;
    gates.push({ kind, out, a, b, ps: 10 + draw(30) });
    return out;
  };
  const register = (lane) => Array.from({ length: BITS }, (_, bit) => `r${lane}_${bit}`);
  const generator = register(0);
  const feedback = [13, 12, 10].reduce((sum, tap) => gate("xor", sum, generator[tap]), generator[15]);
  for (const [bit, q] of generator.entries())
    flops.push({ q, d: generator[bit - 1] ?? feedback, init: bit === 0 ? 1 : 0 });
  for (let lane = 1; lane <= lanes; lane++) {
    // Rotating the addend lets the high bits of one lane stir the low bits of the next.
    const addend = register(lane - 1).map((_, bit, all) => all[(bit + 5) % BITS]);
    let carry;
    for (const [bit, q] of register(lane).entries()) {
      const half = gate("xor", q, addend[bit]);
      const generate = gate("and", q, addend[bit]);
      flops.push({ q, d: carry ? gate("xor", half, carry) : half, init: 0 });
      carry = carry ? gate("or", generate, gate("and", half, carry)) : generate;
    }
  }
  return { gates, flops, probe: `{${register(lanes).reverse().join(", ")}}` };
}

export function clocked({ lanes, cycles }) {
  const { gates, flops, probe } = build(lanes);
  const end = cycles * PERIOD_PS;
  const anet = [
    'test "clocked" {',
    `  wire clk = clock(${PERIOD_PS}ps);`,
    ...gates.map(({ kind, out, a, b, ps }) => `  wire ${out} = ${a} ${SYMBOLS[kind]} ${b} after ${ps}ps;`),
    ...flops.map(({ q, d, init }) => `  wire ${q} = dff(${d}, clk) after ${FLOP_PS}ps init ${init};`),
    `  run { wait ${end}ps; report probe = ${probe}; }`,
    "}\n",
  ];
  const verilog = () =>
    [
      "`timescale 1ps/1fs",
      `module top; reg clk = 0; always #${PERIOD_PS / 2} clk = !clk;`,
      ...flops.map(({ q, init }) => `reg ${q} = ${init};`),
      ...gates.map(({ out }) => `wire ${out};`),
      ...gates.map(({ kind, out, a, b, ps }) => `${kind} #${ps} (${out}, ${a}, ${b});`),
      ...flops.map(({ q, d }) => `always @(posedge clk) ${q} <= #${FLOP_PS} ${d};`),
      `initial begin #${end} $display("probe %0d", ${probe}); $finish; end endmodule\n`,
    ].join("\n");
  return { anet: anet.join("\n"), verilog };
}
