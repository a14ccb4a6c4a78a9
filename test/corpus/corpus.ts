import { resolve } from "node:path";

/** The path of a file among the real netlists of other projects, which are not part of this one. */
export function corpusPath(file: string) {
  const folder = process.env.ANET_CORPUS;
  if (!folder) throw new Error("set ANET_CORPUS to the folder of the corpus");
  return resolve(folder, file);
}
