import type { VcdOptions } from "../../src/index.js";
import { simulationOf } from "../support.js";

/** The VCD file of the only test in `source`. */
export function vcdTextOf(source: string, options: VcdOptions = {}) {
  const simulation = simulationOf(source);
  const pieces: Uint8Array[] = [];
  const stream = simulation.writeVcd((bytes) => pieces.push(bytes), options);
  simulation.run();
  stream.close();
  return Buffer.concat(pieces).toString("latin1");
}

export const SHAPES = `
  bundle Channel { t[2], back ack }
  module Inverter (in a, out y) { y = !a after 10ps; }
  module Pair (in a, out y) { wire mid; first: Inverter(a, mid); second: Inverter(mid, y); }
  test "all shapes" {
    wire a, y, same, d[4], m[2][3], ch: Channel, link[2]: Channel, one[1];
    pair: Pair(a, y);
    for i in 0..2 { s: Inverter(d[i], _); link[i] = ch; }
    same = y;
    one[0] = a;
    run {
      wait 100ps; a <= 1; d <= 0b0011; m[0] <= 1; m[1] <= 6; ch.t <= 2; ch.ack <= 1;
      wait 100ps; d[3] <= 'm; d[2] <= 'x;
      wait 100ps;
    }
  }`;

export const AWKWARD_NAMES = ["a b", "a_b", "a\tb", "$end", "é", "ü", "#5", "m[0]", "ch.ack", "$scope module x"];

/** The net with the k-th awkward name rises at k + 1 ps. */
export const AWKWARD = `
  bundle Channel { req, back ack }
  module Leaf (in a) {}
  test "$end of a \\"test\\"" {
    wire m[2][2], ch: Channel, ${AWKWARD_NAMES.map((name) => `\`${name}\``).join(", ")};
    \`my leaf\`: Leaf(\`a b\`);
    run { ${AWKWARD_NAMES.map((name) => `wait 1ps; \`${name}\` <= 1;`).join(" ")} }
  }`;

export const EXACT_TIMES = [
  1,
  9,
  10,
  1e8 - 1,
  1e8,
  1e8 + 1,
  2 ** 31,
  2 ** 32 + 1,
  1e15,
  9e15 - 1,
  2 ** 53 - 1,
  2 ** 53,
];

/** `a` toggles at each of the exact times. */
export const LONG = `test "long" {
  wire a;
  run { ${EXACT_TIMES.map((time, at) => `wait ${time - (EXACT_TIMES[at - 1] ?? 0)}fs; a <= !a;`).join(" ")} }
}`;

/** More variables than codes of two characters, each with a time of its own. */
export const MANY_NETS = 9000;
export const MANY = `test "many" {
  wire go;
  for i in 0..${MANY_NETS} { wire n = go after (i + 1) * 1ps; }
  run { go <= 1; wait 10ns; }
}`;
