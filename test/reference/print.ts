import { type Bounds, type Circuit, type Delay, type Expression, type Fault, NO_DELAY } from "./circuit.js";

const time = (femtoseconds: number) => `${femtoseconds}fs`;
const level = (value: number | string) => (typeof value === "string" ? `'${value}` : `${value}`);
const bounds = ([least, most]: Bounds) => (least === most ? time(least) : `[${time(least)}, ${time(most)}]`);

function named<Value>(name: string, value: Value | undefined, print: (value: Value) => string = String) {
  return value === undefined ? "" : `, ${name} = ${print(value)}`;
}

function expression(node: Expression): string {
  if (typeof node === "number") return `n${node}`;
  const parts = node.of.map(expression);
  switch (node.op) {
    case "not":
      return `!${parts[0]}`;
    case "metastable":
      return `metastable(${parts[0]})`;
    case "choose":
      return `(${parts[0]} ? ${parts[1]} : ${parts[2]})`;
    case "atleast":
      return `atleast(${node.k}, ${parts.join(", ")}, weights = [${node.weights.join(", ")}])`;
    default:
      return `(${parts.join({ and: " & ", or: " | ", xor: " ^ " }[node.op])})`;
  }
}

function after(delay: Delay | undefined) {
  if (!delay || delay === NO_DELAY) return "";
  const [rise, fall] = [bounds(delay.rise), bounds(delay.fall)];
  if (delay.kind === "involution")
    return ` after involution(${rise}, ${fall}, pure = ${time(delay.pure)}, vth = ${delay.vth})`;
  const both = rise === fall ? rise : `risefall(${rise}, ${fall})`;
  return delay.kind === "inertial" ? ` after ${both}` : ` after transport(${both}, spacing = ${time(delay.spacing)})`;
}

function statements({ drivers }: Circuit, net: number): string[] {
  const driver = drivers[net];
  const timing = (cell: { window?: number; tau?: number }) =>
    named("window", cell.window, time) + named("tau", cell.tau, time);
  const list = (nodes: Expression[]) => nodes.map(expression).join(", ");
  switch (driver.kind) {
    case "logic":
      return [`n${net} = ${expression(driver.value)}${after(driver.delay)};`];
    case "branch":
      return [`port${net}: Port(n${driver.value}, n${net});`];
    case "rules":
      return driver.rules.map(
        ({ guard, to, delay }) => `rule ${expression(guard)} -> n${net}${to ? "+" : "-"}${after(delay)};`,
      );
    case "mutex": {
      const requests = list(driver.requests.toReversed());
      return [`{n${net + 1}, n${net}} = mutex({${requests}}${timing(driver)})${after(driver.delay)};`];
    }
    case "grant":
      return [];
    case "clock": {
      const { period, phase, duty, drift, jitter, enable } = driver;
      const shape = `phase = ${time(phase)}, duty = ${duty}, drift = ${drift}, jitter = ${time(jitter)}`;
      return [`n${net} = clock(${time(period)}, ${shape}${named("enable", enable, expression)});`];
    }
    case "noise":
      return [`n${net} = noise(${time(driver.mean)});`];
    case "process": {
      const steps = driver.writes.map((write, index) => {
        const pause = write.at - (driver.writes[index - 1]?.at ?? 0);
        return `${pause > 0 ? `wait ${time(pause)}; ` : ""}n${net} <= ${level(write.level)}${after(write.delay)};`;
      });
      return [`process { ${steps.join(" ")} }`];
    }
  }
  let inputs: string;
  if (driver.kind === "C")
    inputs = list(driver.of) + named("plus", driver.plus, expression) + named("minus", driver.minus, expression);
  else if (driver.kind === "th") inputs = `${driver.k}, ${list(driver.of)}, weights = [${driver.weights.join(", ")}]`;
  else inputs = list([driver.data, driver.control]);
  if (driver.kind === "dff") inputs += `, edge = "${driver.edge}"${named("enable", driver.enable, expression)}`;
  inputs += named("set", driver.set, expression);
  inputs += named("reset", driver.reset, (reset) => `${expression(reset)}, to = ${driver.to}`);
  return [`n${net} = ${driver.inverted ? "!" : ""}${driver.kind}(${inputs}${timing(driver)})${after(driver.delay)};`];
}

function injection({ drivers }: Circuit, fault: Fault) {
  const target = (net: number) => (drivers[net].kind === "branch" ? `port${net}.a` : `n${net}`);
  let details = "";
  if (fault.kind === "set") details = `, width = ${time(fault.until - fault.at)}${named("value", fault.value, level)}`;
  if (fault.kind === "stuck") details = `, ${level(fault.value)}`;
  if (fault.kind === "drive") details = `, ${expression(fault.value)}`;
  if (fault.kind === "slow") details = `, risefall(${time(fault.rise)}, ${time(fault.fall)})`;
  if (fault.kind === "bridge") details = `, ${target(fault.other)}, "${fault.wired}"`;
  if (fault.kind === "crosstalk")
    details = `, [${fault.aggressors.map(target)}], "${fault.effect}", width = ${time(fault.width)}, window = ${time(fault.window)}`;
  const ends = fault.kind !== "set" && fault.kind !== "seu" && Number.isFinite(fault.until);
  const span = `, at = ${time(fault.at)}${ends ? `, until = ${time(fault.until)}` : ""}`;
  const when = named("when", fault.when, ({ net, is }) => `n${net} == ${level(is)}`);
  const capture =
    fault.kind === "setup" || fault.kind === "hold"
      ? named("width", fault.width, time) +
        named("direction", fault.direction, (word) => `"${word}"`) +
        named("lost", fault.lost, String)
      : "";
  return `inject ${fault.kind}(${target(fault.net)}${details}${span}${capture}${when});`;
}

/** The circuit as a test. `arrange` may reorder its items. */
export function printCircuit(circuit: Circuit, arrange = (items: string[]) => items) {
  const { drivers, faults, counted, duration, seed, delays, hazards, init } = circuit;
  const reports = counted.map((net) => ` report n${net} = count(n${net});`).join("");
  const items = [
    ...drivers.flatMap((driver, net) => [
      `wire n${net}${"init" in driver && driver.init !== undefined ? ` init ${driver.init}` : ""};`,
      ...statements(circuit, net),
    ]),
    // Of faults that start together the one written last wins, so they keep their order.
    faults.map((fault) => injection(circuit, fault)).join("\n  "),
    `run { wait ${time(duration)};${reports} }`,
  ];
  return `module Port (in a, out y) { y = a; }
test "generated" with (seed = ${seed}, delays = "${delays}", hazards = "${hazards}", init = "${init}") {
  ${arrange(items).join("\n  ")}
}`;
}
