import { META, UNKNOWN } from "../../cells/level.js";
import { Problem } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import type { SourceFile } from "../../diagnostics/source.js";
import type { WaveListener } from "../../netlist/waveforms.js";
import type { Header } from "./header.js";
import { quoted, Words } from "./words.js";

const NO_LEVEL = 4;
/** The mistakes that the first part of a good entry can have. */
const MAY_BE_CUT = new Set(["syntax", "range", "unknown-name"]);
const BLOCKS = new Set(["$dumpvars", "$dumpall", "$dumpon", "$dumpoff"]);

/** By character: Verilog's four levels and VHDL's nine. Only our own files mean 'm by `z`. */
function levelTable(isOwn: boolean): Uint8Array {
  const table = new Uint8Array(128).fill(NO_LEVEL);
  for (const [level, characters] of ["0lL", "1hH", "", "xXzZuUwW-"].entries())
    for (const character of characters) table[character.charCodeAt(0)] = level;
  if (isOwn) table["z".charCodeAt(0)] = META;
  return table;
}

/** One pass over the value changes. It checks them all, and decodes those of the wanted waves. */
export class ChangeReader {
  time = 0;
  /** Set if the last line was left out because the file breaks off in it. */
  truncation?: Problem;
  private readonly words: Words;
  private readonly table: Uint8Array;
  private readonly levels: Uint8Array;
  /** Whether the values still tell how the run starts, and whether there has been one. */
  private isStart = true;
  private hasValues = false;

  constructor(
    source: SourceFile,
    private readonly header: Header,
    private readonly wanted: ReadonlySet<number> = new Set(),
    private readonly listener?: WaveListener,
  ) {
    this.words = new Words(source, header.end);
    this.table = levelTable(header.isOwn);
    this.levels = new Uint8Array([...wanted].reduce((most, wave) => Math.max(most, header.widths[wave]), 0));
  }

  read(): this {
    const { words } = this;
    while (words.next()) {
      const { from } = words;
      try {
        this.readItem();
      } catch (thrown) {
        const isCut = thrown instanceof Problem && MAY_BE_CUT.has(thrown.code) && this.isCutAfter(from);
        if (!isCut) throw thrown;
        this.truncation = words.problem("ignored", "the file breaks off here, so this last entry is ignored", from);
      }
    }
    return this;
  }

  /** Whether the entry at `from` runs into the end of the file, with no line end after it. */
  private isCutAfter(from: number): boolean {
    const { text, to } = this.words;
    return !text.includes("\n", from) && text.slice(to).trim() === "";
  }

  private readItem(): void {
    const { words } = this;
    const { text, from, to } = words;
    const first = text[from];
    if (this.table[text.charCodeAt(from)] < NO_LEVEL) {
      this.readValue(from, from + 1, to > from + 1 ? this.waveOf(text.slice(from + 1, to)) : this.nextWave());
    } else if (first === "#") {
      this.readTime();
    } else if (first === "b" || first === "B") {
      this.readValue(from + 1, to, this.nextWave());
    } else if ("rRsS".includes(first)) {
      // Icarus marks a gap in a real with `rNaN`, and GTKWave writes enumerations as strings.
      if (this.wanted.has(this.nextWave())) throw words.problem("type", "an input needs levels, not this value", from);
    } else if (words.word === "$end") {
      // We dump the start first, so what follows at the same time is a true change.
      if (this.header.isOwn && this.hasValues) this.isStart = false;
    } else if (words.word === "$comment" || words.word === "$vcdclose") {
      words.finishCommand();
    } else if (words.word.startsWith("$dumpports")) {
      throw words.problem("unsupported", "extended VCD is not supported; dump with `$dumpvars`");
    } else if (!BLOCKS.has(words.word)) {
      throw words.problem("syntax", `expected a time or a value change, found ${quoted(words.word)}`);
    }
  }

  private readTime(): void {
    const { words } = this;
    const { factor, exponent } = this.header.timescale;
    const [, whole, fraction = ""] = /^#(\d+)(?:\.(\d{0,30}))?$/.exec(words.word) ?? [];
    if (whole === undefined) throw words.problem("syntax", `${quoted(words.word)} is not a time`);
    const shift = exponent - fraction.length;
    let time = Number(whole + fraction) * factor * 10 ** shift;
    if (!(time < 2 * LIMITS.time)) time = Number.POSITIVE_INFINITY;
    else if (shift < 0 || time >= LIMITS.time) {
      const scaled = BigInt(whole + fraction) * BigInt(factor) * 10n ** BigInt(Math.max(shift, 0));
      const divisor = 10n ** BigInt(Math.max(-shift, 0));
      if (scaled % divisor !== 0n) throw words.problem("range", "this time is not a whole number of femtoseconds");
      time = scaled / divisor > LIMITS.time ? Number.POSITIVE_INFINITY : Number(scaled / divisor);
    }
    if (time > LIMITS.time) {
      const hint = "a Verilog bench without `timescale counts in seconds";
      throw new Problem(
        "limit",
        "this time is beyond 2^53 fs, about 9 s",
        words.span(),
        exponent >= 15 ? hint : undefined,
      );
    }
    if (time < this.time) throw words.problem("range", "this time is earlier than the one before it");
    if (time > this.time && this.hasValues) this.isStart = false;
    this.time = time;
  }

  private nextWave(): number {
    if (!this.words.next()) throw this.words.problem("syntax", "this value has no identifier code");
    return this.waveOf(this.words.word);
  }

  private waveOf(code: string): number {
    const { words, header } = this;
    const wave = header.waves.get(code);
    if (wave === undefined) throw words.problem("unknown-name", `no \`$var\` has the code ${quoted(code)}`);
    if (words.to === words.text.length && [...header.waves.keys()].some((it) => it !== code && it.startsWith(code)))
      throw words.problem("syntax", "this may be the beginning of a longer code");
    return wave;
  }

  private readValue(from: number, to: number, wave: number): void {
    const { words, table, levels } = this;
    const { text } = words;
    const width = this.header.widths[wave];
    if (width === 0) return;
    if (from === to) throw words.problem("syntax", "this value has no digits", from - 1);
    for (let at = from; at < to; at++) {
      const level = table[text.charCodeAt(at)];
      if (!(level < NO_LEVEL)) throw words.problem("syntax", `${quoted(text[at])} is not a level`, at);
      if (level !== 0 && to - at > width)
        throw words.problem("width", `this value has ${to - from} bits, but its variable has ${width}`, from);
    }
    this.hasValues = true;
    if (!this.wanted.has(wave)) return;
    // A short value is extended with 0, or with its leftmost level if that is not clean.
    const leftmost = table[text.charCodeAt(from)];
    const padding = leftmost === UNKNOWN || leftmost === META ? leftmost : 0;
    for (let bit = 0; bit < width; bit++)
      levels[bit] = bit < to - from ? table[text.charCodeAt(to - 1 - bit)] : padding;
    this.listener?.(wave, levels, this.time, this.isStart);
  }
}
