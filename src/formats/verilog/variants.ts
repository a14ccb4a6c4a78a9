import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";

// Questions about a translated cell, and the copies of it that Workcraft's comments call for.

export function mentions(node: ast.Expression, name: string): boolean {
  if (node.kind === "index" || node.kind === "slice") return mentions(node.base, name);
  if (node.kind === "concatenation") return node.elements.some((element) => mentions(element, name));
  return node.kind === "name" && node.name === name;
}

function renamed(module: ast.Module, suffix: string, body: readonly ast.Item[]): ast.Module {
  return { ...module, name: build.name(`${module.name.name}__${suffix}`, module.name), body, isForeign: true };
}

export function withoutDelays(module: ast.Module): ast.Module {
  if (!module.body.some((item) => "delay" in item && item.delay)) return module;
  return renamed(
    module,
    "short",
    module.body.map((item) => ("delay" in item ? { ...item, delay: undefined } : item)),
  );
}

export function logicBehind({ body }: ast.Module, name: string): ast.Expression | undefined {
  for (const item of body) {
    if (item.kind === "gate" && mentions(item.target, name)) return item.value;
    if (item.kind === "wire" && item.name.name === name && item.value) return item.value;
  }
  return undefined;
}

/** The cell with the state behind an output's buffers and inverters set so that the output starts at `level`. */
export function startedAt(module: ast.Module, port: string, level: number): ast.Module {
  const levels = new Map([[port, level]]);
  for (const [name, start] of levels) {
    const value = logicBehind(module, name);
    const source = value?.kind === "unary" ? value.operand : value;
    if (source?.kind !== "name" || levels.has(source.name)) break;
    if (module.ports.some((each) => each.name.name === source.name && each.direction === "in")) return module;
    levels.set(source.name, source === value ? start : start ^ 1);
  }
  const owner = (item: ast.Item): string | undefined => {
    const target =
      item.kind === "wire" ? item.name : item.kind === "gate" || item.kind === "rule" ? item.target : undefined;
    return target?.kind === "name" && levels.has(target.name) ? target.name : undefined;
  };
  const hasStart = (item: ast.Item): boolean => owner(item) !== undefined && "init" in item && item.init !== undefined;
  if (levels.size === 1 && !module.body.some(hasStart)) return module;
  const restart = <Item extends ast.Item>(item: Item): Item => {
    const name = owner(item);
    if (name === undefined) return item;
    return { ...item, init: item.kind === "wire" ? build.level(levels.get(name) as number, item) : undefined };
  };
  return { ...renamed(module, `${port}${level}`, module.body.map(restart)), ports: module.ports.map(restart) };
}
