import { Problem } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/source.js";
import * as build from "../build.js";
import { and, type Bit, choose, constant, invertIf, isNet, keyOf, levelOf, not, or } from "./bits.js";
import type { Evaluator } from "./evaluator.js";
import { flipFlop } from "./primitives.js";
import { bitAt, type Place, type Scope } from "./scope.js";
import { type Always, armsOf, type Branch, type Delays, type Statement } from "./syntax.js";

/** When a block writes a bit, and what. */
interface Write {
  readonly place: Place;
  readonly enable: Bit;
  readonly data: Bit;
  readonly delays?: Delays;
}

type Writes = Map<string, Write>;

/** The write that a bit has had so far, if any. */
type Earlier = (key: string) => Write | undefined;

/** Only the bits that the statements write, so that each of many costs its own size. */
function writesOf(body: readonly Statement[], evaluator: Evaluator, before: Earlier = () => undefined): Writes {
  const writes: Writes = new Map();
  const earlier: Earlier = (key) => writes.get(key) ?? before(key);
  for (const statement of body) {
    if (statement.kind === "if") {
      for (const [key, write] of branchWrites(statement, evaluator, earlier)) writes.set(key, write);
      continue;
    }
    const places = evaluator.places(statement.target);
    const bits = evaluator.bits(statement.value, places.length);
    for (const [at, place] of places.entries()) {
      writes.set(keyOf(bitAt(place, statement)), {
        place,
        enable: constant(1, statement),
        data: bits[at],
        delays: statement.delays,
      });
    }
  }
  return writes;
}

function branchWrites(first: Branch, evaluator: Evaluator, earlier: Earlier): Writes {
  const { arms, otherwise } = armsOf(first);
  const open = arms.map(({ condition, body }) => ({
    span: condition,
    condition: evaluator.truth(condition),
    taken: writesOf(body, evaluator, earlier),
  }));
  return open.reduceRight(
    (other, { span, condition, taken }) => {
      const writes: Writes = new Map();
      for (const key of [...taken.keys(), ...other.keys()])
        writes.set(key, either(condition, taken.get(key) ?? earlier(key), other.get(key) ?? earlier(key), span));
      return writes;
    },
    writesOf(otherwise, evaluator, earlier),
  );
}

function either(condition: Bit, high: Write | undefined, low: Write | undefined, span: Span): Write {
  const never = constant(0, span);
  const { place, data } = (high ?? low) as Write;
  return {
    place,
    enable: choose(condition, high?.enable ?? never, low?.enable ?? never, span),
    data: high && low ? choose(condition, high.data, low.data, span) : data,
    delays: low?.delays ?? high?.delays,
  };
}

function literalKey(bit: Bit): string | undefined {
  if (bit.kind === "unary") return isNet(bit.operand) ? `! ${keyOf(bit.operand)}` : undefined;
  return isNet(bit) ? keyOf(bit) : undefined;
}

/** Makes flip-flops or latches of an `always` block. */
export function addRegisters(block: Always, scope: Scope, evaluator: Evaluator): void {
  const edges = block.edges.map(({ signal, rising }) => ({ rising, clock: evaluator.bits(signal, 1)[0] }));
  const overrides: { readonly active: Bit; readonly writes: Writes }[] = [];
  let { body } = block;
  while (edges.length > 1) {
    const [first] = body;
    const active = body.length === 1 && first.kind === "if" ? evaluator.truth(first.condition) : undefined;
    const at = edges.findIndex(
      ({ clock, rising }) => active && literalKey(invertIf(!rising, clock)) === literalKey(active),
    );
    if (!active || at < 0 || first.kind !== "if") {
      throw new Problem("unsupported", "every edge but the clock must be tested first, as a set or a reset", block);
    }
    edges.splice(at, 1);
    overrides.push({ active, writes: writesOf(first.body, evaluator) });
    body = first.otherwise;
  }
  const clocked = writesOf(body, evaluator);
  for (const [key, { place, delays }] of new Map([...overrides.flatMap(({ writes }) => [...writes]), ...clocked])) {
    const never = constant(0, block);
    let { enable, data } = clocked.get(key) ?? { enable: never, data: never };
    let [reset, set] = [never, never];
    for (const { active, writes } of overrides.toReversed()) {
      const write = writes.get(key);
      const loads = (level: number): Bit =>
        write ? and([active, write.enable, invertIf(level === 0, write.data)], block) : never;
      // A cell's reset beats its set without being told.
      const resets = write && levelOf(write.data) === 0 && levelOf(write.enable) === 1;
      reset = or([loads(0), resets ? reset : and([not(active), reset], block)], block);
      set = or([loads(1), resets ? set : and([not(active), set], block)], block);
      if (!write || levelOf(write.enable) !== 1) enable = and([not(active), enable], block);
    }
    const value =
      edges.length > 0
        ? flipFlop({ ...edges[0], data, enable, reset, set }, block)
        : build.call("latch", [data, enable], block);
    scope.drive(place, { span: block, value, delay: evaluator.delay(delays, block), isGate: true });
  }
}
