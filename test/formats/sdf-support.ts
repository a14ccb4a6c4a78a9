import { elaborate, load, simulate } from "../../src/index.js";
import { PS } from "../support.js";

export const CELLS = `
module BUF (in A, out Y) { Y = A; }
module XOR (in A, B, out Y) { Y = A ^ B; }
module SLOW #(D = risefall(7ps, 9ps)) (in A, B, out Y) { Y = A ^ B after D; }
module HALF (in A, B, out S, C) { C = A & B after 3ps; S = (A | B) & !C after 3ps; }
module WRAP (in A, B, out Y) { wire n; x: SLOW(A, B, n); b: BUF(n, Y); }
module PAIR (in A[2], out Y[2]) { Y = A; }
module KEEP (in A, B, out Y) { rule A & B -> Y+; rule !A & !B -> Y-; }
module DFF (in D, CK, out Q) { Q = dff(D, CK); }
module DFFR (in D, CK, R, out Q, QN) { Q = dff(D, CK, reset = R); QN = !Q; }
module LAT (in D, CK, out Q) { Q = latch(D, CK); }
`;

export const cell = (type: string, instance: string, body: string) =>
  `(CELL (CELLTYPE "${type}") (INSTANCE ${instance}) ${body})`;
export const absolute = (entries: string) => `(DELAY (ABSOLUTE ${entries}))`;
export const sdfOf = (cells: string, header = "(DIVIDER /) (TIMESCALE 1ps)") =>
  `(DELAYFILE (SDFVERSION "3.0") ${header}\n${cells})`;

/** A module `top` with these items, inputs a, b, c and outputs y, z, in a bench that begins to act at 1 ns. */
export function designOf(items: string, sdfs: string[], statements = "", modules = "") {
  const names = sdfs.map((_, at) => `${at}.sdf`);
  const files = {
    "cells.anet": CELLS,
    "top.v": `module top(a, b, c, y, z); input a, b, c; output y, z; ${items} endmodule ${modules}`,
    "bench.anet": `import "./top.v"; test "t" { wire a, b, c, y, z; dut: top(a, b, c, y, z);
      run { a <= 0; b <= 0; c <= 0; wait 1ns; ${statements} wait 1ns; report upsets = events("metastable"); } }`,
    ...Object.fromEntries(names.map((name, at) => [name, sdfs[at]])),
  };
  return load("bench.anet", { files, libraries: ["cells.anet"], sdf: names });
}

export function runOf(design, delays = "typ") {
  const simulation = simulate(elaborate(design), { delays });
  const result = simulation.run();
  const edges = (net: string) =>
    simulation
      .signal(net)
      .trace.map(({ time, level }) => `${level}@${time / PS - 1000}`)
      .join(" ");
  return { edges, result };
}
