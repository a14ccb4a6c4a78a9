import type { LibraryReader, NetlistReader } from "../reader.js";

export const readVerilog: NetlistReader = () => {
  throw new Error("unwritten");
};

export const readVerilogLibrary: LibraryReader = () => {
  throw new Error("unwritten");
};
