// Random circuits that glitch, each written both in .anet and in Verilog. Times are femtoseconds.

const LEAST_DELAY = 10_000_000;
const GREATEST_DELAY = 60_000_000;
const INPUTS = 4;
const GATES = 40;
/** The reset ends here, when even Verilog's unknown start has passed through every gate. */
export const START = 2 * GATES * GREATEST_DELAY;
export const END = START + 400 * GREATEST_DELAY;

export const FUNCTIONS = {
  and: (levels: number[]) => Number(levels.every(Boolean)),
  or: (levels: number[]) => Number(levels.some(Boolean)),
  xor: (levels: number[]) => levels.reduce((a, b) => a ^ b),
  nand: (levels: number[]) => Number(!levels.every(Boolean)),
  nor: (levels: number[]) => Number(!levels.some(Boolean)),
  xnor: (levels: number[]) => 1 - levels.reduce((a, b) => a ^ b),
  celement: ([a, b, running]: number[], own: number) => Number(running === 1 && a + b + own >= 2),
  transport: ([a]: number[]) => a,
};

export interface Gate {
  name: string;
  kind: keyof typeof FUNCTIONS;
  inputs: string[];
  rise: number;
  fall: number;
}

export interface Circuit {
  gates: Gate[];
  /** By input: the times at which it toggles, starting from 0. */
  stimulus: Record<string, number[]>;
}

export function randomCircuit(seed: number): Circuit {
  let state = BigInt(seed);
  const below = (bound: number) => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 24n) % bound;
  };
  const delay = () => LEAST_DELAY + below(GREATEST_DELAY - LEAST_DELAY);
  const stimulus: Circuit["stimulus"] = { running: [START] };
  const nets: string[] = [];
  for (let input = 0; input < INPUTS; input++) {
    const times: number[] = [];
    for (let time = START + delay(); time < END; time += 1 + below(8 * GREATEST_DELAY)) times.push(time);
    stimulus[`i${input}`] = times;
    nets.push(`i${input}`);
  }
  const earlier = (count: number) => {
    const pool = nets.slice(-12);
    return Array.from({ length: count }, () => pool.splice(below(pool.length), 1)[0]);
  };
  const kinds = Object.keys(FUNCTIONS) as Gate["kind"][];
  const gates = Array.from({ length: GATES }, (_, at): Gate => {
    // Every eighth gate feeds a later one back, once the reset is over.
    const feedsBack = at % 8 === 3;
    const kind = feedsBack ? "and" : kinds[below(kinds.length)];
    let inputs = earlier(kind === "transport" ? 1 : kind === "celement" ? 2 : 2 + below(2));
    if (feedsBack) inputs = [`g${at + 1 + below(4)}`, "running"];
    if (kind === "celement") inputs.push("running");
    nets.push(`g${at}`);
    // Wires are long, so that several edges travel on one at a time.
    const rise = kind === "transport" ? 3 * delay() + delay() : delay();
    return { name: `g${at}`, kind, inputs, rise, fall: kind === "transport" ? rise : delay() };
  });
  return { gates, stimulus };
}

function anetGate({ name, kind, inputs, rise, fall }: Gate) {
  if (kind === "transport") return `wire ${name} = ${inputs[0]} after transport(${rise}fs);`;
  const operator = { and: "&", nand: "&", or: "|", nor: "|", xor: "^", xnor: "^", celement: "" }[kind];
  const plain = `${["nand", "nor", "xnor"].includes(kind) ? "!" : ""}(${inputs.join(` ${operator} `)})`;
  const expression = kind === "celement" ? `C(${inputs[0]}, ${inputs[1]}, reset = !running)` : plain;
  return `wire ${name} = ${expression} after risefall(${rise}fs, ${fall}fs);`;
}

export function asAnet({ gates, stimulus }: Circuit) {
  const drivers = Object.entries(stimulus).map(([name, times]) => {
    const writes = times.map((time, at) => `wait ${time - (times[at - 1] ?? 0)}fs; ${name} <= ${1 - (at % 2)};`);
    return `wire ${name}; process { ${writes.join(" ")} }`;
  });
  return `test "top" {\n${[...drivers, ...gates.map(anetGate)].join("\n")}\nrun ${END}fs;\n}\n`;
}

// A C-element keeps its state on its output net, behind its delay. So the table is combinational and reads that net.
const C_ELEMENT = `primitive celement (y, a, b, running, own);
  output y; input a, b, running, own;
  table
    ? ? 0 ? : 0;
    1 1 1 ? : 1;  1 ? 1 1 : 1;  ? 1 1 1 : 1;
    0 0 ? ? : 0;  0 ? ? 0 : 0;  ? 0 ? 0 : 0;
  endtable
endprimitive`;

function verilogGate({ name, kind, inputs, rise, fall }: Gate) {
  if (kind === "transport") return `always @(${inputs[0]}) ${name} <= #${rise} ${inputs[0]};`;
  return `${kind} #(${rise}, ${fall}) (${[name, ...inputs, ...(kind === "celement" ? [name] : [])].join(", ")});`;
}

export function asVerilog({ gates, stimulus }: Circuit, vcd: string) {
  const declarations = gates.map(({ name, kind }) => `${kind === "transport" ? "reg" : "wire"} ${name};`);
  const drivers = Object.entries(stimulus).map(([name, times]) => {
    const writes = times.map((time, at) => `#(64'd${time - (times[at - 1] ?? 1)}) ${name} = ${1 - (at % 2)};`);
    return `reg ${name}; initial begin #1 ${name} = 0; ${writes.join(" ")} end`;
  });
  const control = `initial begin $dumpfile("${vcd}"); $dumpvars(1, top); #(64'd${END + 1}) $finish; end`;
  const items = [...declarations, ...drivers, ...gates.map(verilogGate), control];
  return `\`timescale 1fs/1fs\n${C_ELEMENT}\nmodule top;\n${items.join("\n")}\nendmodule\n`;
}
