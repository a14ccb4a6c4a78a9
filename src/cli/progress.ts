import { isTerminal } from "./terminal.js";

const QUIET_MS = 500;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

function roughly(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/** One line on a terminal's standard error, shown once the work has lasted long enough to wonder about. */
export class Progress {
  private readonly startedAt = performance.now();
  private drawnAt = 0;
  private isShown = false;

  /** `describe` gives the share that is done, if that is known, and a label. It is called only when drawing. */
  update(describe: () => [share: number | undefined, label: string]): void {
    const elapsed = performance.now() - this.startedAt;
    if (!isTerminal(process.stderr) || elapsed < QUIET_MS || elapsed - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = elapsed;
    this.isShown = true;
    const [share, label] = describe();
    const sweep = Math.floor(elapsed / REDRAW_MS) % BAR_WIDTH;
    const isFilled = (at: number): boolean => (share === undefined ? at === sweep : at < Math.round(share * BAR_WIDTH));
    const bar = Array.from({ length: BAR_WIDTH }, (_, at) => (isFilled(at) ? "█" : "░")).join("");
    const outlook = share ? ` ${Math.floor(100 * share)}%, ${roughly((elapsed * (1 - share)) / share)} left` : "";
    process.stderr.write(CLEAR_LINE + `${bar}${outlook}  ${label}`.slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
    this.isShown = false;
  }
}
