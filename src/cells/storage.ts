import { choose, type Level } from "./level.js";

/** Asynchronous `set` and `reset`, as every storing cell has them: active high, and reset wins. */
export function overridden(level: Level, set: Level, reset: Level, resetTo: Level): Level {
  return choose(reset, resetTo, choose(set, 1, level));
}
