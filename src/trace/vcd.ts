import type { Level } from "../cells/level.js";
import { plainError } from "../diagnostics/diagnostic.js";
import { requireMemory, watchMemory } from "../diagnostics/memory.js";
import { type OptionNames, requireKnownOptions } from "../diagnostics/options.js";
import type { Tracer } from "../kernel/kernel.js";
import { LEVEL_MASK, RECORD_SHIFT } from "../kernel/layout.js";
import type { Netlist } from "../netlist/netlist.js";
import { selectSignals } from "./selection.js";
import { type Variable, writeHeader } from "./vcd-header.js";

export interface VcdOptions {
  /** Patterns for the nets to record; all of them by default. */
  readonly watch?: readonly string[];
  /** How to write 'm: as `x`, like 'x, or as `z`, which viewers draw mid-rail. */
  readonly meta?: "x" | "z";
}

const VCD_OPTIONS: OptionNames<VcdOptions> = { watch: true, meta: true };

/** Takes the next piece of a file, and may keep it. */
export type ByteSink = (bytes: Uint8Array) => void;

const BUFFER_BYTES = 1 << 18;
/** A level, an identifier code of up to five characters and a line feed; or a time. */
const LONGEST_SCALAR_LINE = 24;
const CODE_STRIDE = 8;
const NEWLINE = 0x0a;
const DIGIT_ZERO = 0x30;

/** Streams an IEEE 1364 value change dump, in memory that does not grow with the run. */
export class VcdWriter implements Tracer {
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private length = 0;
  private time: number;
  /** The character of each level. */
  private readonly characters: Uint8Array;
  private readonly levels: Uint8Array;
  /** By net: the length of its own identifier code with the line feed, or 0, and then those characters. */
  private readonly codes: Uint8Array;
  /** By net: the buses that it is part of. */
  private readonly busesOf: (Variable[] | undefined)[];
  private readonly changedBuses = new Set<Variable>();

  constructor(
    netlist: Netlist,
    levelOf: (net: number) => Level,
    now: number,
    private readonly sink: ByteSink,
    options: VcdOptions,
  ) {
    requireKnownOptions(options, VCD_OPTIONS);
    const { count } = netlist.gates;
    const { meta = "x" } = options;
    if (meta !== "x" && meta !== "z") throw plainError("usage", '`meta` must be "x" or "z"');
    this.time = now;
    this.characters = Uint8Array.from(`01${meta}x`, (each) => each.charCodeAt(0));
    this.levels = new Uint8Array(count).map((_, net) => levelOf(net));
    this.codes = new Uint8Array(count * CODE_STRIDE);
    requireMemory(count * Float64Array.BYTES_PER_ELEMENT, "the VCD", netlist);
    this.busesOf = new Array(count).fill(undefined);
    const variables = writeHeader(netlist, selectSignals(netlist, options.watch), (text) => this.writeText(text));
    this.writeText(`#${now}\n$dumpvars\n`);
    for (const variable of variables) {
      const { code, nets } = variable;
      if (nets.length === 1) {
        this.codes.set(
          [code.length + 1, ...Array.from(code, (each) => each.charCodeAt(0)), NEWLINE],
          nets[0] * CODE_STRIDE,
        );
        this.writeScalar(nets[0], this.levels[nets[0]]);
      } else {
        // Most nets are in one bus, and share its list.
        const alone = [variable];
        for (const net of nets) {
          watchMemory("the VCD", netlist);
          const others = this.busesOf[net];
          if (!others) this.busesOf[net] = alone;
          else if (others.length === 1) this.busesOf[net] = [others[0], variable];
          else others.push(variable);
        }
        this.writeBus(variable);
      }
    }
    this.writeText("$end\n");
    // A sink that cannot take anything says so before the run.
    this.flush();
  }

  record(time: number, entries: Int32Array, count: number): void {
    const { codes, busesOf, levels, changedBuses } = this;
    for (let at = 0; at < count; at++) {
      const net = entries[at] >> RECORD_SHIFT;
      const level = entries[at] & LEVEL_MASK;
      const buses = busesOf[net];
      levels[net] = level;
      if (buses) for (const bus of buses) changedBuses.add(bus);
      if (codes[net * CODE_STRIDE] === 0) continue;
      if (time !== this.time) this.writeTime(time);
      this.writeScalar(net, level);
    }
    if (changedBuses.size === 0) return;
    if (time !== this.time) this.writeTime(time);
    for (const bus of changedBuses) this.writeBus(bus);
    changedBuses.clear();
  }

  /** Marks the end of the run, so that a viewer shows the last levels, and hands over what is left. */
  finish(time: number): void {
    if (time !== this.time) this.writeTime(time);
    this.flush();
  }

  private flush(): void {
    const { length } = this;
    this.length = 0;
    if (length > 0) this.sink(this.buffer.slice(0, length));
  }

  private writeByte(byte: number): void {
    if (this.length === BUFFER_BYTES) this.flush();
    this.buffer[this.length++] = byte;
  }

  private writeText(ascii: string): void {
    for (let at = 0; at < ascii.length; at++) this.writeByte(ascii.charCodeAt(at));
  }

  private writeTime(time: number): void {
    if (this.length + LONGEST_SCALAR_LINE > BUFFER_BYTES) this.flush();
    this.time = time;
    // Two halves that fit 32 bits, whose digits are quick to find.
    const high = Math.floor(time / 1e8);
    const low = time - high * 1e8;
    this.buffer[this.length++] = 0x23;
    if (high > 0) this.writeDigits(high | 0, 1);
    this.writeDigits(low | 0, high > 0 ? 8 : 1);
    this.buffer[this.length++] = NEWLINE;
  }

  private writeDigits(value: number, least: number): void {
    let digits = least;
    for (let bound = 10 ** least; bound <= value; bound *= 10) digits++;
    for (let at = this.length + digits - 1, rest = value; at >= this.length; at--, rest = (rest / 10) | 0) {
      this.buffer[at] = DIGIT_ZERO + (rest % 10);
    }
    this.length += digits;
  }

  private writeScalar(net: number, level: Level): void {
    if (this.length + LONGEST_SCALAR_LINE > BUFFER_BYTES) this.flush();
    const { buffer, codes } = this;
    const code = net * CODE_STRIDE;
    let { length } = this;
    buffer[length++] = this.characters[level];
    for (let at = 1; at <= codes[code]; at++) buffer[length++] = codes[code + at];
    this.length = length;
  }

  private writeBus({ code, nets }: Variable): void {
    this.writeText("b");
    for (let bit = nets.length - 1; bit >= 0; bit--) this.writeByte(this.characters[this.levels[nets[bit]]]);
    this.writeText(" ");
    this.writeText(code);
    this.writeByte(NEWLINE);
  }
}
