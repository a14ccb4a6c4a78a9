import { plural } from "../../diagnostics/wording.js";

/** Time is counted in ticks, so that a campaign that was itself suspended blames nobody. */
export const TICK_MS = 1000;
const FIRST_REMARK_SECONDS = 10;
/** Longer than a server may be away, since one that refuses connections has a better message. */
const MOST_SILENT_SECONDS = 35;

/** What the watchdog asks and does. */
export interface Watched {
  readonly host: string;
  /** How many tasks have had their reply. */
  answered(): number;
  resendLost(): Promise<number>;
  /** Undefined if the server will not say. */
  countWorkers(): Promise<number | undefined>;
  remark(text: string): void;
  giveUp(reason: string): void;
}

/** Keeps a queued campaign from waiting in silence: has lost tasks sent again, and says why nothing moves. */
export class Watchdog {
  private answered = 0;
  private idleSeconds = 0;
  /** It doubles and stays so, which soon quietens a campaign whose tasks are merely long. */
  private remarkAfter = FIRST_REMARK_SECONDS;
  /** For how long the server has owed an answer, if it does. */
  private silentSeconds?: number;

  constructor(private readonly watched: Watched) {}

  tick(): void {
    const { watched } = this;
    const answered = watched.answered();
    this.idleSeconds = answered > this.answered ? 0 : this.idleSeconds + 1;
    this.answered = answered;
    if (this.silentSeconds === undefined) {
      this.silentSeconds = 0;
      this.inspect().then(
        () => {
          this.silentSeconds = undefined;
        },
        (error: Error) => watched.giveUp(error.message),
      );
    } else if (++this.silentSeconds === FIRST_REMARK_SECONDS) {
      watched.remark(`Redis at ${watched.host} has not answered for ${FIRST_REMARK_SECONDS} s`);
    } else if (this.silentSeconds === MOST_SILENT_SECONDS) {
      watched.giveUp("it does not answer");
    }
  }

  private async inspect(): Promise<void> {
    const { watched, idleSeconds } = this;
    const lost = await watched.resendLost();
    if (lost > 0) watched.remark(`Redis at ${watched.host} has lost ${plural(lost, "task")}; sent again`);
    if (idleSeconds < this.remarkAfter) return;
    this.remarkAfter = 2 * idleSeconds;
    const workers = await watched.countWorkers();
    const cause =
      workers === 0
        ? `waiting for an \`anet worker\` of this release at ${watched.host}`
        : `${workers === undefined ? "any workers" : plural(workers, "worker")} at ${watched.host} may be stuck, or busy with long runs or another campaign`;
    watched.remark(`no run has finished for ${idleSeconds} s: ${cause}`);
  }
}
