import { Problem, resolved } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { suggestChoice } from "../diagnostics/wording.js";
import { asDuration, FEMTOSECONDS_PER_SECOND, integer, quantity, tooManyBits, type Value } from "../values/value.js";

/** Powers of ten, of a femtosecond or of a hertz. Both the micro sign and the Greek letter are read. */
const TIME_UNITS = new Map(Object.entries({ fs: 0, ps: 3, ns: 6, us: 9, µs: 9, μs: 9, ms: 12, s: 15 }));
const FREQUENCY_UNITS = new Map(Object.entries({ Hz: 0, kHz: 3, MHz: 6, GHz: 9 }));

export function isUnit(word: string): boolean {
  return TIME_UNITS.has(word) || FREQUENCY_UNITS.has(word);
}

const PREFIXED = /^0(?:x[0-9a-f]+|b[01]+)$/i;
const DECIMAL = /^(\d+(?:\.\d+)?)(?:[eE]([+-]?\d+))?\s*(.*)$/;

function parseInteger(digits: string, bitsPerDigit: number): Value {
  if ((digits.length - 3) * bitsPerDigit > LIMITS.integerBits) throw tooManyBits();
  return integer(BigInt(digits));
}

/** The value of a numeric literal with its unit. */
export function parseNumber(text: string): Value {
  const compact = text.replaceAll("_", "");
  if (PREFIXED.test(compact)) return parseInteger(compact, /^0b/i.test(compact) ? 1 : 4);
  const parts = /^0[xb]/i.test(compact) ? null : DECIMAL.exec(compact);
  if (!parts) throw new Problem("syntax", `\`${text.slice(0, 40)}\` is not a number`);
  const [, mantissa, exponent, unit] = parts;
  if (unit === "" && exponent === undefined && !mantissa.includes(".")) return parseInteger(mantissa, Math.log2(10));
  // Moving the exponent in the text keeps `1.005ns` exact, which multiplying would not.
  const scaled = (power: number): number => {
    const amount = Number(`${mantissa}e${Number(exponent ?? 0) + power}`);
    if (!Number.isFinite(amount)) throw new Problem("limit", "this number is too large");
    return amount;
  };
  if (unit === "") return quantity(scaled(0), 0);
  const timePower = TIME_UNITS.get(unit);
  if (timePower !== undefined) return quantity(scaled(timePower), 1);
  const frequencyPower = FREQUENCY_UNITS.get(unit);
  if (frequencyPower !== undefined) return quantity(scaled(frequencyPower) / FEMTOSECONDS_PER_SECOND, -1);
  const units = [...TIME_UNITS.keys(), ...FREQUENCY_UNITS.keys()].filter((name) => name !== "μs");
  throw new Problem("unit", `unknown unit \`${unit.slice(0, 40)}\``, undefined, suggestChoice(unit, units));
}

/** The femtoseconds in a time that is written as in a source file, such as `1.5ns`. */
export function parseTime(text: string): number {
  try {
    return asDuration(parseNumber(text.trim()));
  } catch (thrown) {
    throw resolved(thrown, []);
  }
}
