import { AnetError, elaborate, load, simulate } from "../../src/index.js";

/** Every combination of `width` bits, counting up with the first as the highest. */
export function allVectors(width: number) {
  return Array.from({ length: 2 ** width }, (_, value) => (2 ** width + value).toString(2).slice(1));
}

/**
 * Gives a module one vector after another ("01x": a level for each input) and returns its settled outputs alike.
 * `options` are those of `load`, and `netlist`, a file to import.
 */
export function applyVectors(
  module: string,
  inputs: string[],
  outputs: string[],
  vectors: string[],
  { netlist, ...options },
) {
  const connect = (ports: string[], bus: string) => ports.map((port, at) => `\`${port}\` = ${bus}[${at}]`);
  const drive = (vector: string) =>
    `i <= {${[...vector.replace(/^$/, "0")].reverse().join(", ").replaceAll("x", "'x")}}; wait 10ns;`;
  const bench = `${netlist ? `import ${JSON.stringify(netlist)};` : ""}
    test "vectors" {
      wire i[${Math.max(inputs.length, 1)}], o[${outputs.length}];
      dut: \`${module}\`(${[...connect(inputs, "i"), ...connect(outputs, "o")].join(", ")});
      run { ${vectors.map(drive).join("\n")} }
    }`;
  const design = load("vectors.anet", { ...options, files: { ...options.files, "vectors.anet": bench } });
  const simulation = simulate(elaborate(design), { watch: ["o"] });
  const { status, failures } = simulation.run();
  if (status !== "pass") throw new Error(JSON.stringify(failures));
  const signals = outputs.map((_, at) => simulation.signal(`o[${at}]`));
  return vectors.map((_, step) => signals.map((signal) => signal.status((step + 0.9) * 1e7)).join(""));
}

/** Runs `action` on seeded corruptions of `text`, and returns those that end in a crash or an error without a place. */
export function crashesOf(text: string, action: (mutant: string) => unknown, rounds = 400) {
  let state = 1;
  const random = (below: number) => {
    state = (state * 48271) % 2147483647;
    return state % below;
  };
  const crashes = [];
  for (let round = 0; round < rounds; round++) {
    const [at, from] = [random(text.length), random(text.length)];
    const inserted = ["", text.slice(from, from + random(12)), "(){}\";:=!'#\\/*,0\n"[random(17)]][random(3)];
    const mutant = text.slice(0, at) + inserted + text.slice(at + random(6));
    try {
      action(mutant);
    } catch (thrown) {
      const isLocated = thrown instanceof AnetError && thrown.diagnostics.every(({ location }) => location);
      if (!isLocated) crashes.push({ near: mutant.slice(Math.max(at - 30, 0), at + 30), thrown: String(thrown) });
    }
  }
  return crashes;
}
