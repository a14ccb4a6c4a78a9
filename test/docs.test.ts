import { spawnSync } from "node:child_process";
import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, normalize, relative, sep } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { EXIT } from "../src/cli/terminal.js";
import { CATALOGUE } from "../src/diagnostics/catalogue.js";
import { LIMITS } from "../src/diagnostics/limits.js";
import { RESERVED } from "../src/dsl/tokens.js";
import { OBSERVATIONS } from "../src/netlist/program.js";
import { anet, BIN, ROOT } from "./support.js";

// docs/architecture.md says how examples are written.

const FENCE = /^( *)```(.*)\n([\s\S]*?)^ *```$/gm;

const FOREIGN = ["verilog", "genlib", "liberty", "sdf", "bench", "prs", "prsim", "vcd", "g", "sg"];

const read = (path: string) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);

function filesIn(folder: string, extension: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name));
}

function blocksOf(page: string) {
  const text = read(page);
  return [...text.matchAll(FENCE)].map(({ 1: indent, 2: info, 3: indented, index }) => {
    const [language, expectation] = info.split(" ");
    const body = indented.replace(new RegExp(`^${indent}`, "gm"), "");
    const line = text.slice(0, index).split("\n").length;
    const file = join(page, /^\/\/ ([\w-]+\.anet)\b/.exec(body)?.[1] ?? `line-${line}.anet`);
    return { page, place: `${page}:${line}`, language, expectation, body, file };
  });
}

const PAGES = ["README.md", ...filesIn("docs", ".md")];
const BLOCKS = PAGES.flatMap(blocksOf);
const blocksIn = (language: string) =>
  BLOCKS.filter((block) => block.language === language).map((block) => [block.place, block] as const);

describe("examples", () => {
  const sources = blocksIn("anet").map(([, block]) => block);
  let scratch: string;
  let checked: { unchecked: string[]; diagnostics: { severity: string; location?: { file: string } }[] };
  let tested: { tests: { file: string; status: string }[]; diagnostics?: typeof checked.diagnostics };

  beforeAll(() => {
    scratch = mkdtempSync(join(tmpdir(), "anet-docs-"));
    mkdirSync(join(scratch, "node_modules"));
    symlinkSync(ROOT, join(scratch, "node_modules", "anet-sim"), "junction");
    for (const page of PAGES) {
      mkdirSync(join(scratch, page), { recursive: true });
      for (const folder of ["designs", "lib"]) symlinkSync(join(ROOT, folder), join(scratch, page, folder), "junction");
    }
    for (const { file, body } of sources) writeFileSync(join(scratch, file), body, { flag: "wx" });
    for (const { page, language, expectation: name, body } of BLOCKS) {
      if (FOREIGN.includes(language) && name) writeFileSync(join(scratch, page, name), body, { flag: "wx" });
    }
    const files = sources.map(({ file }) => file);
    checked = JSON.parse(anet(["check", "--json", ...files], scratch).stdout);
    tested = JSON.parse(anet(["test", "--json", "--jobs", "1", ...files], scratch).stdout);
  }, 240_000);

  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  const complaints = () =>
    [...checked.diagnostics, ...(tested.diagnostics ?? [])].filter(({ severity }) => severity !== "note");

  test("no block escapes by a misspelt or missing language", () => {
    const known = ["anet", "console", "js", "sh", "text", ...FOREIGN];
    expect(BLOCKS.filter(({ language }) => !known.includes(language)).map(({ place }) => place)).toEqual([]);
  });

  test("every module is elaborated, and no example upsets a file that it imports", () => {
    expect(checked.unchecked).toEqual([]);
    expect(complaints().filter(({ location }) => !sources.some(({ file }) => file === location?.file))).toEqual([]);
  });

  test.each(blocksIn("anet"))("the source at %s", (_, { file, expectation }) => {
    const diagnostics = complaints().filter(({ location }) => location?.file === file);
    const failed = tested.tests.filter((each) => each.file === file && each.status !== "pass");
    if (expectation === "error") return expect(diagnostics.map(({ severity }) => severity)).toContain("error");
    expect(diagnostics).toEqual([]);
    if (expectation === "fails") expect(failed).not.toEqual([]);
    else expect(failed).toEqual([]);
  });

  /** Both streams go to one file, so that they interleave as on a terminal. */
  function node(args: string[], folder: string) {
    const path = join(scratch, "output");
    const output = openSync(path, "w");
    const { status } = spawnSync(process.execPath, args, { cwd: folder, stdio: ["ignore", output, output] });
    closeSync(output);
    return { status, printed: readFileSync(path, "utf8") };
  }

  function expectShown(printed: string, shown: string) {
    const pieces = shown.split(/^ *…\n/m).map((piece) => piece.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    if (pieces.length === 1) expect(printed).toBe(shown);
    else expect(printed).toMatch(new RegExp(`^${pieces.join("(?:.*\\n)*")}$`));
  }

  test.each(blocksIn("console"))("the commands at %s", (_, { page, body }) => {
    const folder = join(scratch, page);
    let status: number | null = null;
    expect(body).toMatch(/^\$ /);
    for (const [, command, shown] of body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      const words = command.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g) ?? [];
      const [program, ...args] = words.map((word) => word.replace(/(['"])(.*?)\1/g, "$2"));
      if (command === "echo $?") expectShown(`${status}\n`, shown);
      else if (program === "cat") expectShown(readFileSync(join(folder, args[0]), "utf8"), shown);
      else {
        expect(program).toBe("anet");
        const run = node([BIN, ...args], folder);
        status = run.status;
        expectShown(run.printed, shown);
      }
    }
  });

  test.each(blocksIn("js"))("the program at %s", (_, block) => {
    const folder = join(scratch, block.page);
    const next = BLOCKS[BLOCKS.indexOf(block) + 1];
    const shown = next?.page === block.page && next.language === "text" ? next.body : "";
    writeFileSync(join(folder, "example.mjs"), block.body);
    expect(node(["example.mjs"], folder)).toEqual({ status: 0, printed: shown });
  });
});

describe("links", () => {
  const prose = (page: string) => read(page).replace(FENCE, "");
  const anchorsOf = (page: string) =>
    captures(prose(page), /^#+ (.*)$/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, "")
        .replaceAll(" ", "-"),
    );

  test.each([...PAGES, ...filesIn("designs", ".md")])("those of %s resolve", (page) => {
    const links = captures(prose(page).replace(/(`+).*?\1/g, ""), /\]\((?!\w+:)([^)]+)\)/g);
    const broken = links.filter((link) => {
      const [path, anchor] = link.split("#");
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    });
    expect(broken).toEqual([]);
  });
});

describe("the reference is complete", () => {
  /** The names in the first column of the tables under a heading. */
  function namesUnder(page: string, heading: string) {
    const section = read(page).split(`\n## ${heading}\n`)[1].split("\n## ")[0];
    return captures(section, /^\| (`.*?) \|/gm).flatMap((cell) => captures(cell, /`(.*?)`/g));
  }

  test("cli.md has the commands and flags of --help, and no others", () => {
    const page = read("docs/cli.md");
    const overview = anet(["--help"]).stdout;
    const commands = captures(overview.split("Commands:")[1], /^ {2}(\w+)/gm);
    expect(captures(page, /^\| `anet (\w+)/gm)).toEqual(commands);
    const helps = commands.filter((name) => name !== "help").map((name) => anet([name, "--help"]).stdout);
    const flags = captures([overview, ...helps].join("\n"), /^ {2}((?:-\w, )?--[\w-]+)/gm);
    expect(new Set(captures(page, /`(--[a-z-]+|-[a-zA-Z])\b/g))).toEqual(
      new Set(flags.flatMap((flag) => flag.split(", "))),
    );
  });

  test("cli.md has every exit status", () => {
    expect(new Set(captures(read("docs/cli.md"), /^\| (\d+) \|/gm).map(Number))).toEqual(new Set(Object.values(EXIT)));
  });

  test("diagnostics.md has every code, with its severity", () => {
    const page = "docs/diagnostics.md";
    const errors = namesUnder(page, "Errors").map((code) => [code, "error"]);
    const others = [...read(page).matchAll(/^\| `(.*?)` \| (warning|note) \|/gm)].map((row) => row.slice(1));
    expect(Object.fromEntries([...errors, ...others])).toEqual(CATALOGUE);
  });

  test("diagnostics.md has every check that the source fails by name", () => {
    const source = filesIn("src", ".ts").map(read).join("\n");
    const names = [...captures(source, /(?:\.fail\(|\bcheck: )"(\w+)"/g), ...OBSERVATIONS];
    expect(names).toContain("deadlock");
    expect(namesUnder("docs/diagnostics.md", "Built-in checks")).toEqual(expect.arrayContaining(names));
  });

  test("language.md has every limit, with its value", () => {
    const rows = [...read("docs/language.md").matchAll(/<!-- (\w+) --> \| (2\^)?([\d,]+) \|/g)];
    const limits = rows.map(([, name, power, digits]) => {
      const number = Number(digits.replaceAll(",", ""));
      return [name, power ? 2 ** number : number];
    });
    expect(Object.fromEntries(limits)).toEqual(LIMITS);
  });

  test("language.md has every reserved word", () => {
    const [words] = captures(read("docs/language.md"), /reserved words are `([^`]*)`/g);
    expect(words.split(/\s+/).sort()).toEqual(Object.keys(RESERVED).sort());
  });

  test("api.md has every export", () => {
    const lists = captures(read("src/index.ts"), /export (?:type )?\{([^}]*)\}/g);
    const names = lists.flatMap((list) => captures(list, /(\w+)\s*(?:,|$)/g));
    expect(names).toContain("simulate");
    expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(read("docs/api.md")))).toEqual([]);
  });
});

describe("the source is as architecture.md draws it", () => {
  const rows = [...read("docs/architecture.md").matchAll(/^\| `src\/(.*?)` \|.*\|(.*)\|$/gm)];
  const allowed = new Map(rows.map(([, part, imports]) => [part, captures(imports, /`(.*?)`/g)]));
  const partOf = (path: string) => relative("src", path).split(sep)[0].replace(/\.js$/, ".ts");

  test("the table has every part, each after those that it may import", () => {
    const parts = [...allowed.keys()];
    expect(new Set(parts)).toEqual(new Set(filesIn("src", ".ts").map(partOf)));
    for (const [at, part] of parts.entries())
      expect(parts.slice(0, at)).toEqual(expect.arrayContaining(allowed.get(part) ?? []));
  });

  test("imports run one way", () => {
    const imports = filesIn("src", ".ts").flatMap((file) =>
      captures(read(file), /\b(?:from|import)[ (]"(\.[^"]*)"/g).map((path) => ({
        file,
        part: partOf(normalize(join(dirname(file), path))),
      })),
    );
    const crossing = imports.filter(({ file, part }) => part !== partOf(file));
    expect(crossing).not.toEqual([]);
    expect(crossing.filter(({ file, part }) => !allowed.get(partOf(file))?.includes(part))).toEqual([]);
  });

  test("the kernel, with all that it imports, uses no Node API and no package", () => {
    // The bundler replaces only true globals, so a local called `process` is left alone.
    const globals = ["process", "Buffer", "global", "require", "setImmediate", "console", "__dirname"];
    const { metafile, outputFiles } = buildSync({
      absWorkingDir: ROOT,
      entryPoints: filesIn(join("src", "kernel"), ".ts"),
      outdir: "unwritten",
      write: false,
      bundle: true,
      packages: "external",
      format: "esm",
      metafile: true,
      define: Object.fromEntries(globals.map((name) => [name, `NODE_GLOBAL_${name}`])),
    });
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path));
    expect(imports).toEqual([]);
    expect(outputFiles.flatMap(({ text }) => captures(text, /NODE_GLOBAL_(\w+)/g))).toEqual([]);
  });
});
