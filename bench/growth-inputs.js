// Inputs of any size `n`, each long in one way only. Each gives its files and the arguments of one command.

const repeat = (n, part, between = "\n") => Array.from({ length: n }, (_, at) => part(at)).join(between);
const chain = (n, part, operator) => repeat(n, part, ` ${operator} `);

const anet = (command, text, ...flags) => ({ files: { "a.anet": text }, args: [command, "a.anet", ...flags] });
const items = (text, before = "") => anet("sim", `${before}\ntest "t" {\n${text}\nrun 1ps;\n}`);
const run = (text, before = "") => anet("sim", `${before}\ntest "t" { run {\n${text}\n} }`);
const verilog = (text) => ({ files: { "a.v": text }, args: ["check", "a.v"] });
const withLibrary = (name, library, netlist) => ({
  files: { [name]: library, "a.v": netlist },
  args: ["check", "a.v", "--lib", name],
});

const sweep = (n) => `for n in 0..${n} { test "t" { wire a = 0; run 1ps; } }`;
const written = (n, body = "run 1ps;", between) => repeat(n, (at) => `test "t${at}" { wire a = 0; ${body} }`, between);
const FAILING = "run { wait 1ps; assert a; }";
const ONE = ["--jobs", "1"];
const fill = (n) => `var l = []; for i in 0..${n} { push(l, i); }`;
const cells = (n) =>
  `module top(input a, output [${n}:0] y);\n${repeat(n, (at) => `c${at} u${at}(.A(a), .Y(y[${at}]));`)}\nendmodule`;

/** By name: the smaller size, and the input. */
export const GROWING = {
  // Tests and modules in one file
  "tests-sweep": [5000, (n) => anet("test", sweep(n), ...ONE)],
  "tests-written": [5000, (n) => anet("test", written(n), ...ONE)],
  "tests-threads": [5000, (n) => anet("test", written(n), "--jobs", "3")],
  "tests-check": [5000, (n) => anet("check", written(n))],
  "tests-reports": [5000, (n) => anet("test", written(n), ...ONE, "--json", "--junit", "a.xml", "--filter", "t")],
  "tests-failing": [2500, (n) => ({ ...anet("test", written(n, FAILING), ...ONE), status: 1 })],
  "tests-one-line": [2500, (n) => ({ ...anet("test", written(n, FAILING, " "), "--jobs", "3"), status: 1 })],
  "tests-table": [
    2500,
    (n) =>
      anet(
        "test",
        `const V = [for i in 0..${n}: random(9)]; for n in 0..${n} { test "t" { run V[n] * 1ps; } }`,
        ...ONE,
      ),
  ],
  "tests-constants": [
    2500,
    (n) =>
      anet(
        "test",
        repeat(n, (at) => `const K${at} = 1ps; test "t${at}" { run K${at}; }`),
        ...ONE,
        "-P",
        "K0=2ps",
      ),
  ],
  modules: [
    5000,
    (n) =>
      anet(
        "check",
        repeat(n, (at) => `module M${at}(in a, out y) { y = !a after 1ps; }`),
      ),
  ],
  imports: [
    1000,
    (n) => {
      const files = Array.from({ length: n }, (_, at) => [
        `f${at}.anet`,
        `import "./f${(at + 1) % n}"; const K${at} = 1;`,
      ]);
      return { files: Object.fromEntries(files), args: ["check", "f0.anet"] };
    },
  ],

  // Lists
  pop: [500_000, (n) => run(`${fill(n)} while len(l) > 0 { var x = pop(l); wait 1ps; }`)],
  queue: [
    250_000,
    (n) => run(`${fill(n)} for i in 0..${n} { push(l, pop(l) + l[0] - l[len(l) - 1] & 255); wait 1ps; }`),
  ],
  "inner-queue": [
    250_000,
    (n) =>
      run(`${fill(n)} var m = [l]; while m[0] != [] { m[0][0] = head(m[0]); pop(m[0]); }`, "fn head(q) = q[0:0][0];"),
  ],
  elements: [500_000, (n) => run(`${fill(n)} for x in l { l[x] = l[x / 2] + 1; }`)],
  "constant-list": [
    50_000,
    (n) => items(`for i in 0..len(L) { wire w = L[i] & 1; }`, `const L = [for i in 0..${n}: i];`),
  ],
  family: [
    20_000,
    (n) => items(`for i in 0..${n} { wire w = 0; } for i in 0..${n} { wire v = !w[(i + 1) % len(w)]; }`),
  ],

  // Long bodies
  variables: [10_000, (n) => run(`var v = 0; ${repeat(n, (at) => `var v${at} = abs(v);`)}`)],
  statements: [10_000, (n) => run(`var v = 0; ${repeat(n, () => "v = v + 1; wait 1ps;")}`)],
  loops: [2000, (n) => items(repeat(n, (at) => `for i in 0..100 { wire w${at} = 0; }`))],
  ports: [
    20_000,
    (n) =>
      items(`m: M(${repeat(n, (at) => `p${at} = 0`, ", ")});`, `module M(${repeat(n, (at) => `in p${at}`, ", ")}) {}`),
  ],
  members: [
    20_000,
    (n) =>
      items(`wire b: B; ${repeat(n, (at) => `b.m${at} = 0;`)}`, `bundle B { ${repeat(n, (at) => `m${at}`, ", ")} }`),
  ],
  warnings: [10_000, (n) => items(repeat(n, (at) => `wire w${at};`))],

  // Flat chains
  xor: [50_000, (n) => items(`wire a[${n}] = 0, y = ${chain(n, (at) => `a[${at}]`, "^")};`)],
  choices: [10_000, (n) => items(`wire s[${n}] = 0, y[2] = ${repeat(n, (at) => `s[${at}] ? ${at & 3} :`)} 0;`)],
  "else-if": [20_000, (n) => items(repeat(n, (at) => `if ${at} == ${n >> 1} { wire y = 0; }`, " else "))],
  "else-if-run": [10_000, (n) => run(`var v = -1; ${repeat(n, (at) => `if v == ${at} { v = 0; }`, " else ")}`)],
  "sum-run": [50_000, (n) => run(`var v = 1; report sum = ${chain(n, () => "v", "+")};`)],
  "fmt-chain": [50_000, (n) => ({ ...anet("fmt", `const A = ${chain(n, () => "1", "+")};\n`, "--check"), status: 1 })],
  "fmt-line": [5000, (n) => ({ ...anet("fmt", written(n, FAILING, " "), "--check"), status: 1 })],
  "prs-guard": [
    25_000,
    (n) => ({ files: { "a.prs": `${chain(n, (at) => `a${at}`, "&")} -> y+` }, args: ["check", "a.prs"] }),
  ],

  // Foreign netlists
  "verilog-xor": [
    16_000,
    (n) => verilog(`module m(input [${n}:0] a, output y); assign y = ${chain(n, (at) => `a[${at}]`, "^")}; endmodule`),
  ],
  "verilog-else-if": [
    10_000,
    (n) =>
      verilog(
        `module m(input c, d, input [${n}:0] s, output reg q); always @(posedge c) ${repeat(n, (at) => `if (s[${at}]) q <= ${at & 1 ? "d" : "!d"};`, " else ")} endmodule`,
      ),
  ],
  "verilog-registers": [
    5000,
    (n) =>
      verilog(
        `module m(input c, d, e, output reg [${n}:0] q); always @(posedge c) begin ${repeat(n, (at) => `if (e) q[${at}] <= d;`)} end endmodule`,
      ),
  ],
  "verilog-modules": [
    2500,
    (n) => verilog(repeat(n, (at) => `module m${at}(input a, output y, z); assign #1 y = a; endmodule`)),
  ],
  "verilog-parameters": [
    2500,
    (n) =>
      verilog(
        `${repeat(n, (at) => `module m${at} #(parameter P = 0)(input a); endmodule`)}\nmodule top(input a); ${repeat(n, (at) => `m${at} #(1) u${at}(a);`)} endmodule`,
      ),
  ],
  "verilog-ports": [
    10_000,
    (n) =>
      verilog(
        `module m(${repeat(n, (at) => `input p${at}`, ", ")}, output y); assign y = p0; endmodule\nmodule top(input a, output y); m u(${repeat(n, (at) => `.p${at}(a)`, ", ")}, .y(y)); endmodule`,
      ),
  ],
  "genlib-cells": [
    2500,
    (n) =>
      withLibrary(
        "a.genlib",
        repeat(n, (at) => `GATE c${at} 1 Y=!A; PIN * INV 1 999 1 0 1 0`),
        cells(n),
      ),
  ],
  "verilog-cells": [
    2500,
    (n) =>
      withLibrary(
        "cells.v",
        repeat(n, (at) => `module c${at}(input A, output Y); not #1 (Y, A); endmodule`),
        cells(n),
      ),
  ],
  "bench-gates": [
    25_000,
    (n) => ({
      files: { "a.bench": `INPUT(n0)\nOUTPUT(n${n})\n${repeat(n, (at) => `n${at + 1} = NOT(n${at})`)}` },
      args: ["check", "a.bench"],
    }),
  ],
};
