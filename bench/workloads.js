import { fileURLToPath } from "node:url";
import { clocked } from "./clocked.js";
import { delayRange, oneInstant, tenLines } from "./extremes.js";
import { processes } from "./processes.js";
import { rings } from "./rings.js";

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const ASPIN = inRepository("designs/aspin/load.anet");
const ASPIN_MESH = ["-P", "COLS=5", "-P", "ROWS=5"];

/**
 * Each makes the .anet text, or names a file with its flags. One with `verilog` is also run by Icarus; `vcd` has both
 * dump every net. `scale` shortens the simulated time. One with the `command` "check" is only elaborated.
 */
export const WORKLOADS = {
  small: (scale) => rings({ rings: 1, stages: 32, ps: 20_000_000 * scale }),
  large: (scale) => rings({ rings: 50, stages: 64, ps: 50_000 * scale }),
  jitter: (scale) => rings({ rings: 1, stages: 32, ps: 20_000_000 * scale, spread: 4 }),
  huge: (scale) => ({ anet: rings({ rings: 500, stages: 64, ps: 2_000 * scale }).anet }),
  "huge-tenth": (scale) => ({ anet: rings({ rings: 50, stages: 64, ps: 2_000 * scale }).anet }),
  vcd: (scale) => ({ ...rings({ rings: 1, stages: 32, ps: 5_000_000 * scale }), vcd: true }),
  "vcd-tenth": (scale) => ({ anet: rings({ rings: 1, stages: 32, ps: 500_000 * scale }).anet, vcd: true }),
  clocked: (scale) => clocked({ lanes: 32, cycles: 10_000 * scale }),
  processes: (scale) => processes({ pairs: 32, ps: 4_000_000 * scale }),
  darts: (scale) => ({
    file: inRepository("designs/darts/demo.anet"),
    flags: ["N=11", "BYZANTINE=0", `DURATION=${200_000 * scale}ns`].flatMap((setting) => ["-P", setting]),
  }),
  aspin: (scale) => ({ file: ASPIN, flags: [...ASPIN_MESH, "-P", `COUNT=${Math.ceil(10 * scale)}`] }),
  "aspin-start": () => ({ file: ASPIN, flags: ASPIN_MESH, command: "check" }),
  "delays-narrow": (scale) => delayRange({ gates: 1000, wide: false, ps: 1_000_000 * scale }),
  "delays-wide": (scale) => delayRange({ gates: 1000, wide: true, ps: 1_500_000 * scale }),
  "instant-thousand": (scale) => oneInstant({ gates: 1_000, events: 100_000_000 * scale }),
  "instant-million": (scale) => oneInstant({ gates: 1_000_000, events: 100_000_000 * scale }),
  "ten-lines": tenLines,
};
