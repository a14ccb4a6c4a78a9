import { Problem } from "../diagnostics/diagnostic.js";
import { formatValue, isQuantity, type Value } from "../values/value.js";
import type * as ast from "./ast.js";
import { BITWISE_LEVELS, COMPARISON_LEVEL, PRECEDENCE } from "./precedence.js";
import { RESERVED } from "./tokens.js";
import { elseIfOf } from "./walk.js";

// Writes syntax trees that have no text of their own, those of foreign netlists, as .anet.

const LINE_WIDTH = 120;
const INDENT = "  ";
const CONDITIONAL_LEVEL = -1;
const UNARY_LEVEL = Math.max(...PRECEDENCE.values()) + 1;
const POWER_LEVEL = UNARY_LEVEL + 1;
const PRIMARY_LEVEL = POWER_LEVEL + 1;

/** A backtick cannot stand in a name, so it is spelled out. */
export function printName(name: string): string {
  if (/^[A-Za-z_]\w*$/.test(name) && !Object.hasOwn(RESERVED, name)) return name;
  return `\`${name.replaceAll("`", "<backtick>").replaceAll("\n", "<newline>")}\``;
}

export function printString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\t", "\\t")}"`;
}

function printValue(value: Value): string {
  if (typeof value === "string") return printString(value);
  if (Array.isArray(value)) return `[${value.map(printValue).join(", ")}]`;
  if (!isQuantity(value) || value.dimension !== 0) return formatValue(value);
  return /[.e]/.test(String(value.amount)) ? String(value.amount) : `${value.amount}.0`;
}

function levelOf(node: ast.Expression): number {
  if (node.kind === "conditional") return CONDITIONAL_LEVEL;
  if (node.kind === "binary") return PRECEDENCE.get(node.operator) ?? POWER_LEVEL;
  const isNegative = node.kind === "literal" && printValue(node.value).startsWith("-");
  return node.kind === "unary" || isNegative ? UNARY_LEVEL : PRIMARY_LEVEL;
}

function operand(node: ast.Expression, least: number): string {
  return levelOf(node) < least ? `(${printExpression(node)})` : printExpression(node);
}

/** Goes down a chain such as `a | b | c` in a loop, since it can be longer than the stack is deep. */
function printBinary(node: ast.Binary): string {
  const level = levelOf(node);
  if (level === POWER_LEVEL) return `${operand(node.left, PRIMARY_LEVEL)} ** ${operand(node.right, UNARY_LEVEL)}`;
  const least = level === COMPARISON_LEVEL ? Math.max(...BITWISE_LEVELS) + 1 : level + 1;
  const parts: string[] = [];
  let first: ast.Expression = node;
  do {
    parts.push(` ${first.operator} ${operand(first.right, least)}`);
    first = first.left;
  } while (first.kind === "binary" && levelOf(first) === level && level !== COMPARISON_LEVEL);
  return operand(first, least) + parts.reverse().join("");
}

function printChoices(first: ast.Conditional): string {
  let text = "";
  let node: ast.Expression = first;
  for (; node.kind === "conditional"; node = node.whenFalse)
    text += `${operand(node.condition, 0)} ? ${operand(node.whenTrue, 0)} : `;
  return text + printExpression(node);
}

function printArguments({ positional, named }: ast.Arguments): string[] {
  return [
    ...positional.map(printExpression),
    ...named.map(({ name, value }) => `${printName(name.name)} = ${printExpression(value)}`),
  ];
}

function printIteration({ variable, from, to, inclusive }: ast.Iteration): string {
  return `for ${printName(variable.name)} in ${printExpression(from)}${to ? `${inclusive ? "..=" : ".."}${printExpression(to)}` : ""}`;
}

export function printExpression(node: ast.Expression): string {
  switch (node.kind) {
    case "name":
      return printName(node.name);
    case "literal":
      return printValue(node.value);
    case "unary":
      return node.operator + operand(node.operand, UNARY_LEVEL);
    case "binary":
      return printBinary(node);
    case "conditional":
      return printChoices(node);
    case "match": {
      const arms = node.arms.map(
        ({ pattern, value }) => `${pattern ? operand(pattern, 0) : "else"}: ${printExpression(value)}`,
      );
      return `match ${printExpression(node.subject)} { ${arms.join(", ")} }`;
    }
    case "index":
      return `${operand(node.base, PRIMARY_LEVEL)}[${printExpression(node.index)}]`;
    case "slice":
      return `${operand(node.base, PRIMARY_LEVEL)}[${operand(node.high, 0)}:${printExpression(node.low)}]`;
    case "member":
      return `${operand(node.base, PRIMARY_LEVEL)}.${printName(node.member.name)}`;
    case "call":
      return `${printName(node.callee.name)}(${printArguments(node).join(", ")})`;
    case "list":
      return `[${node.elements.map(printExpression).join(", ")}]`;
    case "concatenation":
      return `{${node.elements.map(printExpression).join(", ")}}`;
    case "comprehension":
      return `[${printIteration(node.iteration)}${node.filter ? ` if ${operand(node.filter, 0)}` : ""}: ${printExpression(node.element)}]`;
  }
}

/** `head`, the elements and `tail` on one line if they fit, and otherwise with the elements filled in between. */
function filled(head: string, elements: readonly string[], tail: string): string[] {
  const width = LINE_WIDTH - 2 * INDENT.length;
  const line = head + elements.join(", ") + tail;
  if (line.length <= width || elements.length < 2) return [line];
  const lines: string[] = [];
  for (const element of elements) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + element.length + 2 <= width) lines[last] += ` ${element},`;
    else lines.push(`${INDENT}${element},`);
  }
  return [head.trimEnd(), ...lines, tail];
}

function printClauses({ delay, init }: ast.Clauses): string {
  return (delay ? ` after ${printExpression(delay)}` : "") + (init ? ` init ${printExpression(init)}` : "");
}

function printReference(node: ast.Reference): string {
  const given = printArguments(node);
  return printName(node.name.name) + (given.length > 0 ? `#(${given.join(", ")})` : "");
}

function printWire(node: ast.Wire): string {
  const sizes = node.sizes.map((size) => `[${printExpression(size)}]`).join("");
  const type = node.bundle ? `: ${printReference(node.bundle)}` : "";
  const value = node.value ? ` = ${printExpression(node.value)}` : "";
  return `${node.direction ? `${node.direction} ` : ""}${printName(node.name.name)}${sizes}${type}${value}${printClauses(node)}`;
}

/** A long list of paths gets a line for each. */
function printDriver(text: string, node: ast.Clauses): string[] {
  const { delay, init } = node;
  const line = `${text}${printClauses(node)};`;
  if (line.length <= LINE_WIDTH - INDENT.length || delay?.kind !== "call") return [line];
  const lines = printArguments(delay).map((argument) => `${INDENT}${argument},`);
  return [`${text} after ${delay.callee.name}(`, ...lines, `)${printClauses({ init })};`];
}

function printIf(first: ast.If<ast.Item>): string[] {
  const parts: string[][] = [];
  for (let arm: typeof first | undefined = first; arm; arm = elseIfOf(arm)) {
    parts.push([`${arm === first ? "" : "} else "}if ${printExpression(arm.condition)} {`], printBody(arm.body));
    if (arm.otherwise.length > 0 && !elseIfOf(arm)) parts.push(["} else {"], printBody(arm.otherwise));
  }
  return [...parts.flat(), "}"];
}

function printItem(item: ast.Item): string[] {
  switch (item.kind) {
    case "wire":
      return printDriver(`wire ${printWire({ ...item, delay: undefined, init: undefined })}`, item);
    case "gate":
      return printDriver(`${printExpression(item.target)} = ${printExpression(item.value)}`, item);
    case "rule":
      return printDriver(
        `rule ${printExpression(item.guard)} -> ${printExpression(item.target)}${item.rising ? "+" : "-"}`,
        item,
      );
    case "instance":
      return filled(`${printName(item.name.name)}: ${printReference(item.module)}(`, printArguments(item), ");");
    case "for":
      return [`${printIteration(item.iteration)} {`, ...printBody(item.body), "}"];
    case "if":
      return printIf(item);
    case "require":
    case "always":
      return [
        `${item.kind} ${printExpression(item.condition)}${item.label ? `, ${printExpression(item.label)}` : ""};`,
      ];
    case "inject":
      return [`inject ${printExpression(item.fault)};`];
    case "const":
    case "var":
      return [`${item.kind} ${printName(item.name.name)} = ${printExpression(item.value)};`];
    case "allow":
    case "forbid":
      return [`${item.kind} ${item.observation.name}${item.target ? ` in ${printExpression(item.target)}` : ""};`];
    default:
      throw new Problem("unsupported", "a cell with a process cannot be copied into .anet output", item);
  }
}

/** Bare wires in a row share their lines. */
function printBody(items: readonly ast.Item[]): string[] {
  const lines: string[] = [];
  let isOpen = false;
  for (const item of items) {
    const isBare = item.kind === "wire" && !item.value && !item.init;
    const added = isBare && isOpen ? `${(lines.at(-1) as string).slice(0, -1)}, ${printWire(item)};` : undefined;
    if (added && added.length <= LINE_WIDTH) lines[lines.length - 1] = added;
    else for (const line of printItem(item)) lines.push(INDENT + line);
    isOpen = isBare;
  }
  return lines;
}

export function printModule({ name, parameters, ports, body }: ast.Module): string {
  const given = parameters.map(
    (each) => printName(each.name.name) + (each.value ? ` = ${printExpression(each.value)}` : ""),
  );
  const head = `module ${printName(name.name)}${given.length > 0 ? ` #(${given.join(", ")})` : ""} (`;
  return `${[...filled(head, ports.map(printWire), ") {"), ...printBody(body), "}"].join("\n")}\n`;
}
