import { plainError } from "../diagnostics/diagnostic.js";
import { groupDigits } from "../diagnostics/wording.js";
import { formatTime, type Netlist, type Result, type Simulation } from "../index.js";
import { type Lane, lanesOf } from "../report/lanes.js";
import { type Diagram, type Range, type Resolution, Sketch } from "../report/sketch.js";
import { Survey } from "../report/sketch-range.js";
import { renderSvg, SVG_RESOLUTION } from "../report/svg.js";
import { renderWaves, wavesLayout } from "../report/waves.js";
import { type FilesInUse, OutputFile } from "./files.js";
import type { RunFlags } from "./flags.js";
import { printable } from "./terminal.js";

/** Repeats the run, at least through the time `until`. `attach` gets it before it starts. Gives the time reached. */
export type Replay = (attach: (simulation: Simulation) => void, until: number) => Promise<number>;

type Run = Pick<Result, "endTime" | "failures">;

const MOST_ROWS = { chosen: 200, byDefault: 32 };
const WIDTHS = { least: 40, byDefault: 80, most: 1000 };
/** How many columns a level should last, when the range is ours to choose. */
const COLUMNS_PER_CHANGE = { svg: 18, waves: 5 };

/** Without patterns, the nets of the test itself; if it has none, those of the instances nearest to it. */
function lanesToShow(netlist: Netlist, watch: readonly string[] | undefined): Lane[] {
  const lanes = lanesOf(netlist, watch);
  if (watch || lanes.length > 0) return lanes;
  const { parent } = netlist.scopes;
  const depthOf = (scope: number): number => (scope === 0 ? 0 : 1 + depthOf(parent[scope]));
  const all = lanesOf(netlist, ["*"]);
  const least = all.reduce((depth, { scope }) => Math.min(depth, depthOf(scope)), Number.POSITIVE_INFINITY);
  return all.filter(({ scope }) => depthOf(scope) === least);
}

/** Nothing if the range is the whole run. */
function extentOf({ from, to }: Range, { endTime }: Run): string[] {
  return from > 0 || to < endTime ? [`${formatTime(from)} to ${formatTime(to)} of ${formatTime(endTime)}`] : [];
}

/** `--svg` and `--waves`. They are drawn from replays, since only a finished run tells which stretch matters. */
export class Diagrams {
  /** Says what was written. */
  readonly fileLines: string[] = [];
  private readonly file?: OutputFile;
  private readonly lanes: readonly Lane[];
  private readonly rowsLeftOut: number;
  private waves: string[] = [];

  /** Checks the flags and opens the file, so that a mistake shows before any run. */
  constructor(
    private readonly netlist: Netlist,
    private readonly flags: RunFlags,
    inUse: FilesInUse,
  ) {
    const { from = 0, to, svg, watch } = flags;
    if (to !== undefined && to <= from) throw plainError("usage", `--to must be later than ${formatTime(from)}`);
    const lanes = lanesToShow(netlist, watch);
    this.lanes = lanes.slice(0, watch ? MOST_ROWS.chosen : MOST_ROWS.byDefault);
    this.rowsLeftOut = lanes.length - this.lanes.length;
    if (svg !== undefined) this.file = new OutputFile(svg, inUse);
  }

  async draw(run: Run, replay: Replay): Promise<void> {
    const { flags, file } = this;
    if (file) {
      const diagram = await this.diagram(run, replay, SVG_RESOLUTION, COLUMNS_PER_CHANGE.svg);
      file.write(renderSvg(diagram));
      file.close();
      const heading = [`diagram: ${printable(file.path)}`, ...extentOf(diagram.range, run)].join(", ");
      this.fileLines.push(heading, ...diagram.notes.map((note) => `  ${note}`));
    }
    if (!flags.waves) return;
    const wanted = (flags.json ? process.stderr : process.stdout).columns || Number(process.env.COLUMNS);
    const width = Math.min(Math.max(Math.floor(wanted) || WIDTHS.byDefault, WIDTHS.least), WIDTHS.most);
    const labels = this.lanes.map(({ path }) => path);
    const { labelWidth, columns } = wavesLayout(labels, width);
    const diagram = await this.diagram(run, replay, { columns, gap: 0 }, COLUMNS_PER_CHANGE.waves);
    const advice = extentOf(diagram.range, run).map((extent) => `${extent}; choose with --from and --to.`);
    this.waves = renderWaves({ ...diagram, notes: [...advice, ...diagram.notes] }, labelWidth, columns);
  }

  printWaves(): void {
    const stream = this.flags.json ? process.stderr : process.stdout;
    if (this.waves.length > 0) stream.write(`\n${printable(this.waves.join("\n"))}\n`);
  }

  /** Constants that are drawn at random can give each seed a netlist of its own. */
  private lanesIn({ kernel: { netlist } }: Simulation): readonly Lane[] {
    return netlist === this.netlist ? this.lanes : lanesToShow(netlist, this.flags.watch).slice(0, this.lanes.length);
  }

  private async rangeOf(run: Run, { from, to }: Partial<Range>, replay: Replay, mostChanges: number): Promise<Range> {
    const { endTime, failures } = run;
    if (from !== undefined && to !== undefined) return { from, to: Math.min(to, endTime) };
    const back = from === undefined ? (to ?? failures[0]?.time) : undefined;
    const anchor = Math.min(back ?? from ?? 0, endTime);
    let survey: Survey | undefined;
    const attach = (simulation: Simulation): void => {
      survey = new Survey(simulation.kernel, this.lanesIn(simulation), anchor, back !== undefined, mostChanges);
    };
    await replay(attach, back === undefined ? endTime : anchor);
    const span = survey?.span ?? endTime;
    if (back === undefined) return { from: anchor, to: Math.min(endTime, anchor + span) };
    const aftermath = to === undefined ? Math.ceil(Math.min(span, anchor || endTime) / 8) : 0;
    return { from: Math.max(0, anchor - span), to: Math.min(endTime, anchor + aftermath) };
  }

  private async diagram(run: Run, replay: Replay, resolution: Resolution, columnsPerChange: number): Promise<Diagram> {
    const { endTime } = run;
    const { from = 0 } = this.flags;
    const isTooLate = from > 0 && from >= endTime;
    const wanted: Partial<Range> = isTooLate ? { to: endTime } : this.flags;
    const chosen = await this.rangeOf(run, wanted, replay, Math.floor(resolution.columns / columnsPerChange));
    const range = { from: chosen.from, to: Math.max(chosen.to, chosen.from + 1) };
    let sketch: Sketch | undefined;
    const reached = await replay((simulation) => {
      sketch = new Sketch(simulation.kernel, this.lanesIn(simulation), range, resolution);
    }, chosen.to);

    const notes: string[] = [];
    const rows = reached < chosen.to ? [] : (sketch?.rows ?? []);
    if (isTooLate) notes.push(`--from ${formatTime(from)} is too late: the run ended at ${formatTime(endTime)}.`);
    if (reached < chosen.to) notes.push("Interrupted before this stretch was drawn.");
    if (this.rowsLeftOut > 0) notes.push(`Rows left out: ${groupDigits(this.rowsLeftOut)}; choose with --watch.`);
    const failures = run.failures.filter(({ time }) => time >= range.from && time <= range.to);
    return { title: this.netlist.name, range, rows, failures, notes };
  }
}
