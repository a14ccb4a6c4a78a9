import { expect } from "vitest";
import type { SimulateOptions } from "../../src/index.js";
import { PS, simulationOf } from "../support.js";

/** A process-driven net that takes each level at a time in picoseconds: `wave("a", "1@10 m@20 0@30")`. */
export function wave(net: string, changes: string, init = 0) {
  let now = 0;
  const steps = changes.split(" ").map((change) => {
    const [level, at] = change.split("@");
    const pause = Math.round(Number(at) * PS) - now;
    now += pause;
    return `${pause > 0 ? `wait ${pause}fs; ` : ""}${net} <= ${/[mx]/.test(level) ? "'" : ""}${level};`;
  });
  return `wire ${net} init ${init}; process { ${steps.join(" ")} }\n`;
}

export interface BenchOptions extends SimulateOptions {
  /** Declarations in front of the test. */
  modules?: string;
  fails?: string;
}

/** Runs items as a test, for 1 ns unless they have a `run`. */
export function bench(items: string, { modules = "", fails, ...options }: BenchOptions = {}) {
  const body = /\brun\b/.test(items) ? items : `${items}\nrun 1ns;`;
  const simulation = simulationOf(`${modules}\ntest "t" ${fails ? `fails ${fails}` : ""} {\n${body}\n}`, options);
  const result = simulation.run();
  const trace = (net: string) => simulation.signal(net).trace;
  return {
    ...result,
    simulation,
    trace,
    /** In the notation of `wave`. */
    changes: (net: string) =>
      trace(net)
        .map(({ level, time }) => `${level}@${time / PS}`)
        .join(" "),
    failed: result.failures.map(({ check, time }) => `${check}@${time / PS}`).join(" "),
  };
}

export const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Within four standard deviations of a binomial share. */
export function expectShare(outcomes: boolean[], probability: number) {
  const deviation = Math.sqrt((probability * (1 - probability)) / outcomes.length);
  expect(Math.abs(mean(outcomes.map(Number)) - probability)).toBeLessThanOrEqual(4 * deviation);
}

/** The mean and the median of an exponential distribution. */
export function expectExponential(durations: number[], tau: number) {
  expect(Math.abs(mean(durations) - tau)).toBeLessThan((4 * tau) / Math.sqrt(durations.length));
  expectShare(
    durations.map((duration) => duration < tau * Math.LN2),
    0.5,
  );
}

export const COPIES = 400;

/** The traces of many copies of the gate `q[i] = …`, each with a random stream of its own. */
export function copies(inputs: string, gate: string, options: BenchOptions = {}) {
  const run = bench(`${inputs} wire q[${COPIES}]; for i in 0..${COPIES} { q[i] = ${gate}; }`, options);
  return { ...run, traces: Array.from({ length: COPIES }, (_, at) => run.trace(`q[${at}]`)) };
}

/** t = τ·ln(W / 2|Δ|), from picoseconds to femtoseconds. */
export const resolvingTime = (tau: number, window: number, distance: number) =>
  Math.round(tau * PS * Math.log(window / (2 * distance)));
