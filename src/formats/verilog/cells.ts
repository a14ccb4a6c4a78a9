import { type Bit, keyOf, mapNets, netsIn } from "./bits.js";
import { bitAt, type Driver, type Net, type Scope } from "./scope.js";

/** More would not be readable, and might grow exponentially. */
const MOST_MENTIONS = 200;

function logicOf({ value, enable, guards }: Driver): Bit[] {
  return [value, enable, ...(guards ?? [])].filter((bit) => bit !== undefined);
}

/** Folds the undelayed gates inside a cell into those of its outputs, so that each output is one gate if it can be. */
export function mergeGates(scope: Scope, isNeeded: (net: Net) => boolean): void {
  const nets = [...scope.nets.values()];
  const drivers = nets.flatMap((net) => net.drivers.flatMap((some) => some ?? []));
  if (drivers.length > MOST_MENTIONS || drivers.some(({ port }) => port) || nets.some(({ value }) => value)) return;
  const readers = (net: Net): Driver[] =>
    drivers.filter((driver) =>
      logicOf(driver).some((bit) => netsIn(bit).some((each) => keyOf(each) === net.name.name)),
    );
  const only = (net: Net): Driver | undefined =>
    !net.range && net.drivers[0]?.length === 1 ? net.drivers[0][0] : undefined;
  const inner = (net: Net): Driver | undefined => {
    const driver = only(net);
    return net.direction || net.delay || isNeeded(net) || driver?.delay || driver?.enable || driver?.isWeak
      ? undefined
      : driver;
  };
  const remove = (net: Net, driver: Driver): void => {
    scope.nets.delete(net.name.name);
    drivers.splice(drivers.indexOf(driver), 1);
  };
  const substitute = (net: Net, value: Bit): void => {
    const map = (bit: Bit): Bit =>
      bit.kind === "call"
        ? {
            ...bit,
            positional: bit.positional.map(map),
            named: bit.named.map((each) => ({ ...each, value: map(each.value) })),
          }
        : mapNets(bit, (each) => (keyOf(each) === net.name.name ? value : each));
    for (const reader of readers(net)) {
      Object.assign(reader, {
        value: reader.value && map(reader.value),
        enable: reader.enable && map(reader.enable),
        guards: reader.guards?.map(map),
      });
    }
  };
  for (const net of nets) {
    const driver = inner(net);
    if (!driver?.value || driver.value.kind === "call" || net.starts) continue;
    if (netsIn(driver.value).length > MOST_MENTIONS || readers(net).includes(driver)) continue;
    if (readers(net).some((reader) => logicOf(reader).flatMap((bit) => netsIn(bit)).length > MOST_MENTIONS)) continue;
    substitute(net, driver.value);
    remove(net, driver);
  }
  // State that only a buffer shows moves onto the buffer's net.
  for (const output of nets) {
    const buffer = output.direction === "output" ? only(output) : undefined;
    const net = buffer?.value?.kind === "name" && !buffer.enable ? scope.nets.get(buffer.value.name) : undefined;
    const state = net && inner(net);
    if (!buffer || !net || !state || readers(net).some((reader) => reader !== buffer && reader !== state)) continue;
    substitute(net, bitAt({ net: output, at: 0 }, buffer.span));
    Object.assign(buffer, { value: state.value, guards: state.guards, isGate: buffer.isGate || state.isGate });
    output.starts ??= net.starts;
    remove(net, state);
  }
}
