const LOOSEST_FIRST = ["||", "&&", "== != < <= > >=", "|", "^", "&", "<< >>", "+ -", "* / %"];

/** The binary operators that group to the left; a higher level binds more tightly. */
export const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  LOOSEST_FIRST.flatMap((row, level) => row.split(" ").map((operator) => [operator, level] as const)),
);
export const COMPARISON_LEVEL = PRECEDENCE.get("==") as number;
export const BITWISE_LEVELS = ["|", "^", "&"].map((operator) => PRECEDENCE.get(operator) as number);
