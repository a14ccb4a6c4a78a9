// A user's program, which is only compiled. It gives each kind of options with no more than the release required.
import * as anet from "anet-sim";

const loading: anet.LoadOptions = {};
const design: anet.Design = anet.load("a.anet", loading);
const contents: anet.Contents = anet.contentsOf(anet.load("a.anet", "text"), { N: 3, D: "1ps" });
const elaborating: anet.ElaborateOptions = { test: contents.tests[0].name };
const netlist: anet.Netlist = anet.elaborate(design, elaborating);
const settings: anet.Settings = netlist.settings;
const stats: anet.InstanceStats[] = anet.statsOf(netlist);

const simulating: anet.SimulateOptions = { delays: settings.delays, watch: ["q"] as const };
const simulation: anet.Simulation = anet.simulate(netlist, simulating);
const recording: anet.VcdOptions = {};
const stream: anet.VcdStream = simulation.writeVcd((bytes: Uint8Array) => void bytes, recording);
const snapshot: anet.Snapshot = simulation.snapshot();
stream.close();
simulation.restore(snapshot);
const result: anet.Result = simulation.run(anet.parseTime("1ns"));
const failure: anet.Failure = result.failures[0];
const observed: anet.Observed = result.observations[0];
const signal: anet.Signal = simulation.signal(observed.net);
const level: anet.SignalLevel = signal.status(failure.time);

const converting: anet.ConvertOptions = {};
const conversion: anet.Conversion = anet.convert(design, "a.v", converting);
const estimating: anet.MtbfOptions = {};
const report: anet.MtbfReport = anet.estimateMtbf(netlist, estimating);
const crossing: anet.MtbfCrossing = report.crossings[0];
const stage: anet.MtbfStage = crossing.stages[0];
const searching: anet.WindowsOptions = { observe: ["y"] };
const windows: anet.Windows = anet.findWindows(netlist, searching);
const striking: anet.CampaignOptions = { faults: ["set", "seu"] as const, width: [1, 2] };
const runs: anet.CampaignRuns = anet.planCampaign(netlist, striking);
const outcome: anet.RunOutcome = runs.run(0);

const verifying: anet.VerifyOptions = { reset: { rst: 1 } };
const circuit: anet.CircuitVerification = anet.verify(netlist, verifying);
const fork: anet.IsochronicFork | undefined = circuit.forks?.isochronic[0];
const checking: anet.SpecOptions = {};
const spec: anet.SpecVerification = anet.verifySpec("a.g", checking);
const verifications: anet.Verification[] = [circuit, spec];
const counterexample: anet.Counterexample | undefined = fork?.failure ?? verifications[0].failures[0];

const location: anet.Location = { file: "a.anet", line: 1, column: 1, length: 1, sourceLine: "" };
const diagnostic: anet.Diagnostic = { severity: "error", code: "usage", message: "text", location, notes: [] };
const error: Error = new anet.AnetError([diagnostic]);

export const texts: string[] = [anet.formatTime(stage.tau), anet.formatMtbf(3), conversion.text, outcome.class];
export const numbers: number[] = [stats[0].nets, windows.probability, counterexample?.trace.length ?? 0];
export const others: unknown[] = [level, error instanceof anet.AnetError && error.diagnostics];

// @ts-expect-error The declarations are not `any`.
anet.simulate(netlist, { delays: 1 });
