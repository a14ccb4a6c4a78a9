import { Problem } from "../../diagnostics/diagnostic.js";
import * as build from "../build.js";
import { and, type Bit, choose, constant, invertIf, isNet, keyOf, levelOf, not, or } from "./bits.js";
import type { Evaluator } from "./evaluator.js";
import { flipFlop } from "./primitives.js";
import { bitAt, type Place, type Scope } from "./scope.js";
import type { Always, Delays, Statement } from "./syntax.js";

/** When a block writes a bit, and what. */
interface Write {
  readonly place: Place;
  readonly enable: Bit;
  readonly data: Bit;
  readonly delays?: Delays;
}

type Writes = Map<string, Write>;

function writesOf(body: readonly Statement[], evaluator: Evaluator, before: Writes = new Map()): Writes {
  const writes = new Map(before);
  for (const statement of body) {
    if (statement.kind !== "if") {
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
      continue;
    }
    const span = statement.condition;
    const condition = evaluator.truth(span);
    const [taken, other] = [statement.body, statement.otherwise].map((arm) => writesOf(arm, evaluator, writes));
    for (const [key, { place }] of [...taken, ...other]) {
      const [high, low] = [taken.get(key), other.get(key)];
      const never = constant(0, span);
      writes.set(key, {
        place,
        enable: choose(condition, high?.enable ?? never, low?.enable ?? never, span),
        data: high && low ? choose(condition, high.data, low.data, span) : ((high ?? low) as Write).data,
        delays: low?.delays ?? high?.delays,
      });
    }
  }
  return writes;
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
