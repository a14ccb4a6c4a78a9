import type { RandomSource } from "../cells/metastability.js";
import { add, asQuantity, compare, subtract } from "./arithmetic.js";
import { asInteger, bitLength, briefValue, integer, quantity, Undefined, type Value } from "./value.js";

// Randomness has no shared state: a draw is a hash of the seed, the drawing object's path and its own draw count.

/** A bijection on 32-bit integers in which every input bit affects every output bit. */
export function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

/** The key of a numbered part of the object with key `parent`. */
export function indexKey(parent: number, index: number): number {
  return scramble((scramble(parent) + Math.imul(index + 1, 0x9e3779b9)) | 0);
}

/** The key of a named part of the object with key `parent`. */
export function nameKey(parent: number, name: string): number {
  let key = scramble(parent ^ 0x5bd1e995);
  for (let at = 0; at < name.length; at++) {
    key = Math.imul(key ^ name.charCodeAt(at), 0x2c1b3c6d);
    key ^= key >>> 15;
  }
  return key;
}

export function seededKey(pathKey: number, seed: number): number {
  return indexKey(pathKey ^ scramble(Math.floor(seed / 2 ** 32)), seed | 0);
}

/** Draw number `count` of a stream, uniform in [0, 1) in steps of 2^-32. */
export function drawCoarse(key: number, count: number): number {
  return (scramble(scramble(count) ^ key) >>> 0) * 2 ** -32;
}

/** The same with 53 random bits, for long intervals and the tails of distributions. */
export function drawFine(key: number, count: number): number {
  return drawCoarse(key, count) + (scramble(scramble(~count) + key) >>> 11) * 2 ** -53;
}

/** `random(n)`: an integer from 0 to n - 1. */
export function randomBelow(bound: Value, source: RandomSource): Value {
  const limit = asInteger(bound);
  if (limit < 1) throw new Undefined(`random(${briefValue(limit)}) has nothing to choose from`);
  if (limit <= 2 ** 32) return Math.floor(source.random() * Number(limit));
  // Sixty-four spare bits make the bias of the remainder negligible.
  let digits = "0x";
  for (let bits = 0; bits < bitLength(limit) + 64; bits += 32) {
    digits += Math.floor(source.random() * 2 ** 32)
      .toString(16)
      .padStart(8, "0");
  }
  return integer(BigInt(digits) % BigInt(limit));
}

/** `uniform(a, b)`: a real, or a time. */
export function uniformBetween(low: Value, high: Value, source: RandomSource): Value {
  if (compare(low, high) > 0) throw new Undefined(`uniform(${briefValue(low)}, ${briefValue(high)}) is empty`);
  const { amount, dimension } = asQuantity(subtract(high, low));
  return add(low, quantity(amount * source.random(), dimension));
}
