// The exported types: their members as the compiler sees them, and a program that a user of the release might have.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";
import { atLeast } from "./harness/compare.js";
import { expectedOf, pin } from "./harness/pin.js";
import { IS_RECORDING, PACKAGE } from "./harness/subject.js";

/** The other members of these types are internal. */
const OPAQUE = { Design: ["diagnostics"], Netlist: ["name", "settings", "diagnostics"], Snapshot: ["time"] };

function compileConsumer() {
  mkdirSync("node_modules");
  symlinkSync(PACKAGE, "node_modules/anet-sim", "junction");
  writeFileSync("package.json", '{ "type": "module" }');
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: [], noEmit: true };
  return ts.createProgram([resolve("consumer.ts")], options, ts.createCompilerHost(options));
}

function exportsOf(program: ts.Program) {
  const checker = program.getTypeChecker();
  const [{ moduleSpecifier }] = program.getSourceFile(resolve("consumer.ts")).statements.filter(ts.isImportDeclaration);
  const module = checker.getSymbolAtLocation(moduleSpecifier);
  if (!module) throw new Error("the package has no declarations: build it without --no-types");
  const exports = checker.getExportsOfModule(module).map((alias) => {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    const isType = symbol.flags & ts.SymbolFlags.Type;
    return {
      name: alias.name,
      type: isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol),
    };
  });
  return { checker, exports };
}

/** Writes a type out, down to the exported ones in `names`. A union may gain members, and so may an object. */
function describer(checker: ts.TypeChecker, names: Map<ts.Type, string>) {
  const enclosing = new Set<ts.Type>();
  const isOptional = (symbol: ts.Symbol) => (symbol.flags & ts.SymbolFlags.Optional) !== 0;
  const isPublic = ({ valueDeclaration }: ts.Symbol) =>
    !valueDeclaration || !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private);
  const describeSymbol = (symbol: ts.Symbol) => describe(checker.getNonNullableType(checker.getTypeOfSymbol(symbol)));

  function describe(type: ts.Type) {
    if (names.has(type)) return names.get(type);
    if (enclosing.has(type)) return "<recursive>";
    enclosing.add(type);
    const description = writeOut(type);
    enclosing.delete(type);
    return description;
  }

  function writeOut(type: ts.Type, only?: string[]) {
    if (type.isUnion() && !(type.flags & ts.TypeFlags.Boolean)) return atLeast(type.types.map(describe));
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return checker.typeToString(type);
    if (checker.isTupleType(type)) return checker.getTypeArguments(type).map(describe);
    if (checker.isArrayType(type)) return { "[]": describe(checker.getTypeArguments(type)[0]) };
    if (type.symbol?.name === "Uint8Array") return "Uint8Array";
    const [signature] = type.getCallSignatures();
    if (signature) {
      const parameters = signature.parameters.map((each, at) => [`#${at + 1}`, describeSymbol(each)]);
      const required = signature.parameters.filter((each) => !checker.isOptionalParameter(each.valueDeclaration));
      return {
        required: required.length,
        ...Object.fromEntries(parameters),
        gives: describe(signature.getReturnType()),
      };
    }
    const members = type.getProperties().filter((each) => isPublic(each) && (only?.includes(each.name) ?? true));
    const element = type.getStringIndexType();
    return {
      ...Object.fromEntries(members.map((each) => [each.name + (isOptional(each) ? "?" : ""), describeSymbol(each)])),
      ...(element && { "[name]": describe(element) }),
    };
  }

  return writeOut;
}

pin("types", {
  "exported types": () => {
    const { checker, exports } = exportsOf(compileConsumer());
    // A type that a later release also exports must still be written out where the release wrote it out.
    const known = exports.filter(({ name }) => IS_RECORDING || name in expectedOf("types")["exported types"]);
    const writeOut = describer(checker, new Map(known.map(({ name, type }) => [type, name])));
    return Object.fromEntries(known.map(({ name, type }) => [name, writeOut(type, OPAQUE[name])]));
  },
  "a consumer compiles": () => {
    const program = compileConsumer();
    const diagnostics = ts.getPreEmitDiagnostics(program, program.getSourceFile(resolve("consumer.ts")));
    const errors = diagnostics.map(({ file, start, messageText }) => {
      const line = file && file.getLineAndCharacterOfPosition(start).line + 1;
      return `consumer.ts:${line}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
    });
    return { errors };
  },
});
