// Reads the declarations of the library from its text, since the API tells neither ports nor defaults.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { atLeast } from "./compare.js";
import { PACKAGE } from "./subject.js";

const FOLDER = join(PACKAGE, "lib", "cells");
const CLOSERS = { "(": ")", "[": "]", "{": "}" };

/** A token, or the tokens of a bracket with the brackets themselves. */
type Tree = string | Tree[];

function treesOf(text: string): Tree[] {
  const open: Tree[][] = [[]];
  for (const token of text.match(/\/\/.*|\/\*[\s\S]*?\*\/|"[^"]*"|\w+|[=!<>]=|\S/g) ?? []) {
    if (/^\/[/*]/.test(token)) continue;
    if (Object.hasOwn(CLOSERS, token)) open.push([]);
    open.at(-1).push(token);
    if (Object.values(CLOSERS).includes(token)) open.at(-2).push(open.pop());
  }
  return open[0];
}

function split(trees: Tree[], separator: string): Tree[][] {
  const parts: Tree[][] = [[]];
  for (const tree of trees) tree === separator ? parts.push([]) : parts.at(-1).push(tree);
  return parts.filter((part) => part.length > 0);
}

const isBracket = (opener: string) => (tree: Tree) => Array.isArray(tree) && tree[0] === opener;
const listIn = (bracket: Tree = []) => split([...bracket].slice(1, -1), ",");

/** The names that a test can reach by a path through a module with this body. */
function namesIn(body: Tree): string[] {
  return split([...body].slice(1, -1), ";").flatMap((trees) => {
    const names: string[] = [];
    for (let item = trees; item.length > 0; ) {
      if (["wire", "var", "const"].includes(item[0] as string))
        return [...names, ...split(item.slice(1), ",").map(([name]) => name as string)];
      if (item[1] === ":") return [...names, item[0] as string];
      const block = item.findIndex(isBracket("{"));
      if (block < 0) break;
      if (["for", "if", "else"].includes(item[0] as string)) names.push(...namesIn(item[block]));
      item = item.slice(block + 1);
    }
    return names;
  });
}

function readFile(path: string) {
  const items: Tree[][] = [];
  for (const tree of treesOf(readFileSync(join(FOLDER, path), "utf8"))) {
    if (["import", "const", "fn", "bundle", "module"].includes(tree as string)) items.push([]);
    items.at(-1).push(tree);
  }
  const imports = items
    .filter(([keyword]) => keyword === "import")
    .map(([, quoted]) => JSON.parse(quoted as string))
    .map((name) => (name.startsWith(".") ? posix.join(posix.dirname(path), name) : name))
    .map((name) => (name.endsWith(".anet") ? name : `${name}.anet`));
  return { imports, declarations: items.filter(([keyword]) => keyword !== "import") };
}

const files = new Map(
  readdirSync(join(FOLDER, "std"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".anet"))
    .map((name) => `std/${name.replaceAll("\\", "/")}`)
    .sort()
    .map((path) => [path, readFile(path)]),
);
const declarations = [...files.values()].flatMap((file) => file.declarations);
const constants = new Map(
  declarations.filter(([keyword]) => keyword === "const").map((each) => [each[1], each.slice(3, -1)]),
);

/** Without layout, and with the library's constants written out, so that naming a default does not change it. */
function textOf(trees: Tree[]): string {
  const pieces = trees.map((tree) =>
    Array.isArray(tree) ? textOf(tree) : constants.has(tree) ? textOf(constants.get(tree)) : tree,
  );
  return pieces
    .join(" ")
    .replace(/ (?=\W)|(?<=\W) /g, "")
    .replace(/,([\])}])/g, "$1");
}

/** Each member by its position. One may be added at the end, if users need not give it. */
function membersOf(list: Tree[][]) {
  const required = list.filter((member) => !member.includes("=")).length;
  return { required, ...Object.fromEntries(list.map((member, at) => [`#${at + 1}`, textOf(member)])) };
}

function withDirections(ports: Tree[][]): Tree[][] {
  let direction: Tree;
  return ports.map((port) => {
    const hasDirection = ["in", "out"].includes(port[0] as string) && port.length > 1;
    if (hasDirection) direction = port[0];
    return hasDirection ? port : [direction, ...port];
  });
}

function signatureOf([keyword, , ...rest]: Tree[]) {
  if (keyword === "const") return textOf(rest.slice(1, -1));
  if (keyword === "fn") return { parameters: membersOf(listIn(rest[0])) };
  const [parameters, next, body] = rest[0] === "#" ? rest.slice(1) : [undefined, ...rest];
  const common = { parameters: membersOf(listIn(parameters)) };
  if (keyword === "bundle") return { ...common, members: listIn(next).map(textOf) };
  return { ...common, ports: membersOf(withDirections(listIn(next))), inside: atLeast(new Set(namesIn(body))) };
}

const nameOf = ([keyword, name]: Tree[]) => `${keyword} ${name}`;

export function librarySignatures() {
  return Object.fromEntries(declarations.map((each) => [nameOf(each), signatureOf(each)]));
}

/** What the import of each file brings, from whichever file it comes. */
export function libraryImports() {
  return Object.fromEntries(
    [...files.keys()].map((path) => {
      const reached = new Set([path]);
      for (const each of reached) for (const imported of files.get(each).imports) reached.add(imported);
      return [path, atLeast([...reached].flatMap((each) => files.get(each).declarations.map(nameOf)))];
    }),
  );
}
