import { LEVEL_NAMES } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import { resolveNets } from "../edits.js";
import { declarationOf, type Naming, signalName, sizesOf } from "../names.js";
import { bitCount, GateKind, type Gates, NO_INIT, type Signals } from "../netlist.js";
import { forEachSignal } from "../program.js";
import type { Builder } from "./builder.js";

const UNDRIVEN = 0x7fffffff;

/** Turns signals into nets, and checks that each has exactly one driver. */
export class Drivers {
  private readonly naming: Naming;
  private readonly upstream: Int32Array;
  /** At the leading signal of an input port: its link in `builder.branches`, plus one. */
  private readonly branch: Int32Array;
  private readonly reported = new Set<number>();

  constructor(
    private readonly builder: Builder,
    private readonly report: (problem: Problem) => void,
  ) {
    this.naming = builder.naming();
    this.upstream = new Int32Array(builder.signalCount);
    this.branch = new Int32Array(builder.signalCount);
  }

  resolve(): { gates: Gates; signals: Signals } {
    const { builder, upstream } = this;
    for (let signal = 0; signal < upstream.length; signal++) {
      const leader = builder.find(signal);
      upstream[signal] = leader === signal ? UNDRIVEN : leader;
    }
    this.claimBranches();
    for (let gate = 0; gate < builder.gateCount; gate++) this.claim(builder.gates.output.values[gate], gate);
    this.claimForProcesses();
    for (const { table, scope, span } of builder.topInputs) {
      forEachSignal(table, (signal) => {
        if (upstream[builder.find(signal)] === UNDRIVEN)
          this.claim(signal, builder.addGate(GateKind.Input, 0, 0, [], signal, { scope, span }));
      });
    }
    for (let signal = 0; signal < upstream.length; signal++) if (upstream[signal] === UNDRIVEN) this.leaveOpen(signal);
    let net = resolveNets(upstream);
    // Ports that only feed each other have no driver either.
    for (let signal = net.indexOf(-1); signal >= 0; signal = net.indexOf(-1)) {
      for (const seen = new Set<number>(); !seen.has(signal); signal = upstream[signal]) seen.add(signal);
      this.leaveOpen(signal);
      net = resolveNets(upstream);
    }

    const { gates } = builder;
    const kind = new Uint8Array(gates.kind.view());
    if (kind.includes(GateKind.Open)) this.checkReads(net, kind);
    return {
      signals: { net, upstream, isBranch: new Uint8Array(this.branch.map(Math.sign)) },
      gates: {
        count: builder.gateCount,
        kind,
        func: gates.func.view(),
        channel: gates.channel.view(),
        init: this.initialLevels(net),
        pinStart: gates.pinStart.view(),
        pins: gates.pins.view(),
        output: this.nameNets(net),
        scope: gates.scope.view(),
        sourceStart: gates.sourceStart.view(),
        sourceEnd: gates.sourceEnd.view(),
      },
    };
  }

  private name(signal: number): string {
    return signalName(this.naming, signal) ?? signalName(this.naming, this.builder.find(signal)) ?? "this net";
  }

  /** Building names is slow, so each place in the source complains once. */
  private complain(span: Span, problem: () => Problem): void {
    if (this.reported.has(span.start)) return;
    this.reported.add(span.start);
    this.report(problem());
  }

  private conflict(signal: number, span: Span): void {
    const leader = this.builder.find(signal);
    const link = this.branch[leader] - 1;
    const first = link >= 0 ? this.builder.branches.span(link) : this.builder.gateSpan(~this.upstream[leader]);
    this.complain(span, () => {
      if (link >= 0) {
        const message = `\`${this.name(signal)}\` is an input, so it is driven from outside`;
        return new Problem("multiple-drivers", message, span, { message: "connected here", span: first });
      }
      const [earlier, later] = first.start <= span.start ? [first, span] : [span, first];
      const remark =
        earlier.start === later.start
          ? "this drives it in more than one iteration or instance"
          : { message: "first driven here", span: earlier };
      return new Problem("multiple-drivers", `\`${this.name(signal)}\` has more than one driver`, later, remark);
    });
  }

  private claimBranches(): void {
    const { branches } = this.builder;
    for (let link = 0; link < branches.from.length; link++) {
      const port = branches.from.values[link];
      const leader = this.builder.find(port);
      if (this.upstream[leader] !== UNDRIVEN) {
        this.conflict(port, branches.span(link));
        continue;
      }
      this.upstream[leader] = branches.to.values[link];
      this.branch[leader] = link + 1;
    }
  }

  private claim(signal: number, gate: number): void {
    const leader = this.builder.find(signal);
    if (this.upstream[leader] === UNDRIVEN) this.upstream[leader] = ~gate;
    else this.conflict(signal, this.builder.gateSpan(gate));
  }

  private claimForProcesses(): void {
    const { builder } = this;
    const { kind, func } = builder.gates;
    for (const drive of builder.processDrives) {
      forEachSignal(drive.table, (signal) => {
        const driver = ~this.upstream[builder.find(signal)];
        const isOwn = driver >= 0 && kind.values[driver] === GateKind.Process && func.values[driver] === drive.process;
        if (!isOwn) this.claim(signal, builder.addGate(GateKind.Process, drive.process, 0, [], signal, drive));
      });
    }
  }

  private declaredAt(signal: number): Span {
    const start = this.naming.declarations.sourceStart[declarationOf(this.naming, signal)] ?? 0;
    return { start, end: start + 1 };
  }

  private leaveOpen(signal: number): void {
    const scope = this.naming.declarations.scope[declarationOf(this.naming, signal)] ?? 0;
    this.upstream[signal] = ~this.builder.addGate(GateKind.Open, 0, 0, [], signal, {
      scope,
      span: this.declaredAt(signal),
    });
    this.branch[signal] = 0;
  }

  private checkReads(net: Int32Array, kind: Uint8Array): void {
    const { gates, processReads, inits } = this.builder;
    const initialised = new Set(inits.from.view().map((signal) => net[signal]));
    const check = (signal: number, span: () => Span): void => {
      if (kind[net[signal]] !== GateKind.Open) return;
      const origin = gates.output.values[net[signal]];
      const declared = this.declaredAt(origin);
      this.complain(declared, () => {
        const hint = initialised.has(net[signal])
          ? "`init` only sets the start; a constant is written `wire x = 1;`"
          : undefined;
        const message = `\`${this.name(origin)}\` is read, but nothing drives it`;
        return new Problem("no-driver", message, span(), { message: "declared here", span: declared }, hint);
      });
    };
    for (let gate = 0; gate < kind.length; gate++) {
      for (let pin = gates.pinStart.values[gate]; pin < gates.pinStart.values[gate + 1]; pin++) {
        check(gates.pins.values[pin], () => this.builder.gateSpan(gate));
      }
    }
    for (const { table, span } of processReads) forEachSignal(table, (signal) => check(signal, () => span));
  }

  private initialLevels(net: Int32Array): Uint8Array {
    const { inits, gates, cells } = this.builder;
    const levels = new Uint8Array(this.builder.gateCount).fill(NO_INIT);
    for (let link = 0; link < inits.from.length; link++) {
      const [signal, level] = [inits.from.values[link], inits.to.values[link]];
      const gate = net[signal];
      const kind = gates.kind.values[gate];
      const type =
        kind === GateKind.Cell || kind === GateKind.CellOutput
          ? cells.entries[gates.func.values[gate]].spec.type
          : undefined;
      if (type === "mutex" || type === "clock" || type === "noise") {
        this.report(new Problem("misplaced", `a ${type} takes no \`init\``, inits.span(link)));
      } else if (levels[gate] !== NO_INIT && levels[gate] !== level) {
        const message = `\`${this.name(signal)}\` already starts at ${LEVEL_NAMES[levels[gate]]}`;
        const first = inits.from.view().findIndex((other) => net[other] === gate);
        this.complain(
          inits.span(link),
          () => new Problem("duplicate", message, inits.span(link), { message: "set here", span: inits.span(first) }),
        );
      }
      levels[gate] = level;
    }
    return levels;
  }

  /** A net goes by the name that its driver gave it, or else by its first. */
  private nameNets(net: Int32Array): Int32Array {
    const { firstSignal } = this.naming.declarations;
    const written = this.builder.gates.output.values;
    const output = new Int32Array(this.builder.gateCount).fill(-1);
    for (let declaration = 0; declaration < firstSignal.length; declaration++) {
      const end = firstSignal[declaration] + bitCount(sizesOf(this.naming, declaration));
      for (let signal = firstSignal[declaration]; signal < end; signal++) {
        if (output[net[signal]] < 0 || written[net[signal]] === signal) output[net[signal]] = signal;
      }
    }
    return output;
  }
}
