import { markHolding } from "./hysteresis.js";
import { choose, type Level, UNKNOWN } from "./level.js";
import { INTERFERING, type Primitive } from "./primitive.js";

function pulled(own: Level, up: Level, down: Level): Level {
  if (up === 0) return choose(down, 0, own);
  if (down === 0) return choose(up, 1, own);
  return up === 1 || down === 1 ? Math.max(up, down) : Math.max(up, down, own);
}

/** A net driven by production rules, over (own net, any rising guard, any falling guard). */
export const RULES: Primitive = {
  name: "rules",
  apply: ([net, up, down]) =>
    up === 1 && down === 1 ? UNKNOWN | INTERFERING : markHolding(net, (own) => pulled(own, up, down)),
};
