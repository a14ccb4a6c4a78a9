import { isCombinational, type Netlist } from "./netlist.js";

export interface Ordering {
  /** The chosen gates, each after those it reads, except within a loop. */
  readonly order: Int32Array;
  /** The stretches of `order` whose gates all depend on each other. */
  readonly loops: readonly { readonly from: number; readonly to: number }[];
}

/** Tarjan's strongly connected components over the chosen gates, without recursion, since chains can be long. */
export function orderGates(netlist: Pick<Netlist, "gates" | "signals">, chosen: (gate: number) => boolean): Ordering {
  const { count, pins, pinStart } = netlist.gates;
  const netOf = netlist.signals.net;
  const UNSEEN = 0;
  const DONE = 0x7fffffff;
  const visit = new Int32Array(count);
  let size = 0;
  for (let gate = 0; gate < count; gate++) {
    if (chosen(gate)) size++;
    else visit[gate] = DONE;
  }
  const order = new Int32Array(size);
  const loops: { from: number; to: number }[] = [];
  // The path from the root, with each gate's next pin and the earliest visit that it can reach.
  const path = new Int32Array(size);
  const nextPin = new Int32Array(size);
  const earliest = new Int32Array(size);
  const open = new Int32Array(size);
  let [depth, opened, ordered, visits] = [0, 0, 0, 0];

  const enter = (gate: number): void => {
    visit[gate] = earliest[depth] = ++visits;
    path[depth] = open[opened++] = gate;
    nextPin[depth++] = pinStart[gate];
  };
  const readsItself = (gate: number): boolean => {
    for (let pin = pinStart[gate]; pin < pinStart[gate + 1]; pin++) if (netOf[pins[pin]] === gate) return true;
    return false;
  };

  for (let root = 0; root < count; root++) {
    if (visit[root] === UNSEEN) enter(root);
    while (depth > 0) {
      const top = depth - 1;
      const gate = path[top];
      if (nextPin[top] < pinStart[gate + 1]) {
        const input = netOf[pins[nextPin[top]++]];
        if (visit[input] === UNSEEN) enter(input);
        else earliest[top] = Math.min(earliest[top], visit[input]);
        continue;
      }
      depth--;
      if (earliest[top] < visit[gate]) {
        earliest[top - 1] = Math.min(earliest[top - 1], earliest[top]);
        continue;
      }
      const from = ordered;
      do {
        order[ordered] = open[--opened];
        visit[order[ordered]] = DONE;
      } while (order[ordered++] !== gate);
      if (ordered - from > 1 || readsItself(gate)) loops.push({ from, to: ordered });
    }
  }
  return { order, loops };
}

/** The signals that a gate reads, looking through the nameless zero-delay gates of its expression. */
export function expressionInputs(netlist: Pick<Netlist, "gates" | "signals">, gate: number): number[] {
  const { pins, pinStart, output, kind, channel } = netlist.gates;
  const inputs = new Set<number>();
  const seen = new Set([gate]);
  for (const reader of seen) {
    for (let pin = pinStart[reader]; pin < pinStart[reader + 1]; pin++) {
      const net = netlist.signals.net[pins[pin]];
      if (output[net] < 0 && channel[net] === 0 && isCombinational(kind[net])) seen.add(net);
      else inputs.add(pins[pin]);
    }
  }
  return [...inputs];
}
