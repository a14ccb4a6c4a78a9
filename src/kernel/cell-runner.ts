import type { CaptureFault, CellHost, CellModel } from "../cells/cell.js";
import { type Level, not } from "../cells/level.js";
import { type CellSpec, modelOf } from "../cells/models.js";
import { GateKind } from "../netlist/netlist.js";
import type { Kernel } from "./kernel.js";
import { CELL_TIMER, FAULTED, INPUTS, PINS_MASK, RECORD_SHIFT, RECORD_SIZE } from "./layout.js";

/** The slot before a cell's own holds its timer's event. */
const TIMER = -1;

/** Runs the cells that keep state inside. It is their one host, pointed at each in turn. */
export class CellRunner implements CellHost {
  readonly state: { readonly memory: Float64Array };
  now = 0;
  pins = 0;
  private gate = 0;
  private base = 0;
  private inverted = false;
  private spec!: CellSpec;
  private readonly memory: Float64Array;
  /** By row: where the cell's slots start. */
  private readonly memoryAt: Int32Array;
  private readonly models: CellModel<CellSpec>[];

  constructor(private readonly kernel: Kernel) {
    const { gates, cells } = kernel.netlist;
    this.models = cells.map(({ spec }) => modelOf(spec));
    this.memoryAt = new Int32Array(cells.length > 0 ? gates.count : 0);
    let size = 0;
    for (let row = 0; row < this.memoryAt.length; row++) {
      if (gates.kind[row] !== GateKind.Cell) continue;
      this.memoryAt[row] = size - TIMER;
      size += this.models[gates.func[row]].slots - TIMER;
    }
    this.memory = new Float64Array(size);
    this.state = { memory: this.memory };
  }

  /** Points the host at the cell that has this gate among its outputs. */
  private select(output: number): CellModel<CellSpec> {
    const { netlist, nets, queue } = this.kernel;
    let row = output >> RECORD_SHIFT;
    while (netlist.gates.kind[row] === GateKind.CellOutput) row--;
    const func = netlist.gates.func[row];
    this.now = queue.now;
    this.gate = row << RECORD_SHIFT;
    this.base = this.memoryAt[row];
    this.pins = (nets.records[this.gate + INPUTS] & PINS_MASK) >> 2;
    this.spec = netlist.cells[func].spec;
    this.inverted = netlist.cells[func].inverted;
    return this.models[func];
  }

  startAll(): void {
    const { netlist, nets } = this.kernel;
    for (let row = 0; row < this.memoryAt.length; row++) {
      if (netlist.gates.kind[row] !== GateKind.Cell) continue;
      this.select(row << RECORD_SHIFT).start(this, this.spec, this.polarity(nets.level(this.gate)));
    }
  }

  /** Adds the state of every cell to a fingerprint. */
  summarize(print: (number | string)[]): void {
    const { kind } = this.kernel.netlist.gates;
    for (let row = 0; row < this.memoryAt.length; row++) {
      if (kind[row] === GateKind.Cell) print.push("cell", ...this.select(row << RECORD_SHIFT).summary(this, this.spec));
    }
  }

  evaluate(gate: number): void {
    this.select(gate).evaluate(this, this.spec);
  }

  expire(gate: number): void {
    const model = this.select(gate);
    this.set(TIMER, 0);
    model.expire(this, this.spec);
    this.kernel.nets.rechecks.push(gate);
  }

  upset(gate: number): void {
    this.select(gate).upset?.(this, this.spec, (gate - this.gate) >> RECORD_SHIFT);
  }

  /** The gate, and the other outputs of its cell if it has one. */
  outputsWith(gate: number): number[] {
    const kind = this.kernel.netlist.gates.kind[gate >> RECORD_SHIFT];
    if (kind !== GateKind.Cell && kind !== GateKind.CellOutput) return [gate];
    return Array.from({ length: this.select(gate).outputs }, (_, output) => this.outputGate(output));
  }

  private polarity(level: Level): Level {
    return this.inverted ? not(level) : level;
  }

  private outputGate(output: number): number {
    return this.gate + output * RECORD_SIZE;
  }

  get(slot: number): number {
    return this.memory[this.base + slot];
  }

  set(slot: number, value: number): void {
    this.memory[this.base + slot] = value;
  }

  random(): number {
    return this.kernel.delays.random(this.gate);
  }

  drive(output: number, level: Level): number {
    return this.kernel.channels.drive(this.outputGate(output), this.polarity(level));
  }

  retract(output: number, since: number): void {
    this.kernel.channels.retract(this.outputGate(output), since);
  }

  delayTo(output: number, level: Level): number {
    return this.kernel.channels.delayTo(this.outputGate(output), this.polarity(level));
  }

  driveAt(output: number, level: Level, time: number): number {
    return this.kernel.channels.driveAt(this.outputGate(output), this.polarity(level), time);
  }

  commitAt(output: number, level: Level, time: number): number {
    return this.kernel.channels.commitAt(this.outputGate(output), this.polarity(level), time);
  }

  force(output: number, level: Level): void {
    this.kernel.channels.force(this.outputGate(output), this.polarity(level));
  }

  setTimer(time: number): void {
    this.clearTimer();
    this.set(TIMER, this.kernel.queue.schedule(Math.max(0, time - this.now), this.gate, CELL_TIMER));
  }

  clearTimer(): void {
    if (this.get(TIMER) !== 0) this.kernel.queue.cancel(this.get(TIMER));
    this.set(TIMER, 0);
  }

  get isFaulted(): boolean {
    return this.kernel.nets.has(this.gate, FAULTED);
  }

  captureFault(kind: "setup" | "hold", level: Level): CaptureFault | undefined {
    return this.kernel.faults.captureFault(this.gate, kind, this.polarity(level));
  }

  noteFaultActed({ id }: CaptureFault): void {
    for (const tracer of this.kernel.tracers) tracer.noteCapture?.(this.gate >> RECORD_SHIFT, id);
  }

  observeMetastable(cause: string, distance?: number): void {
    this.kernel.observations.metastable(this.gate, cause, distance);
  }
}
