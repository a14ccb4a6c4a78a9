import type { NetlistReader } from "./reader.js";

export const readBench: NetlistReader = () => {
  throw new Error("unwritten");
};
