import type { LibraryReader } from "../reader.js";

export function isLiberty(_text: string): boolean {
  throw new Error("unwritten");
}

export const readLiberty: LibraryReader = () => {
  throw new Error("unwritten");
};

export const readGenlib: LibraryReader = () => {
  throw new Error("unwritten");
};
