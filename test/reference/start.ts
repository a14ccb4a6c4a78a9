import { type Circuit, type Level, type NetId, netsIn } from "./circuit.js";
import { evaluate } from "./levels.js";
import { Stream } from "./stream.js";

/** The level of every net before time 0. */
export function startLevels(circuit: Circuit): Level[] {
  const { drivers, init: mode } = circuit;
  const plainFunction = (net: NetId) => {
    const driver = drivers[net];
    return driver.kind === "logic" || driver.kind === "branch" ? driver.value : undefined;
  };
  const plainInputs = (net: NetId) => netsIn(plainFunction(net) ?? { op: "or", of: [] });
  const isInPlainLoop = (net: NetId) => {
    const reached = new Set(plainInputs(net));
    for (const each of reached) for (const input of plainInputs(each)) reached.add(input);
    return reached.has(net);
  };

  const given = drivers.map((driver, net): Level | undefined => {
    const init = "init" in driver ? driver.init : undefined;
    const holdsState = ["C", "th", "rules", "latch", "dff"].includes(driver.kind);
    if (mode !== "declared" && (holdsState || (init !== undefined && isInPlainLoop(net))))
      return mode === "x" ? "x" : new Stream(circuit, net).startLevel();
    return init ?? (plainFunction(net) === undefined ? 0 : undefined);
  });

  let levels = given.map((level) => level ?? "x");
  for (const _ of drivers)
    levels = given.map((level, net) => level ?? evaluate(plainFunction(net) ?? net, (input) => levels[input]));
  return levels;
}
