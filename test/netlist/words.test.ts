import fc from "fast-check";
import { expect, test } from "vitest";
import { printed } from "./support.js";

/** For a longer search: `WORD_RUNS=1000 npx vitest run test/netlist/words`. */
const RUNS = { seed: 1, numRuns: Number(process.env.WORD_RUNS ?? 25) };

const floorDivide = (a, b) => a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
const distance = (a, b) => (a < b ? b - a : a - b);
const ARITHMETIC = {
  "A + B": (a, b) => a + b,
  "A - B": (a, b) => a - b,
  "A * B": (a, b) => a * b,
  "min(A, B)": (a, b) => (a + b - distance(a, b)) / 2n,
  "max(A, B)": (a, b) => (a + b + distance(a, b)) / 2n,
};
const COMPARISONS = {
  "A == B": (a, b) => a === b,
  "A != B": (a, b) => a !== b,
  "A < B": (a, b) => a < b,
  "A <= B": (a, b) => a <= b,
  "A > B": (a, b) => a > b,
  "A >= B": (a, b) => a >= b,
};
const BITWISE = { "A & B": (a, b) => a & b, "A | B": (a, b) => a | b, "A ^ B": (a, b) => a ^ b };

const fill = (form, a, b) => form.replace(/[AB]/g, (letter) => (letter === "A" ? a : b));
const width = fc.oneof(
  { weight: 4, arbitrary: fc.integer({ min: 1, max: 9 }) },
  { weight: 1, arbitrary: fc.constantFrom(30, 31, 32, 33, 53, 54, 65) },
);
const bitsOf = (size) => fc.bigInt(0n, (1n << BigInt(size)) - 1n);
const word = width.chain((size) => fc.record({ size: fc.constant(size), bits: bitsOf(size) }));
const numberOf = ({ size, bits }, signed) => (signed ? BigInt.asIntN(size, bits) : bits);
const named = (name, signed) => (signed ? `signed(${name})` : name);

/** Each row is an expression, its width as gates and its exact value. Gates wrap that; processes must not. */
function check(inputs, rows) {
  const nets = Object.entries(inputs);
  const source = `wire ${nets.map(([name, { size }]) => `${name}[${size}]`)};
    ${rows.map(([expression, size], at) => `wire y${at}[${size}] = ${expression};`).join("\n")}
    run {
      ${nets.map(([name, { bits }]) => `${name} <= ${bits};`).join(" ")}
      wait 1ps;
      ${rows.map(([expression], at) => `print("${expression}", y${at}, ${expression});`).join("\n")}
    }`;
  const expected = rows.map(
    ([expression, size, value]) => `${expression} ${BigInt.asUintN(size, BigInt(value))} ${BigInt(value)}`,
  );
  expect(printed(source).split("; ")).toEqual(expected);
}

function binaryRows(left, right, size, a, b) {
  return [
    ...Object.entries(ARITHMETIC).map(([form, compute]) => [fill(form, left, right), size, compute(a, b)]),
    ...Object.entries(COMPARISONS).map(([form, compute]) => [fill(form, left, right), 1, compute(a, b)]),
  ];
}

test("arithmetic and comparisons on buses of any two widths", () => {
  const property = fc.property(word, word, fc.boolean(), (a, b, signed) => {
    const size = Math.max(a.size, b.size);
    check({ a, b }, binaryRows(named("a", signed), named("b", signed), size, numberOf(a, signed), numberOf(b, signed)));
  });
  fc.assert(property, RUNS);
});

test("a signed bus with a narrower unsigned one", () => {
  const property = fc.property(word, word, (a, b) => {
    fc.pre(a.size > b.size);
    check({ a, b }, binaryRows("signed(a)", "b", a.size, numberOf(a, true), b.bits));
  });
  fc.assert(property, RUNS);
});

test("an integer on either side", () => {
  const pair = word.chain((a) => fc.tuple(fc.constant(a), bitsOf(a.size)));
  const property = fc.property(pair, fc.boolean(), ([a, bits], signed) => {
    const [bus, x, k] = [named("a", signed), numberOf(a, signed), numberOf({ size: a.size, bits }, signed)];
    const bitwise = Object.entries(BITWISE).map(([form, compute]) => [
      fill(form, "a", bits),
      a.size,
      compute(a.bits, bits),
    ]);
    check({ a }, [...binaryRows(bus, `(${k})`, a.size, x, k), ...binaryRows(`(${k})`, bus, a.size, k, x), ...bitwise]);
  });
  fc.assert(property, RUNS);
});

test("division, shifts, extension and reductions", () => {
  const property = fc.property(word, bitsOf(4), fc.bigInt(1n, 300n), fc.boolean(), (a, places, divisor, signed) => {
    const [bus, x, { size, bits }] = [named("a", signed), numberOf(a, signed), a];
    const ones = bits.toString(2).replaceAll("0", "").length;
    const remainderFits = !signed || divisor < 1n << BigInt(size - 1);
    check({ a, n: { size: 4, bits: places } }, [
      [`${bus} / ${divisor}`, size, floorDivide(x, divisor)],
      ...(remainderFits ? [[`${bus} % ${divisor}`, size, x - divisor * floorDivide(x, divisor)]] : []),
      ...["n", places].flatMap((by) => [
        [`${bus} << ${by}`, size, x << places],
        [`${bus} >> ${by}`, size, x >> places],
      ]),
      [`-${bus}`, size, -x],
      [`abs(${bus})`, size, x < 0n ? -x : x],
      ["~a", size, BigInt.asUintN(size, ~bits)],
      ["a ^ n[0]", size, places & 1n ? BigInt.asUintN(size, ~bits) : bits],
      ["{n, a}", size + 4, (places << BigInt(size)) | bits],
      [`zext(a, ${size + 3})`, size + 3, bits],
      [`sext(a, ${size + 3})`, size + 3, BigInt.asUintN(size + 3, numberOf(a, true))],
      ["all(a)", 1, ones === size],
      ["any(a)", 1, ones > 0],
      ["parity(a)", 1, ones % 2],
      ["ones(a)", size.toString(2).length, ones],
    ]);
  });
  fc.assert(property, RUNS);
});

test("logic over integers alone is exact until it meets a width", () => {
  const small = fc.bigInt(-9n, 9n);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof({ maxDepth: 3 }, tie("leaf"), tie("binary"), tie("unary")),
    leaf: fc.tuple(fc.nat(1), small, small).map(([bit, a, b]) => [`(s[${bit}] ? ${a} : ${b})`, bit ? a : b]),
    binary: fc
      .tuple(fc.constantFrom(...Object.entries({ ...ARITHMETIC, ...BITWISE })), tie("tree"), tie("tree"))
      .map(([[form, compute], a, b]) => [`(${fill(form, a[0], b[0])})`, compute(a[1], b[1])]),
    unary: fc.tuple(fc.nat(5), tie("tree"), fc.bigInt(1n, 20n)).map(
      ([form, [text, x], k]) =>
        [
          [`(-${text})`, -x],
          [`abs(${text})`, x < 0n ? -x : x],
          [`(${text} / ${k})`, floorDivide(x, k)],
          [`(${text} % ${k})`, x - k * floorDivide(x, k)],
          [`(${text} >> 1)`, x >> 1n],
          [`(${text} << 2)`, x << 2n],
        ][form],
    ),
  }));
  const property = fc.property(tree, ([text, value]) => {
    check({ s: { size: 2, bits: 2n } }, [
      [text, 40, value],
      [`${text} == ${value}`, 1, true],
      [`${text} < 0`, 1, value < 0n],
    ]);
  });
  fc.assert(property, { ...RUNS, numRuns: 8 * RUNS.numRuns });
});
