import type { NetlistReader } from "../reader.js";

export const readRules: NetlistReader = () => {
  throw new Error("unwritten");
};
