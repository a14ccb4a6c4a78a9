import { resolve } from "node:path";
import { elaborate, load } from "../../src/index.js";
import { PS } from "../support.js";

/** The path of a file among the real netlists of other projects, which are not part of this one. */
export function corpusPath(file: string) {
  const folder = process.env.ANET_CORPUS;
  if (!folder) throw new Error("set ANET_CORPUS to the folder of the corpus");
  return resolve(folder, file);
}

export const EXAMPLES = "sync-models/examples";

/** A netlist of the `stg` folder with its specification, both by their paths in it. */
export function specifiedCircuit(circuit: string, spec: string) {
  const libraries = ["lib/workcraft.lib", "sync-models/libraries/extra.lib"].map((file) => corpusPath(`stg/${file}`));
  return elaborate(
    load(corpusPath(`stg/${circuit}`), { libraries, gateDelay: 10 * PS, spec: corpusPath(`stg/${spec}`) }),
  );
}
