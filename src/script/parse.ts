import { type Level, UNKNOWN } from "../cells/level.js";
import { Problem, type ProblemList } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { watchMemory } from "../diagnostics/memory.js";
import type { SourceFile, Span } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/wording.js";
import { TIME_UNIT } from "../formats/prs/parse.js";
import { isZeroDelayLogic } from "../kernel/circuit.js";
import type { RandomTiming } from "../kernel/delays.js";
import { signalName } from "../netlist/names.js";
import { cellOf, type Netlist } from "../netlist/netlist.js";
import { encode, type Vector } from "./vector.js";

/** A command with its nets looked up. Times are femtoseconds. */
export type Action =
  | { readonly op: "initialize" | "cycle" | "watchall" | "exit" }
  | { readonly op: "mode"; readonly isReset: boolean }
  | { readonly op: "set"; readonly writes: readonly (readonly [net: number, level: Level])[] }
  | { readonly op: "get" | "watch" | "unwatch"; readonly net: number; readonly name: string }
  | { readonly op: "assert"; readonly net: number; readonly name: string; readonly level: Level }
  | { readonly op: "step" | "advance" | "random_seed"; readonly amount: number }
  | { readonly op: "status"; readonly level: Level; readonly filter: string }
  | { readonly op: "random"; readonly timing?: RandomTiming }
  | { readonly op: "seu"; readonly net: number; readonly level: Level; readonly delay: number; readonly width: number }
  | { readonly op: "vector" | "vget"; readonly vector: Vector }
  | { readonly op: "echo"; readonly text: string };

export type Command = Action & { readonly span: Span };

interface Word extends Span {
  readonly text: string;
}

const COMMANDS = (
  "initialize mode set get assert cycle step advance watch unwatch watchall status random norandom random_seed seu " +
  "vector vset vget echo exit"
).split(" ");
const LEVELS = new Map(Object.entries({ 0: 0, F: 0, 1: 1, T: 1, X: UNKNOWN, U: UNKNOWN }));
const MOST_UNITS = Math.floor(LIMITS.time / TIME_UNIT);
const ANY_DELAY: RandomTiming = { unit: TIME_UNIT, min: 1, max: 65_535, isLogarithmic: true };

class ScriptParser {
  private readonly nets = new Map<string, number>();
  private readonly vectors = new Map<string, Vector>();
  /** What is left of the line, the next word last. */
  private words: Word[] = [];
  private last!: Word;

  constructor(private readonly netlist: Netlist) {
    for (const [signal, net] of netlist.signals.net.entries()) {
      const name = signalName(netlist, signal);
      if (name !== undefined && !this.nets.has(name)) this.nets.set(name, net);
    }
  }

  /** Undefined for a line without a command. */
  line(text: string, offset: number): Command | undefined {
    const words = [...text.matchAll(/\S+/g)].map(({ 0: word, index }) => ({
      text: word,
      start: offset + index,
      end: offset + index + word.length,
    }));
    const comment = words[0]?.text === "echo" ? -1 : words.findIndex((word) => word.text.startsWith("#"));
    if (comment >= 0) words.length = comment;
    if (words.length === 0) return undefined;
    const span = { start: words[0].start, end: words[words.length - 1].end };
    this.words = words.reverse();
    const action = this.action(this.word("a command").text);
    const extra = this.words.pop();
    if (extra) throw new Problem("syntax", "expected the end of the line", extra);
    return { ...action, span };
  }

  private get hasMore(): boolean {
    return this.words.length > 0;
  }

  private word(what: string): Word {
    const word = this.words.pop();
    if (!word) throw new Problem("syntax", `expected ${what}`, { start: this.last.end, end: this.last.end + 1 });
    this.last = word;
    return word;
  }

  private accept(text: string): boolean {
    if (this.words.at(-1)?.text !== text) return false;
    this.word(text);
    return true;
  }

  private integer(what: string, least: number | bigint, most: number | bigint): bigint {
    const word = this.word(what);
    if (!/^\d+$/.test(word.text)) throw new Problem("syntax", `expected ${what}, as a whole number`, word);
    const value = BigInt(word.text);
    if (value < least || value > most) throw new Problem("range", `${what} must be from ${least} to ${most}`, word);
    return value;
  }

  private count(what: string, least = 0, most = MOST_UNITS): number {
    return Number(this.integer(what, least, most));
  }

  private level(): Level {
    const level = LEVELS.get(this.word("0, 1 or X").text);
    if (level === undefined) throw new Problem("syntax", "expected 0, 1 or X", this.last);
    return level;
  }

  private net(): { net: number; name: string } {
    const word = this.word("the name of a net");
    const name = word.text.replace(/^"(.*)"$/, "$1");
    const net = this.nets.get(name);
    if (net !== undefined) return { net, name };
    const hint = this.nets.has(`${name}[0]`)
      ? `name one bit, as in \`${name}[0]\``
      : didYouMean(name, this.nets.keys());
    throw new Problem("unknown-name", `there is no net \`${name}\``, word, hint);
  }

  private settable(net: number, span: Span): number {
    if (!cellOf(this.netlist, net) && !isZeroDelayLogic(this.netlist, net)) return net;
    const message = "a net that a cell or a zero-delay gate drives cannot be set";
    throw new Problem("unsupported", message, span, "`seu` overrides it for a time");
  }

  private action(op: string): Action {
    switch (op) {
      case "initialize":
      case "cycle":
      case "watchall":
      case "exit":
        return { op };
      case "mode": {
        const { text } = this.word("`reset` or `run`");
        if (text === "reset" || text === "run") return { op, isReset: text === "reset" };
        throw new Problem("unsupported", "the modes are `reset` and `run`", this.last);
      }
      case "set":
        return { op, writes: [[this.settable(this.net().net, this.last), this.level()]] };
      case "get":
      case "watch":
      case "unwatch":
        return { op, ...this.net() };
      case "assert":
        return { op, ...this.net(), level: this.level() };
      case "step":
        return { op, amount: this.hasMore ? this.count("the number of steps") : 1 };
      case "advance":
        return { op, amount: (this.hasMore ? this.count("the time") : 1) * TIME_UNIT };
      case "status":
        return { op, level: this.level(), filter: this.hasMore ? this.word("a text").text : "" };
      case "random": {
        if (!this.hasMore) return { op, timing: ANY_DELAY };
        const min = this.count("the least delay");
        return { op, timing: { unit: TIME_UNIT, min, max: this.count("the greatest delay", min) } };
      }
      case "norandom":
        return { op: "random" };
      case "random_seed":
        return { op, amount: this.count("the seed", 0, Number.MAX_SAFE_INTEGER) };
      case "seu": {
        const [{ net }, level] = [this.net(), this.level()];
        const delay = this.count("the delay") * TIME_UNIT;
        return { op, net, level, delay, width: this.count("the duration", 1) * TIME_UNIT };
      }
      case "vector":
        return { op, vector: this.newVector() };
      case "vget":
        return { op, vector: this.vector() };
      case "vset":
        return this.vectorWrite();
      case "echo": {
        const words = this.words.splice(0).reverse();
        return { op, text: words.map(({ text }) => text).join(" ") };
      }
      default: {
        const hint = didYouMean(op, COMMANDS) ?? `the commands are ${COMMANDS.join(", ")}`;
        throw new Problem("unsupported", `there is no command \`${op}\``, this.last, hint);
      }
    }
  }

  private newVector(): Vector {
    const word = this.word("the name of the vector");
    if (this.vectors.has(word.text)) throw new Problem("duplicate", `there is a vector \`${word.text}\` already`, word);
    const code = this.accept(":dualrail") ? "dualrail" : this.accept(":1ofN") ? "1ofN" : "binary";
    const rails = code === "1ofN" ? this.count("the number of rails", 1, LIMITS.width) : code === "dualrail" ? 2 : 1;
    const digits: number[][] = [];
    do digits.push(Array.from({ length: rails }, () => this.net().net));
    while (this.hasMore);
    const vector: Vector = { name: word.text, code, digits };
    this.vectors.set(word.text, vector);
    return vector;
  }

  private vector(): Vector {
    const word = this.word("the name of a vector");
    const vector = this.vectors.get(word.text);
    if (vector) return vector;
    const hint = didYouMean(word.text, this.vectors.keys());
    throw new Problem("unknown-name", `there is no vector \`${word.text}\``, word, hint);
  }

  private vectorWrite(): Action {
    const vector = this.vector();
    const { code, digits } = vector;
    for (const net of digits.flat()) this.settable(net, this.last);
    if (code !== "binary" && this.accept("neutral")) return { op: "set", writes: encode(vector) };
    if (code === "1ofN") {
      const values = digits.map((rails) => this.count("the value of a digit", 0, rails.length - 1));
      return { op: "set", writes: encode(vector, values) };
    }
    const bits = this.integer("the value", 0, 2n ** BigInt(digits.length) - 1n).toString(2);
    return { op: "set", writes: encode(vector, Array.from(bits.padStart(digits.length, "0"), Number)) };
  }
}

/** Reads a whole prsim script, so that its mistakes show before anything runs. */
export function parseScript(source: SourceFile, netlist: Netlist, problems: ProblemList): Command[] {
  const parser = new ScriptParser(netlist);
  const commands: Command[] = [];
  for (const { 0: line, index } of source.text.matchAll(/[^\n]+/g)) {
    const command = problems.attempt(() => parser.line(line, source.base + index));
    if (!command) continue;
    commands.push(command);
    watchMemory("the script", { span: command.span, sources: [source] });
  }
  return commands;
}
