import { requireMemory, watchMemory } from "../diagnostics/memory.js";
import { indexSuffix, sizesOf } from "../netlist/names.js";
import { bitCount, type Netlist } from "../netlist/netlist.js";

/** What one identifier code stands for: a net, or the nets of a bus with bit 0 first. */
export interface Variable {
  readonly code: string;
  readonly nets: readonly number[];
}

/** Printable ASCII without `$` and `#`, which some readers take for the start of a keyword or a time. */
const CODE_CHARACTERS = Array.from({ length: 94 }, (_, at) => String.fromCharCode(33 + at)).filter(
  (each) => !"$#".includes(each),
);

/** Of a bus: the net's number, and its digits in the key. */
const BYTES_PER_BIT = 16;

function identifierCode(index: number): string {
  const base = CODE_CHARACTERS.length;
  return CODE_CHARACTERS[index % base] + (index < base ? "" : identifierCode(Math.floor(index / base) - 1));
}

/**
 * Makes the names of one scope fit a format that splits at spaces and gives `$` a meaning, while keeping different
 * things apart: a net in backticks may be spelled like a bundle member or a row of an array.
 */
class Spelling {
  /** The names that need no change keep their spelling, wherever they stand. */
  private readonly reserved: Set<string>;
  private readonly given = new Set<string>();
  private readonly copies = new Map<string, number>();

  constructor(names: Iterable<string>) {
    this.reserved = new Set(names);
  }

  of(name: string): string {
    const { reserved, given, copies } = this;
    const plain = name.replace(/[^!-#%-~]/gu, "_") || "_";
    let spelled = plain;
    while (given.has(spelled) || (spelled !== name && reserved.has(spelled))) {
      const copy = (copies.get(plain) ?? 1) + 1;
      copies.set(plain, copy);
      spelled = `${plain}_${copy}`;
    }
    given.add(spelled);
    return spelled;
  }
}

/** Writes the declarations of a VCD file, and returns its variables. A bus with any selected bit is declared whole. */
export function writeHeader(netlist: Netlist, selected: Uint8Array, write: (text: string) => void): Variable[] {
  const { declarations, scopes, signals } = netlist;
  const variables = new Map<number | string, Variable>();
  const members: (number[] | undefined)[] = [[]];
  const children: (number[] | undefined)[] = [];
  const isSelected = (first: number, width: number): boolean => selected.subarray(first, first + width).includes(1);
  const include = (scope: number): number[] => {
    if (!members[scope]) {
      const parent = scopes.parent[scope];
      include(parent);
      members[scope] = [];
      children[parent] ??= [];
      children[parent].push(scope);
    }
    return members[scope];
  };
  for (let declaration = 0; declaration < declarations.name.length; declaration++) {
    if (isSelected(declarations.firstSignal[declaration], bitCount(sizesOf(netlist, declaration))))
      include(declarations.scope[declaration]).push(declaration);
  }

  const declare = (declaration: number, spelling: Spelling): void => {
    const sizes = sizesOf(netlist, declaration);
    const width = sizes.at(-1) ?? 1;
    const rows = sizes.slice(0, -1);
    for (let row = 0; row < bitCount(rows); row++) {
      const first = declarations.firstSignal[declaration] + row * width;
      if (!isSelected(first, width)) continue;
      requireMemory(width * BYTES_PER_BIT, "the VCD", netlist);
      watchMemory("the VCD", netlist);
      const nets = Array.from(signals.net.subarray(first, first + width));
      const key = width === 1 ? nets[0] : nets.join();
      const variable = variables.get(key) ?? { code: identifierCode(variables.size), nets };
      variables.set(key, variable);
      const name = spelling.of(declarations.name[declaration] + indexSuffix(rows, row));
      write(`$var wire ${width} ${variable.code} ${name}${sizes.length > 0 ? ` [${width - 1}:0]` : ""} $end\n`);
    }
  };
  const writeScope = (scope: number, name: string): void => {
    const own = (members[scope] ?? []).sort(
      (a, b) => declarations.sourceStart[a] - declarations.sourceStart[b] || a - b,
    );
    const inner = (children[scope] ?? []).sort((a, b) => a - b);
    const spelling = new Spelling([
      ...own.map((each) => declarations.name[each]),
      ...inner.map((each) => scopes.name[each]),
    ]);
    write(`$scope module ${name} $end\n`);
    for (const declaration of own) declare(declaration, spelling);
    for (const child of inner) writeScope(child, spelling.of(scopes.name[child]));
    write("$upscope $end\n");
  };

  write("$version anet $end\n$timescale 1fs $end\n");
  writeScope(0, netlist.name.replace(/\W+/gu, "_").replace(/^_+|_+$/g, "") || "top");
  write("$enddefinitions $end\n");
  return [...variables.values()];
}
