import { anet, scratchFolder } from "../support.js";

/** With its defaults, `q` changes at every multiple of 10 ps and the test passes at 1 ns. */
export const OSCILLATOR = `const SPAN = 1ns;
module Oscillator #(D = 10ps) (out q) {
  q = !q after D init 0;
}
test "swings" #(D = 10ps, LEAST = 1, LABEL = "plain") {
  wire q;
  osc: Oscillator#(D)(q);
  run {
    wait SPAN;
    report edges = count(q);
    report latest = last(q);
    print(LABEL);
    assert count(q) >= LEAST, "progress";
  }
}
`;

/** Each seed passes with probability one half, and reports its draw. */
export const COIN = `test "coin" with (seeds = 20) {
  wire a;
  run {
    var side = random(2);
    report side = side;
    wait (side + 1) * 1ns;
    a <= 1;
    assert side == 0, "heads";
  }
}
`;

/** A folder with these files, and the command line inside it. */
export function project(files: Parameters<typeof scratchFolder>[0]) {
  const folder = scratchFolder(files);
  const run = (...args: string[]) => anet(args, folder);
  const json = (...args: string[]) => {
    const { status, stdout, stderr } = run(...args, "--json");
    return { exit: status, stderr, ...JSON.parse(stdout) };
  };
  return { folder, run, json };
}
