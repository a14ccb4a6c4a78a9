import { setTimeout } from "node:timers/promises";
import type { Tinypool } from "tinypool";
import type { RunOutcome } from "../../analysis/campaign/outcome.js";
import type { RunRange } from "../../analysis/campaign/record.js";
import { interruptible } from "../../diagnostics/interrupt.js";
import { AnetError } from "../../index.js";
import type { Interruption } from "../interruption.js";
import { breathe } from "../job.js";
import type { PreparedCampaign, Reply, Task } from "./prepared.js";

/** Those who do a campaign's runs. */
export interface Crew {
  /** Each is given one task at a time, from when it is ready. */
  readonly lanes: readonly Promise<(task: Task) => Promise<Reply>>[];
  /** How long a task should take: long enough to hide the messages, short enough to share the work evenly. */
  readonly taskMilliseconds: number;
  close(): Promise<void>;
}

/** Threads take a while to start, so short campaigns do without. */
const SOLO_MS = 150;
const POLL_MS = 100;
const MOST_RUNS_PER_TASK = 4096;

export async function threadPool(threads: number): Promise<Tinypool> {
  const { Tinypool } = await import("tinypool");
  const filename = new URL("./campaign-thread.js", import.meta.url).href;
  return new Tinypool({ filename, minThreads: 0, maxThreads: threads, idleTimeout: 60_000 });
}

/** This thread, and `threads - 1` others. */
export function localCrew(prepared: PreparedCampaign, threads: number): Crew {
  let pool: Promise<Tinypool> | undefined;
  const here = async ({ first, count }: Task): Promise<Reply> => {
    await breathe();
    return interruptible(() => prepared.run(first, count)) ?? { outcomes: [], milliseconds: 0 };
  };
  const elsewhere = async (task: Task): Promise<Reply> => {
    pool ??= threadPool(threads - 1);
    return (await pool).run(task);
  };
  const others = Array.from({ length: threads - 1 }, () => setTimeout(SOLO_MS, elsewhere));
  return {
    lanes: [Promise.resolve(here), ...others],
    taskMilliseconds: 50,
    close: async () => (await pool)?.destroy(),
  };
}

/** Has the crew do the runs, and hands each task's outcomes to `accept`. After an interruption none is waited for. */
export async function dispatch(
  { id, order }: PreparedCampaign,
  ranges: readonly RunRange[],
  crew: Crew,
  interruption: Interruption,
  accept: (first: number, outcomes: readonly RunOutcome[]) => void,
): Promise<void> {
  const left = ranges.toReversed();
  let isOver = false;
  const serve = async (lane: Crew["lanes"][number]): Promise<void> => {
    const run = await lane;
    for (let size = 1; left.length > 0 && !isOver && !interruption.requested; ) {
      const [first, end] = left.pop() as RunRange;
      const count = Math.min(size, end - first);
      if (first + count < end) left.push([first + count, end]);
      const { outcomes, milliseconds, errors } = await run({ id, order, first, count });
      if (isOver || (interruption.requested && outcomes.length === 0)) return;
      if (errors) throw new AnetError(errors);
      accept(first, outcomes);
      const fitting = Math.floor((count * crew.taskMilliseconds) / milliseconds);
      size = Math.max(1, Math.min(4 * size, fitting, MOST_RUNS_PER_TASK));
    }
  };
  const all = Promise.all(crew.lanes.map(serve)).then(() => true);
  // A lane's failure is thrown below. Those that closing the crew causes do not matter.
  all.catch(() => {});
  try {
    while (!interruption.requested && !(await Promise.race([all, setTimeout(POLL_MS, false)])));
  } finally {
    isOver = true;
    await crew.close();
  }
}
