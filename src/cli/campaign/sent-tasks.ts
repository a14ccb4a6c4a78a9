import { randomUUID } from "node:crypto";
import type { Queue, QueueEvents } from "bullmq";
import { plainError } from "../../diagnostics/diagnostic.js";
import type { Reply, Task } from "./prepared.js";
import type { RedisLink } from "./redis.js";

interface Sent {
  readonly task: Task;
  /** Only the first call of either counts, so a task that is done twice gives one reply. */
  resolve(reply: Reply): void;
  reject(error: unknown): void;
  /** Whether Redis lacked it at the last check. */
  isMissing: boolean;
  /** Redis keeps the result of such a task until it is fetched, in case it is the events that get lost. */
  isResent: boolean;
}

/** The tasks that a campaign has put on the queue and has no reply to. Redis may forget any of them at any time. */
export class SentTasks {
  /** How many have had their reply. */
  answered = 0;
  private readonly byId = new Map<string, Sent>();

  constructor(
    private readonly link: RedisLink,
    private readonly queue: Queue<Task, Reply>,
    events: QueueEvents,
  ) {
    events.on("completed", ({ jobId, returnvalue }) => this.byId.get(jobId)?.resolve(returnvalue as unknown as Reply));
    events.on("failed", ({ jobId, failedReason }) => this.fail(jobId, failedReason));
    link.lost.catch((error) => {
      for (const { reject } of this.byId.values()) reject(error);
    });
  }

  async run(task: Task): Promise<Reply> {
    const id = randomUUID();
    try {
      return await new Promise<Reply>((resolve, reject) => {
        const sent = { task, resolve, reject, isMissing: false, isResent: false };
        this.byId.set(id, sent);
        this.send(id, sent);
      });
    } finally {
      if (this.byId.get(id)?.isResent) this.queue.remove(id).catch(() => {});
      this.byId.delete(id);
      this.answered++;
    }
  }

  /** Sends again what Redis has lost, and returns how many tasks that is. */
  async resendLost(): Promise<number> {
    const resent = await Promise.all([...this.byId].map(([id, sent]) => this.check(id, sent)));
    return resent.filter(Boolean).length;
  }

  /** Takes the tasks off the queue. */
  withdraw(): Promise<unknown>[] {
    return [...this.byId.keys()].map((id) => this.queue.remove(id));
  }

  /** Redis ignores a job whose id it has, so sending one too often does no harm. */
  private send(jobId: string, { task, isResent, reject }: Sent): void {
    const options = { jobId, removeOnComplete: !isResent, removeOnFail: !isResent };
    this.link.ask(this.queue.add("runs", task, options)).catch(reject);
  }

  private fail(id: string, reason: string): void {
    this.byId.get(id)?.reject(plainError("limit", `the workers could not do a task: ${reason}`));
  }

  private async check(id: string, sent: Sent): Promise<boolean> {
    const state = await this.queue.getJobState(id);
    const ended = state === "completed" || state === "failed" ? await this.queue.getJob(id) : undefined;
    if (ended && state === "completed") sent.resolve(ended.returnvalue);
    else if (ended) this.fail(id, ended.failedReason);
    // A task that is just done is missing too, with its reply on the way; so it takes two checks.
    const isLost = state === "unknown" && sent.isMissing && this.byId.has(id);
    sent.isMissing = state === "unknown" && !isLost;
    if (!isLost) return false;
    sent.isResent = true;
    this.send(id, sent);
    return true;
  }
}
