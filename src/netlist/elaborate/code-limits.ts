import { LIMITS } from "../../diagnostics/limits.js";
import { isLink } from "../chains.js";
import { type Action, type Code, partsOf } from "../program.js";
import { beyondLimit } from "./builder.js";

function codesOf(action: Action): readonly (Code | undefined)[] {
  switch (action.op) {
    case "assign":
    case "push":
      return [...action.indices, action.value];
    case "drive":
      return [...action.place.indices, action.value, action.delay];
    case "jump":
      return [];
    case "unless":
      return [action.condition];
    case "sleep":
      return [action.duration];
    case "awaitEdge":
      return [...action.place.indices, action.deadline?.within, action.deadline?.check];
    case "awaitCondition":
      return [action.condition, action.deadline?.within, action.deadline?.check];
    case "assert":
      return [action.condition, action.check];
    case "print":
      return action.values;
    case "report":
    case "evaluate":
      return [action.value];
    case "inject": {
      const { target, other, at, until, width, value } = action.fault;
      return [...target.indices, ...(other?.indices ?? []), at, until, width, value];
    }
  }
}

export function requireActionWithinLimits(action: Action): void {
  for (const code of codesOf(action)) if (code) requireCodeWithinLimits(code);
}

/** Refuses code that the engine could not compile. Functions expand in place, so a short source can make much. */
export function requireCodeWithinLimits(root: Code): Code {
  const pending: [Code, number][] = [[root, 1]];
  let size = 0;
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [code, depth] = next;
    const hint = "take it in steps, with a variable or a loop";
    const parts = partsOf(code);
    if (parts.length > 0 && depth > LIMITS.codeDepth)
      throw beyondLimit(LIMITS.codeDepth, "operations inside each other", undefined, hint);
    if (++size > LIMITS.codeSize) throw beyondLimit(LIMITS.codeSize, "operations in one expression", undefined, hint);
    if (code.op === "apply" && code.args.length - Number(code.operation === "concatenate") > LIMITS.operands) {
      throw beyondLimit(LIMITS.operands, "operands of one list or function", undefined, hint);
    }
    // A flat chain is compiled without nesting, however long it is.
    const chained =
      isLink(code) && isLink(parts[0])
        ? 0
        : code.op === "choose" && parts.at(-1)?.op === "choose"
          ? parts.length - 1
          : -1;
    for (const [at, part] of parts.entries()) pending.push([part, at === chained ? depth : depth + 1]);
  }
  return root;
}
